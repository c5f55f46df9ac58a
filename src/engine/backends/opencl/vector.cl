// The vector kernel for a GPU. Its flips are those of cpu/vector.h.
//
// An estimate gives the head of each slot's threshold, or one less, and that settles nearly every flip.
// The exact rule decides the rest, so the estimate never shows in a result.

typedef struct Limits {
  u32 slopes[32];    // floats: each slot's βΔE for a unit of level, in powers of two
  double rises[32];  // the same exactly, in powers of e
} Limits;

INLINE void prepare_row(GLOBAL Limits *limits, int row, int move, GLOBAL const double *rises, GLOBAL const u32 *rungs) {
  for (int slot = 0; slot < 32; slot++) {
    const double rise = limits->rises[slot] = rises[rungs[slot]];
    // Single precision could overflow on a steeper slope, and would decide nothing differently.
    limits->slopes[slot] = reals_bits(rise < 64 ? (float)(rise * 1.4426950408889634) : 64);
  }
}

// This kernel keeps no thresholds in registers.
typedef int Held;
INLINE void hold_limits(const Sweep *sweep, Held *held) {}

// Word k has the head of slot k's uniform number in its low half, and that of slot k + 16 in its high one.
typedef struct {
  Word words[4 * DRAWN_QUADS];
} Drawn;

INLINE Drawn draw_site(const Sweep *sweep, const Held *held, const int move, u32 position, Random *random) {
  Drawn drawn;
  UNROLL for (int k = 0; k < 16; k++) drawn.words[k] = draw(random);
  return drawn;
}

// The level whose threshold decides a flip.
INLINE i32 deciding_level(const int move, Word level) {
  return move == METROPOLIS ? larger(as_ints(level), 0) : magnitude(as_ints(level));
}

// The whole number nearest to one less than the threshold's head. That allows an error of 7 parts in 10^6,
// and OpenCL promises exp2 and division to 4 parts in 10^7.
INLINE i32 estimated_head(const int move, Word level, u32 slope) {
  const float y = to_reals(deciding_level(move, level)) * as_reals(slope), rounder = 0x1.8p23f;
  const float chance = move == METROPOLIS ? exp2(-y) : 1 / (1 + exp2(y));
  return as_int(multiply_add(chance, move == METROPOLIS ? 61440 : 65536, rounder - 1)) - as_int(rounder);
}

#if TABLED
// Where all slots share couplings and temperature, a site has a table of Metropolis's estimates. Bit k of
// the index tells whether the spins of entry k are unlike. An item is one number of one table.
__kernel void tabulate(u32 items, GRAPH_PARAMETERS, GLOBAL const Coupling *tables, GLOBAL const Limits *limits,
                       GLOBAL ushort *heads) {
  const Graph graph = GRAPH;
  const u32 id = get_global_id(0), row = id >> WIDEST;
  if (id >= items) return;
  u32 weights[WIDEST + 1], level = 0;
  load_entries(tables, row / sites * entry_start[sites], entries_at(&graph, row % sites), 0, weights);
  UNROLL for (int k = 0; k < WIDEST; k++) level += id >> k & 1 ? -weights[k] : weights[k];
  heads[id] = (ushort)larger(estimated_head(METROPOLIS, level, limits->slopes[0]), 0);
}

INLINE void look_up_heads(const Sweep *sweep, u32 position, i32 *heads) {
  const u32 row = (sweep->first_row + position) << WIDEST;
  Word unlike[8];
  load_entries(sweep->graph->neighbour, 0, entries_at(sweep->graph, position), position, unlike);
  UNROLL for (int k = 0; k < 8; k++) unlike[k] = k < WIDEST ? sweep->spins[position] ^ sweep->spins[unlike[k]] : 0;
  transpose_groups(unlike, 3);
  UNROLL_SLOTS for (int slot = 0; slot < 32; slot++) {
    heads[slot] = sweep->heads[row | (unlike[slot % 8] >> (slot & 24) & 255)];
  }
}
#else
INLINE void look_up_heads(const Sweep *sweep, u32 position, i32 *heads) {}
#endif

// Whether one slot's uniform number is below its exact threshold.
INLINE u32 is_exactly_below(const Sweep *sweep, const int move, u32 position, const Drawn *drawn, int slot) {
  const Entries entries = entries_at(sweep->graph, position);
  u32 level = 0, head = 0;
  UNROLL_NOT for (u32 k = 0; k < entries.count; k++) {
    const Word unlike = sweep->spins[position] ^ sweep->spins[sweep->graph->neighbour[entries.first + k]];
    level += bond_level(&sweep->couplings, entries.first + k, k + 1 == entries.count, unlike, slot);
  }
  // An index that is no constant would move the words from registers to memory.
  UNROLL for (int k = 0; k < 16; k++) head |= drawn->words[k] & -(u32)(k == slot % 16);
  const u64 number = (u64)(head >> (slot & 16) & 0xffff) << 32 | tail_at(sweep, position, slot);
  return number < threshold(move, sweep->limits->rises[slot] * deciding_level(move, level));
}

INLINE Word decide_site(const Sweep *sweep, const int move, const int tabled, u32 position, const Drawn *drawn) {
  i32 heads[32];
  Word downhill = 0;
  if (tabled) look_up_heads(sweep, position, heads);
  else {
    Word levels[32], slopes[32];
    levels_at(sweep, position, levels);
    UNROLL_SLOTS for (int slot = 0; slot < 32; slot++) {
      if (slot % 4 == 0) load_four(sweep->limits->slopes + slot, slopes + slot);
      heads[slot] = estimated_head(move, levels[slot], slopes[slot]);
      if (move == HEAT_BATH) downhill |= levels[slot] >> 31 << slot;
    }
  }

  // A gap's top byte is all ones if it is negative, and otherwise zero. So one operation notes a slot's sign.
  Word below = 0, maybe_below = 0;
  UNROLL_SLOTS for (int slot = 0; slot < 32; slot++) {
    if (slot % 8 == 0) below >>= 8, maybe_below >>= 8;
    const u32 gap = (drawn->words[slot % 16] >> (slot & 16) & 0xffff) - (u32)heads[slot];
    below |= gap & 1u << (24 + slot % 8);
    maybe_below |= (gap - 2) & 1u << (24 + slot % 8);
  }
  UNROLL_NOT for (Word unsure = below ^ maybe_below; unsure; unsure &= unsure - 1) {
    const int slot = lowest_bit(unsure);
    below |= is_exactly_below(sweep, move, position, drawn, slot) << slot;
  }
  return below ^ downhill;  // heat bath takes a downhill flip when it would refuse the reverse one
}
