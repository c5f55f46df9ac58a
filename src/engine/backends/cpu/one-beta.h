// Metropolis for the bit-sliced kernel, where a tile's slots share their temperature.
//
// A class is the slots with so many unsatisfied bonds, and it has one threshold. So a bit of the
// slots' thresholds is a union of classes. There are few unions: a site makes them all, and then
// only loads one for each bit. The flips are those of cpu/sliced.h.

#define BONDS (TOP_DEGREE - FIELDS)
#define MOST_CLASSES 4

// The first index is whether the field is unsatisfied.
typedef struct {
  Word made[1 + FIELDS][1 << MOST_CLASSES];   // at the site in hand. Bit u of the index stands for class u.
  const Word *having[1 + FIELDS][HEAD_BITS];  // the classes whose threshold has this bit
  const Word *changing[HEAD_BITS];            // those in which it differs from the next bit
} Unions;

INLINE int has_few_classes(void) { return classes_of(BONDS, METROPOLIS, 0) <= MOST_CLASSES; }

static void prepare_unions(Unions *unions, const Acceptance *acceptance) {
  for (int against = 0; against <= FIELDS; against++) {
    for (int bit = HEAD_BITS - 1, next = 0; bit >= 0; bit--) {
      int classes = 0;
      for (int u = 0; u < classes_of(BONDS, METROPOLIS, against); u++) {
        classes |= (int)(acceptance->planes[against][MAX_DEGREE + BONDS - 2 * u][bit][0] & 1) << u;
      }
      unions->having[against][bit] = unions->made[against] + classes;
      if (!against) unions->changing[bit] = unions->made[0] + (classes ^ next);
      next = classes;
    }
    unions->made[against][0] = splat(0);
  }
}

INLINE void make_unions(const Word *count, const int against_field, Word among, Word *made) {
  const int classes = classes_of(BONDS, METROPOLIS, against_field);
  UNROLL for (int u = 0; u < MOST_CLASSES; u++) {
    const Word members = among & at_least(count, u) & ~at_least(count, u + 1);
    UNROLL for (int k = 0; k < 1 << (MOST_CLASSES - 1); k++) {
      if (u < classes && k < 1 << u) made[(1 << u) + k] = k ? made[k] | members : members;
    }
  }
}

INLINE Word one_beta_flips(const Site *site, Unions *unions, const Acceptance *acceptance, const Pass *pass,
                           Random *random) {
  Word ones[TOP_DEGREE + 1], count[5];
  UNROLL for (int k = 0; k < BONDS; k++) ones[k] = unsatisfied_at(site, (u32)k);
  count_ones(ones, BONDS, count);
  const Word against = FIELDS ? unsatisfied_at(site, BONDS) : splat(0);
  Word downhill = at_least(count, classes_of(BONDS, METROPOLIS, 0));
  if (FIELDS) downhill = choose(against, at_least(count, classes_of(BONDS, METROPOLIS, 1)), downhill);
  make_unions(count, 0, ~against, unions->made[0]);
  if (FIELDS) make_unions(count, 1, against, unions->made[FIELDS]);

  // With no field, `below` is kept as its exclusive or with the next bit of the limit, which saves an operation.
  Word below = FIELDS ? splat(0) : *unions->having[0][0];
  Word low_ones = splat(~0u), top_ones = splat(~0u);
  UNROLL for (int bit = 0; bit < HEAD_BITS; bit++) {
    const Word drawn = draw(random), limit = *unions->having[0][bit];
    if (FIELDS) below = borrow(below, drawn, limit | *unions->having[FIELDS][bit]);
    else below = (below & ~(drawn ^ limit)) ^ *unions->changing[bit];
    if (bit < HEAD_BITS - 4) low_ones = loaded_once(low_ones & drawn);
    else top_ones = loaded_once(top_ones & drawn);
    below = loaded_once(below);
  }
  if (RARELY(any_bit(low_ones & top_ones))) {
    const Word tied = low_ones & top_ones & ~downhill;
    const Ties ties = {tied, site->label, {count[0], count[1], count[2], count[3], count[4]}, against};
    below |= settle_ties(&ties, BONDS, METROPOLIS, acceptance, pass);
  }
  return below | (downhill & ~top_ones);  // 15/16 downhill
}

OUT_OF_LINE void sweep_at_one_beta(const Graph graph, const Coupling *couplings, Word *spins, Unions *unions,
                                   const Acceptance *acceptance, const Pass *pass, Word active) {
  SWEEP_SITES(&graph, couplings, spins, pass, active, one_beta_flips(&site, unions, acceptance, pass, &random))
}
