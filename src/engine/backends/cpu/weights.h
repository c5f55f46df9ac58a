// Levels and energies for any couplings and fields, as exact 32-bit integers. Sums may wrap on the
// way, but not at the end.

// The sums of J s s over a site's entries from `first` on, bond by bond.
INLINE void sum_bonds(const Site *site, u32 first, Word *levels) {
  UNROLL for (u32 group = 0; group < 32; group += 8) {  // so many slots' sums are in registers at once
    Word aligned[8], against[8];  // Σ J over all the bonds, and over those of unlike spins
    UNROLL for (u32 j = 0; j < 8; j++) aligned[j] = against[j] = splat(0);
    for (u32 k = first; k < site->degree; k++) {
      const Word unlike = (site->own ^ far_spins(site, k)) >> group;
      UNROLL for (u32 j = 0; j < 8; j++) {
        // Slots of one run have the same Σ J, so only the first of them keeps it.
        const Word weight = coupling_of(site, k, group + j);
        if (j % RUN_SLOTS == 0) aligned[j] += weight;
        against[j] = add_where(against[j], unlike, (int)j, weight);
      }
    }
    UNROLL for (u32 j = 0; j < 8; j++) levels[group + j] = aligned[j - j % RUN_SLOTS] - against[j] - against[j];
  }
}

#if LANES >= 8 && !SHARE
// The same, three or four bonds at a time: their sums fill a Word, in which one instruction looks up a slot.
INLINE void sum_by_table(const Site *site, u32 first, Word *levels) {
  const u32 group = LANES == 16 ? 4 : 3;
  UNROLL for (int slot = 0; slot < 32; slot++) levels[slot] = splat(0);
  for (; first < site->degree; first += group) {
    Word patterns[4], sums = splat(0);
    UNROLL for (u32 k = 0; k < 4; k++) {
      const int present = k < group && first + k < site->degree;
      const Word weight = present ? coupling_of(site, first + k, 0) : splat(0);
      patterns[k] = present ? site->own ^ far_spins(site, first + k) : splat(0);
      sums = add_where(sums + weight, LANE_NUMBERS, (int)k, -2 * weight);
    }
    transpose_groups(patterns, 2);
    UNROLL for (int slot = 0; slot < 32; slot++) levels[slot] += look_up(sums, patterns[slot % 4] >> (slot & 28));
  }
}
#else
#define sum_by_table sum_bonds
#endif

// Each slot's level: the sum of J s s over the site's entries.
INLINE void site_levels(const Site *site, Word *levels) {
  if (site->source == GATHERED) sum_bonds(site, 0, levels);
  else sum_by_table(site, 0, levels);
}

// Each slot's energy in fixed point, at `energy[slot * LANES + lane]`.
OUT_OF_LINE void bond_energies(const Graph *graph, GLOBAL const Coupling *couplings, GLOBAL const Word *spins,
                               Part part, i64 *energy) {
  const u32 terms = share_of(graph->sites, part);
  for (int k = 0; k < 32 * LANES; k++) energy[k] = 0;
  // A site's bonds fit 32 bits. Their top halves are summed apart, which tells how the total wrapped.
  for (u32 start = 0; start < terms; start += 1 << 15) {
    Word wrapped[32], levels[32];
    Ints top[32];
    for (int slot = 0; slot < 32; slot++) top[slot] = as_ints(wrapped[slot] = splat(0));
    for (u32 term = start; term < terms && term - start < 1 << 15; term++) {
      const u32 position = term_of(term, part);
      Site site = site_at(graph, couplings, position, MEASURED, spins[position]);
      site.words = spins;
      // Each bond counts at its earlier end; a site's entries to later ones come last.
      u32 later = site.degree;
      while (later > 0 && site.neighbour[later - 1] > position) later--;
      if (later == site.degree) continue;
      sum_by_table(&site, later, levels);
      UNROLL for (int slot = 0; slot < 32; slot++) {
        wrapped[slot] += levels[slot];
        top[slot] += as_ints(levels[slot]) >> 16;
      }
    }
    for (int slot = 0; slot < 32; slot++) {
      Word bottom = wrapped[slot] - (as_word(top[slot]) << 16);
      for (int lane = 0; lane < LANES; lane++) {
        energy[slot * LANES + lane] -= (i64)LANE(top[slot], lane) * 65536 + LANE(bottom, lane);
      }
    }
  }
}
