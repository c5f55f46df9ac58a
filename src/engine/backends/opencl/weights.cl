// Levels and energies on a GPU, for any couplings and fields, as exact 32-bit integers. Sums may wrap on
// the way, but not at the end. Each aligned run of SAMPLE_SLOTS slots is of one sample.

INLINE u32 weight_of(const Couplings *couplings, u32 entry, int slot) {
  const u32 passed = SAMPLE_SLOTS == 32 ? 0 : count_bits(couplings->changes << (31 - slot));
  return couplings->all[couplings->first + passed * couplings->entries + entry];
}

// J s s for one slot and entry.
INLINE u32 bond_level(const Couplings *couplings, u32 entry, int is_last, Word unlike, int slot) {
  const u32 weight = weight_of(couplings, entry, slot);
  return unlike >> slot & 1 ? -weight : weight;
}

#if NARROW

// Bit s of a word x is (x >> s) - 2 (x >> s + 1). So a slot's level is the difference of two of these sums,
// which need only a shift and a multiply-add for each bond.
INLINE u32 shifted_sum(u32 start, const u32 *factors, const Word *unlike, const int shift) {
  UNROLL for (int k = 0; k < WIDEST; k++) start += shift < 32 ? (unlike[k] >> shift % 32) * factors[k] : 0;
  return start;
}

// Reads a site's weights from one table, as the terms of `shifted_sum`. Only those from number `from` on count.
INLINE u32 load_factors(const Couplings *couplings, u32 table, Entries entries, u32 from, u32 *factors) {
  u32 start = 0;
  load_entries(couplings->all, table, entries, 0, factors);
  UNROLL for (int k = 0; k < WIDEST; k++) {
    const u32 weight = (u32)k < from ? 0 : factors[k];
    start -= weight;
    factors[k] = -2 * weight;
  }
  return start;
}

// The levels of one run of slots, given the `shifted_sum` of its first. It returns that of the next run.
INLINE u32 add_run(u32 sum, u32 start, const u32 *factors, const Word *unlike, const int first, Word *levels) {
  UNROLL_SLOTS for (int slot = first; slot < first + SAMPLE_SLOTS; slot++) {
    const u32 next = shifted_sum(start, factors, unlike, slot + 1);
    levels[slot] = sum - 2 * next;
    sum = next;
  }
  return sum;
}

// `unlike` has a word for each entry.
INLINE void add_weights(const Couplings *couplings, Entries entries, u32 from, const Word *unlike, Word *levels) {
  u32 table = couplings->first, factors[WIDEST + 1];
  u32 start = load_factors(couplings, table, entries, from, factors), sum = shifted_sum(start, factors, unlike, 0);
  UNROLL_SLOTS for (int first = 0; first < 32; first += SAMPLE_SLOTS) {
    sum = add_run(sum, start, factors, unlike, first, levels);
    // A run that begins a sample is done again. This loop runs once at most, but as an `if`, or before the
    // line above, it would make a GPU's compiler keep the weights of all runs in registers.
    const u32 run = first > 0 ? ~0u >> (32 - SAMPLE_SLOTS) << first : 0;
    UNROLL_NOT for (u32 changes = couplings->changes & run; changes; changes &= changes - 1) {
      start = load_factors(couplings, table += couplings->entries, entries, from, factors);
      sum = add_run(shifted_sum(start, factors, unlike, first), start, factors, unlike, first, levels);
    }
  }
}

// Each slot's sum of J s s over a site's entries from number `from` on. It is a macro because `spins` may be
// in either address space.
#define SUM_LEVELS(graph, couplings, spins, position, from, levels)                                  \
  {                                                                                                  \
    const Entries own = entries_at(graph, position);                                                 \
    Word unlike[WIDEST + 1];                                                                         \
    load_entries((graph)->neighbour, 0, own, position, unlike);                                      \
    UNROLL for (int k = 0; k < WIDEST; k++) unlike[k] = (spins)[position] ^ (spins)[unlike[k]];      \
    add_weights(couplings, own, from, unlike, levels);                                               \
  }

#else

#define SUM_LEVELS(graph, couplings, spins, position, from, levels)                                         \
  {                                                                                                         \
    const Entries own = entries_at(graph, position);                                                        \
    UNROLL_SLOTS for (int slot = 0; slot < 32; slot++) levels[slot] = 0;                                    \
    UNROLL_NOT for (u32 entry = own.first + (from); entry < own.first + own.count; entry++) {               \
      const Word unlike = (spins)[position] ^ (spins)[(graph)->neighbour[entry]];                           \
      UNROLL_SLOTS for (int slot = 0; slot < 32; slot++) {                                                  \
        const u32 weight = weight_of(couplings, entry, slot - slot % SAMPLE_SLOTS);                         \
        levels[slot] += unlike >> slot & 1 ? -weight : weight;                                              \
      }                                                                                                     \
    }                                                                                                       \
  }

#endif

INLINE void levels_at(const Sweep *sweep, u32 position, Word *levels) {
  SUM_LEVELS(sweep->graph, &sweep->couplings, sweep->spins, position, 0, levels)
}

// Each slot's energy in fixed point, over a part of the sites.
INLINE void energies_of(const Graph *graph, const Couplings *couplings, GLOBAL const Word *spins, Part part, i64 *energy) {
  UNROLL_SLOTS for (int slot = 0; slot < 32; slot++) energy[slot] = 0;
  UNROLL_NOT for (u32 position = part.index; position < graph->sites; position += part.count) {
    // Each bond counts at its earlier end; a site's entries to later ones come last.
    const Entries entries = entries_at(graph, position);
    u32 later = entries.count;
    while (later > 0 && graph->neighbour[entries.first + later - 1] > position) later--;
    if (later == entries.count) continue;
    Word levels[32];
    SUM_LEVELS(graph, couplings, spins, position, later, levels)
    UNROLL_SLOTS for (int slot = 0; slot < 32; slot++) energy[slot] -= as_ints(levels[slot]);
  }
}
