// Metropolis for the vector kernel with couplings rounded to 16 bits, so that a vector holds twice
// as many levels. Slots may differ in couplings and in temperature.
//
// A rounded level puts the threshold between two bounds. The exact rule decides for the one slot in
// some thousands whose uniform number falls between them, so the flips are those of cpu/vector.h.

// The rounded couplings of a site add up to about this at most.
#define ROUNDED_RANGE 32000
// A tile is refused if its rounding could change some βΔE by more than this, in powers of two.
#define MOST_BLUR 0.09f

// The arrays have the slots k and k + 16 at place k. Here βΔE is counted in 4096ths of a power of two.
typedef struct {
  Reals scale;                      // from couplings to rounded ones
  Halves slope[16], fraction[16];   // βΔE for a unit of rounded level: the whole part, and 65536ths
  Halves highest[16];               // a higher level would overflow, and its threshold is as good as zero
  Halves doubt[16];                 // the upper bound is so many 65536ths above the lower
} Rounding;

// The largest sum of |J| at a site, in each lane.
static Word strongest_site(const Graph *graph, const Coupling *couplings) {
  Word weakness = splat(~0u);
  for (u32 position = 0; position < graph->sites; position++) {
    for (u32 slot = 0; slot < 32; slot += RUN_SLOTS) {
      Word sum = splat(0);
      for (u32 entry = graph->entry_start[position]; entry < graph->entry_start[position + 1]; entry++) {
        sum += as_word(magnitude(as_ints(COUPLING(couplings, entry, slot))));
      }
      weakness = lesser(weakness, ~sum);
    }
  }
  return ~weakness;
}

// Returns whether 16 bits are enough for these couplings at these temperatures.
static int prepare_rounding(Rounding *rounding, const Graph *graph, const Coupling *couplings,
                            const Acceptance *acceptance) {
  const Reals strongest = to_reals(larger(as_ints(strongest_site(graph, couplings)), ROUNDED_RANGE));
  rounding->scale = ROUNDED_RANGE / strongest;
  for (int k = 0; k < 16; k++) {
    Word slope[2], highest[2], doubt[2];
    for (int half = 0; half < 2; half++) {
      const Reals per_unit = acceptance->slope[k + 16 * half] / rounding->scale;
      const Reals blur = per_unit * (TOP_DEGREE + 1);
      if (any_bit((Word)(blur > MOST_BLUR))) return 0;
      slope[half] = as_word(to_ints(per_unit * 0x1p28f)) + 1;
      highest[half] = as_word(to_ints(65000 * 65536.0f / to_reals(larger(as_ints(slope[half]), 1 << 17))));
      // 2^blur - 1 is less than 0.72 blur. The rest is for the polynomial, and for rounding βΔE.
      doubt[half] = as_word(to_ints((0.72f * blur + 1e-3f) * 65536));
    }
    rounding->slope[k] = join_halves(slope[0] >> 16, slope[1] >> 16);
    rounding->fraction[k] = join_halves(slope[0], slope[1]);
    rounding->highest[k] = join_halves(highest[0], highest[1]);
    rounding->doubt[k] = join_halves(doubt[0], doubt[1]);
  }
  return 1;
}

// An entry's couplings for slots k and k + 16. The sum leaves the nearest whole number in the low bits.
INLINE Halves rounded_couplings(const Site *site, u32 entry, u32 k, Reals scale) {
  const Reals low = to_reals(as_ints(coupling_of(site, entry, k)));
  const Reals high = to_reals(as_ints(coupling_of(site, entry, k + 16)));
  return join_halves(reals_bits(multiply_add(low, scale, 0x1.8p23f)), reals_bits(multiply_add(high, scale, 0x1.8p23f)));
}

#if SHARE
// Up to six bonds fit the registers, and a site's bonds are divided evenly.
#define BOND_GROUPS ((TOP_DEGREE + 5) / 6)
#define BONDS_AT_ONCE ((TOP_DEGREE + BOND_GROUPS - 1) / BOND_GROUPS)

// Adds J s s of the bonds from `first` on to the levels. A bond that the site lacks weighs nothing.
INLINE void add_bonds(const Site *site, u32 first, Reals scale, Halves *levels) {
  Halves unlike[BONDS_AT_ONCE], weights[BONDS_AT_ONCE];
  UNROLL for (u32 k = 0; k < 16; k++) {
    UNROLL for (u32 j = 0; j < BONDS_AT_ONCE; j++) {
      const int present = first + j < site->degree;
      const u32 entry = present ? first + j : first;
      if (k == 0) unlike[j] = (Halves)(site->own ^ far_spins(site, entry));
      if (k % RUN_SLOTS == 0) weights[j] = present ? rounded_couplings(site, entry, k, scale) : splat_halves(0);
      levels[k] += negated_where(weights[j], unlike[j], (int)k);
    }
    levels[k] = (Halves)loaded_once((Word)levels[k]);
  }
}
#else
#define BONDS_AT_ONCE 4

