// The loop of one sweep over a whole tile.

INLINE Site tile_site(const Graph *graph, const Coupling *couplings, const Word *spins, u64 position, u32 label) {
  Site site = swept_site(graph, couplings, spins, (u32)position, label);
  if (ONE_DEGREE && TOP_DEGREE) {  // the loops over its bonds then have a constant length
    site.degree = TOP_DEGREE;
    site.neighbour = graph->neighbour + position * TOP_DEGREE;
    site.couplings = couplings + position * TOP_DEGREE * RUNS;
  }
  return site;
}

// `FLIPS` gives the slots that flip, from `site`, its `position` and the stripe's `random`.
#define SWEEP_SITES(graph, couplings, spins, pass, active, FLIPS)                             \
  for (u32 stripe = 0; stripe < (graph)->stripes; stripe++) {                                 \
    Random random = generator_for(pass, splat(stripe), TAG_STRIPE);                           \
    const Stripe sites = (graph)->stripe[stripe];                                             \
    for (u64 n = 0, position = sites.first; n < sites.count; n++, position += sites.step) {   \
      const Site site = tile_site(graph, couplings, spins, position, 32 * stripe + (u32)n);   \
      (spins)[position] = site.own ^ ((active) & FLIPS);                                      \
    }                                                                                         \
  }
