// Arithmetic on bit planes: plane k holds bit k of a number for each of a word's 32 slots.

// The bits of `low` outside `mask` change places with those of `high` inside it.
INLINE void swap_bits(Word *low, Word *high, const int width, u32 mask) {
  const Word a = *low, b = *high;
#if LANES == 4 || LANES == 8  // here a choice takes three instructions
  const Word unlike = (a >> width ^ b) & mask;
  *low = a ^ unlike << width;
  *high = b ^ unlike;
#else
  *low = choose(splat(mask), a, b << width);
  *high = choose(splat(mask), a >> width, b);
#endif
}

// Transposes square groups of bits: field f of x[k] becomes the bits that the first 2^stages words had
// for the slot 2^stages f + k.
INLINE void transpose_groups(Word *x, const int stages) {
  const u32 masks[] = {0x55555555, 0x33333333, 0x0f0f0f0f, 0x00ff00ff, 0x0000ffff};
  UNROLL for (int stage = 0; stage < 5; stage++) {
    UNROLL for (int k = 0; k < 32; k++) {
      const int width = 1 << stage;
      if (stage < stages && k < 1 << stages && !(k & width)) swap_bits(x + k, x + k + width, width, masks[stage]);
    }
  }
}

// Turns 32 planes into the 32 slots' numbers, and back.
OUT_OF_LINE void transpose_bits(Word *x) { transpose_groups(x, 5); }

// Adds up `count` ≤ 16 words of ones into 5 planes, by full adders. It uses up `ones`.
INLINE void count_ones(Word *ones, int count, Word *planes) {
  UNROLL for (int plane = 0; plane < 5; plane++) {
    Word total = count > 0 ? ones[0] : splat(0);
    UNROLL for (int pair = 0; pair < 8; pair++) {
      if (2 * pair + 1 >= count) continue;
      Word x = ones[2 * pair + 1], y = 2 * pair + 2 < count ? ones[2 * pair + 2] : splat(0);
      ones[pair] = majority(total, x, y);
      total = xor3(total, x, y);
    }
    planes[plane] = total;
    count /= 2;
  }
}

// The slots whose 5-plane number is `value` or more.
INLINE Word at_least(const Word *planes, const int value) {
  Word result = splat(~0u);
  UNROLL for (int k = 0; k < 5; k++) {
    result = value >> k & 1 ? planes[k] & result : planes[k] | result;
  }
  return result;
}

// A running count in 32 planes. Its lowest 8 are kept apart, where registers can hold them.
typedef struct {
  Word low[8];
  u32 added;
} Counter;

INLINE void start_count(Counter *counter, Word *total) {
  UNROLL for (int k = 0; k < 8; k++) counter->low[k] = splat(0);
  for (int k = 0; k < 32; k++) total[k] = splat(0);
  counter->added = 0;
}

// Empties the counter into the total, which stays at or below `most`.
INLINE void flush_count(Counter *counter, Word *total, u32 most) {
  Word carry = splat(0);
  UNROLL for (int k = 0; k < 8; k++) {
    const Word next = majority(total[k], counter->low[k], carry);
    total[k] = xor3(total[k], counter->low[k], carry);
    counter->low[k] = splat(0);
    carry = next;
  }
  for (int k = 8; k < 32 && most >> k; k++) {
    const Word next = total[k] & carry;
    total[k] ^= carry;
    carry = next;
  }
  counter->added = 0;
}

// Adds 15 words of ones.
INLINE void tally(Counter *counter, Word *total, Word *ones, u32 most) {
  Word planes[5], carry = splat(0);
  count_ones(ones, 15, planes);
  UNROLL for (int k = 0; k < 8; k++) {
    const Word plane = k < 4 ? planes[k] : splat(0), next = majority(counter->low[k], plane, carry);
    counter->low[k] = xor3(counter->low[k], plane, carry);
    carry = next;
  }
  if (++counter->added == 255 / 15) flush_count(counter, total, most);
}

// Sets `total[slot]` to how many of `terms` words have that slot set. `TERM` is word number `term`.
#define COUNT_SET(total, terms, TERM)                                          \
  {                                                                            \
    Counter counter;                                                           \
    Word ones[15];                                                             \
    u32 first = 0;                                                             \
    start_count(&counter, total);                                              \
    for (; first + 15 <= (terms); first += 15) {                               \
      UNROLL for (u32 k = 0; k < 15; k++) {                                    \
        const u32 term = first + k;                                            \
        ones[k] = TERM;                                                        \
      }                                                                        \
      tally(&counter, total, ones, terms);                                     \
    }                                                                          \
    Word rest[15];                                                             \
    for (u32 term = first; term < first + 15; term++) {                        \
      rest[term - first] = term < (terms) ? TERM : splat(0);                   \
    }                                                                          \
    tally(&counter, total, rest, terms);                                       \
    flush_count(&counter, total, terms);                                       \
    transpose_bits(total);                                                     \
  }

// Counts into `down[slot]` each slot's down spins, at `count` positions: those listed, or the first.
OUT_OF_LINE void count_down_spins(GLOBAL const Word *spins, GLOBAL const u32 *positions, u32 count,
                                  Part part, Word *down) {
  const u32 terms = share_of(count, part);
  COUNT_SET(down, terms, spins[positions ? positions[term_of(term, part)] : term_of(term, part)])
}

INLINE Word unsatisfied_bond(const Graph *graph, u64 bond, GLOBAL const Coupling *negative, GLOBAL const Word *spins) {
  const Word signs = negative ? COUPLING(negative, graph->bond_entry[bond], 0) : splat(0);
  return xor3(spins[graph->bond_ends[2 * bond]], spins[graph->bond_ends[2 * bond + 1]], signs);
}

// Counts each slot's unsatisfied bonds among those from `start` to `end`. With no signs, all are positive.
OUT_OF_LINE void count_unsatisfied(const Graph *graph, u32 start, u32 end, GLOBAL const Coupling *negative,
                                   GLOBAL const Word *spins, Part part, Word *unsatisfied) {
  const u32 terms = share_of(end - start, part);
  COUNT_SET(unsatisfied, terms, unsatisfied_bond(graph, start + term_of(term, part), negative, spins))
}