// The same, where all slots have the same couplings: the 16 sums of four bonds make a table.
INLINE void add_bonds(const Site *site, u32 first, Reals scale, Halves *levels) {
  const Halves patterns = join_halves(2 * LANE_NUMBERS, 2 * LANE_NUMBERS + 1);
  Halves table = splat_halves(0);
  Word unlike[BONDS_AT_ONCE];
  UNROLL for (u32 j = 0; j < BONDS_AT_ONCE; j++) {
    const int present = first + j < site->degree;
    unlike[j] = present ? site->own ^ far_spins(site, first + j) : splat(0);
    if (present) table += negated_where(rounded_couplings(site, first + j, 0, scale), patterns, (int)j);
  }
  add_entries(table, unlike, levels);
}
#endif

// Each bond is off by up to a half. The levels are raised by as much, so that none is too low.
INLINE void rounded_levels(const Site *site, Reals scale, Halves *levels) {
  UNROLL for (int k = 0; k < 16; k++) levels[k] = splat_halves((site->degree + 1) / 2);
  UNROLL for (u32 first = 0; first < TOP_DEGREE; first += BONDS_AT_ONCE) {
    if (first < site->degree) add_bonds(site, first, scale, levels);
  }
}

// A lower bound on the top 15 bits of the threshold for a weight of 2^(-y / 4096). The polynomial is
// 3.4 to 5.3 parts in 10^4 too low, which covers the rounding of y.
INLINE Halves least_top(Halves y) {
  const Halves z = y << 4;
  Halves p = 14112 - high_product(z, splat_halves(2385));
  p = 42431 - high_product(z, p);
  p = 61408 - high_product(z, p);
  return halved(p, y >> 12);
}

// Those of the `unsure` slots whose uniform number is below the exact threshold.
OUT_OF_LINE Word settle_unsure(const Site *site, Word unsure, const Word *drawn, const Acceptance *acceptance,
                               const Pass *pass) {
  Word below = splat(0);
  for (u32 lanes = busy_lanes(unsure); lanes; lanes &= lanes - 1) {
    const int lane = lowest_bit(lanes);
    for (u32 left = unsure[lane]; left; left &= left - 1) {
      const int slot = lowest_bit(left);
      i32 level = 0;
      for (u32 k = 0; k < site->degree; k++) {
        const i32 unlike = (i32)((site->own[lane] ^ site->swept[site->neighbour[k]][lane]) >> slot & 1);
        level += (1 - 2 * unlike) * (i32)COUPLING(site->couplings, k, slot)[lane];
      }
      const u64 limit = threshold(METROPOLIS, acceptance->rise[slot * LANES + lane] * (level & ~(level >> 31)));
      const u32 head = drawn[slot % 16][lane] >> (slot & 16) & 0xffff;
      const u32 is_below = RARELY(head == limit >> 32) ? tail_below((u32)limit, pass, site->label, slot, lane)
                                                       : head < limit >> 32;
      below |= (Word)(LANE_NUMBERS == (u32)lane) & is_below << slot;
    }
  }
  return below;
}

INLINE Word rounded_flips(const Site *site, const Rounding *rounding, const Acceptance *acceptance, const Pass *pass,
                          Random *random) {
  Halves least[16], below = splat_halves(0), maybe = splat_halves(0);
  Word drawn[16];
  rounded_levels(site, rounding->scale, least);
  // Short loops keep more slots in flight than one long one.
  UNROLL for (int k = 0; k < 16; k++) {
    const Halves uphill = lesser_halves(positive_part(least[k]), rounding->highest[k]);
    least[k] = uphill * rounding->slope[k] + high_product(uphill, rounding->fraction[k]);
  }
  for (int k = 0; k < 16; k++) least[k] = least_top(least[k]);
  UNROLL for (int k = 0; k < 16; k++) {
    const Halves top = (Halves)(drawn[k] = draw(random)) >> 1;
    const Halves most = least[k] + high_product(least[k], rounding->doubt[k]) + 3;
    below = mark_less(below, k, top, least[k]);
    maybe = mark_less(maybe, k, top, lesser_halves(most, splat_halves(0x7800)));  // no threshold is above 15/16
  }
  const Word unsure = (Word)(below ^ maybe);
  if (!RARELY(any_bit(unsure))) return (Word)below;
  const Site copy = *site;  // the site itself can then stay in registers
  return (Word)below | settle_unsure(&copy, unsure, drawn, acceptance, pass);
}

OUT_OF_LINE void sweep_rounded(const Graph graph, const Coupling *couplings, Word *spins, const Rounding *rounding,
                               const Acceptance *acceptance, const Pass *pass, Word active) {
  SWEEP_SITES(&graph, couplings, spins, pass, active, rounded_flips(&site, rounding, acceptance, pass, &random))
}
