// Counts, for each slot of a tile, how many of some Words have its bit set.

// One thread sums all the terms.
#define WHOLE ((Part){0, 1})

// Adds two words of ones to a plane, and returns the carry.
INLINE Word add_two(Word *plane, Word a, Word b) {
  const Word carry = majority(*plane, a, b);
  *plane = xor3(*plane, a, b);
  return carry;
}

INLINE void add_one(Word *planes, u32 from, u32 to, Word carry) {
  for (u32 k = from; k < to; k++) {
    const Word next = planes[k] & carry;
    planes[k] ^= carry;
    carry = next;
  }
}

// Turns the first `bits` planes into the 32 slots' numbers, in place.
OUT_OF_LINE void planes_to_numbers(Word *x, u32 bits) {
  if (bits > 16) return transpose_bits(x);
  Word low[8], high[8];
  UNROLL for (int k = 0; k < 8; k++) low[k] = x[k];
  transpose_groups(low, 3);
  if (bits <= 8) {
    UNROLL for (int slot = 0; slot < 32; slot++) x[slot] = low[slot % 8] >> (slot & 24) & 0xff;
    return;
  }
  UNROLL for (int k = 0; k < 8; k++) high[k] = x[k + 8];
  transpose_groups(high, 3);
  UNROLL for (int k = 0; k < 8; k++) {
    swap_bits(low + k, high + k, 8, 0x00ff00ff);
    x[k] = low[k] & 0xffff, x[k + 16] = low[k] >> 16;
    x[k + 8] = high[k] & 0xffff, x[k + 24] = high[k] >> 16;
  }
}

// A tree of full adders takes 16 terms at a time (Harley and Seal). `TERM(k)` is word number k.
#define ADD_2(TERM, k) add_two(low, TERM(k), TERM(k + 1))
#define ADD_4(TERM, k) (half[0] = ADD_2(TERM, k), add_two(low + 1, half[0], ADD_2(TERM, k + 2)))
#define ADD_8(TERM, k) (half[1] = ADD_4(TERM, k), add_two(low + 2, half[1], ADD_4(TERM, k + 4)))
#define ADD_16(TERM, k) (half[2] = ADD_8(TERM, k), add_two(low + 3, half[2], ADD_8(TERM, k + 8)))
#define COUNT_TERMS(total, terms, TERM)                                             \
  {                                                                                 \
    const u32 bits = 32 - (u32)__builtin_clz((terms) | 1);                          \
    Word low[4] = {splat(0), splat(0), splat(0), splat(0)}, half[3];                \
    UNROLL for (int k = 4; k < 32; k++) total[k] = splat(0);                        \
    u64 term = 0;                                                                   \
    for (; term + 16 <= (terms); term += 16) add_one(total, 4, bits, ADD_16(TERM, term)); \
    UNROLL for (int k = 0; k < 4; k++) total[k] = low[k];                           \
    for (; term + 2 <= (terms); term += 2) add_one(total, 1, bits, add_two(total, TERM(term), TERM(term + 1))); \
    if (term < (terms)) add_one(total, 0, bits, TERM(term));                        \
    planes_to_numbers(total, bits);                                                 \
  }

OUT_OF_LINE void count_down(const Word *spins, u32 sites, Word *down) {
#define SPIN(k) spins[k]
  COUNT_TERMS(down, sites, SPIN)
}

OUT_OF_LINE void count_down_at(const Word *spins, const u32 *positions, u32 count, Word *down) {
#define LISTED_SPIN(k) spins[positions[k]]
  COUNT_TERMS(down, count, LISTED_SPIN)
}

// Counts the links between unlike spins.
OUT_OF_LINE void count_unlike(const Graph *graph, const Word *spins, Word *unlike) {
  const u32 *ends = graph->bond_ends, links = graph->links;
#define UNLIKE(k) (spins[ends[2 * (k)]] ^ spins[ends[2 * (k) + 1]])
  COUNT_TERMS(unlike, links, UNLIKE)
}

#if BOND_SIZE
OUT_OF_LINE void count_broken(const Graph *graph, u64 first, u32 count, const Coupling *negative, const Word *spins,
                              Word *broken) {
  const u32 *ends = graph->bond_ends + 2 * first, *entry = graph->bond_entry + first;
#define BROKEN(k) xor3(spins[ends[2 * (k)]], spins[ends[2 * (k) + 1]], COUPLING(negative, entry[k], 0))
  COUNT_TERMS(broken, count, BROKEN)
}

// Each slot's energy in fixed point, at `energy[slot * LANES + lane]`.
INLINE void tile_energies(const Graph *graph, const Coupling *negative, const Word *spins, i64 *energy) {
  const u32 bonds = FIELDS ? graph->links : graph->bonds, fields = graph->bonds - bonds;
  Word broken[32], against[32];
  count_broken(graph, 0, bonds, negative, spins, broken);
  if (FIELDS) count_broken(graph, bonds, fields, negative, spins, against);
  for (u64 k = 0; k < TILE_SLOTS; k++) {
    energy[k] = BOND_SIZE * (2 * (i64)broken[k / LANES][k % LANES] - bonds);
    if (FIELDS) energy[k] += FIELD_SIZE * (2 * (i64)against[k / LANES][k % LANES] - fields);
  }
}
#else
INLINE void tile_energies(const Graph *graph, const Coupling *couplings, const Word *spins, i64 *energy) {
  bond_energies(graph, couplings, spins, WHOLE, energy);
}
#endif
