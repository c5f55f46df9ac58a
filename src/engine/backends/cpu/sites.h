// The loop of one sweep over a whole tile.

// If every site has TOP_DEGREE bonds, the loops over them have a constant length.
#define SAME_DEGREE (ONE_DEGREE && TOP_DEGREE > 0)

INLINE Site tile_site(const Graph *graph, const Coupling *couplings, const Word *spins, u64 position, u32 label) {
  Site site = swept_site(graph, couplings, spins, (u32)position, label);
  if (SAME_DEGREE) {
    site.degree = TOP_DEGREE;
    site.neighbour = graph->neighbour + position * TOP_DEGREE;
    site.couplings = couplings + position * TOP_DEGREE * RUNS;
  }
  return site;
}

// Each round of Philox waits for the one before, so the generators of several stripes are seeded side by side.
#define SEEDED_STRIPES 4

// The same as `generator_for`, for the stripes from `first` on.
OUT_OF_LINE void seed_stripes(const Pass *pass, u32 first, Random *seeded) {
  Block x[SEEDED_STRIPES];
  UNROLL for (u32 k = 0; k < SEEDED_STRIPES; k++) {
    x[k] = (Block){pass->word, splat(first + k), splat(pass->sweep_low), splat(pass->sweep_high | TAG_STRIPE << 24),
                   pass->key0, pass->key1};
  }
  for (int round = 1; round <= 14; round++) {
    const Word key0 = x[0].key0, key1 = x[0].key1;
    UNROLL for (int k = 0; k < SEEDED_STRIPES; k++) {
      x[k] = philox_rounds((Block){x[k].a, x[k].b, x[k].c, x[k].d, key0, key1}, 1);
      if (round == 10) seeded[k].next = (Romu){x[k].a, x[k].b, x[k].c};
    }
  }
  UNROLL for (int k = 0; k < SEEDED_STRIPES; k++) seeded[k].other = (Romu){x[k].a, x[k].b, x[k].c};
}

// `FLIPS` gives the slots that flip, from `site`, its `position` and the stripe's `random`.
#define SWEEP_SITES(graph, couplings, spins, pass, active, FLIPS)                             \
  Random seeded[SEEDED_STRIPES];                                                              \
  for (u32 stripe = 0; stripe < (graph)->stripes; stripe++) {                                 \
    if (stripe % SEEDED_STRIPES == 0) seed_stripes(pass, stripe, seeded);                     \
    Random random = seeded[stripe % SEEDED_STRIPES];                                          \
    const Stripe sites = (graph)->stripe[stripe];                                             \
    for (u64 n = 0, position = sites.first; n < sites.count; n++, position += sites.step) {   \
      const Site site = tile_site(graph, couplings, spins, position, 32 * stripe + (u32)n);   \
      (spins)[position] = site.own ^ ((active) & FLIPS);                                      \
    }                                                                                         \
  }
