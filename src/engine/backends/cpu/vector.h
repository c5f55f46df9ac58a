// The vector kernel, for any model: each slot has its level as a 32-bit integer.
//
// A site's level is the sum of J s s over its bonds, and flipping it costs twice that. Single
// precision settles nearly every flip from the top 16 bits of the slot's uniform number. Where
// rounding could matter the exact rule decides, so the estimate never shows in a result.

typedef struct {
  double rise[32 * LANES];  // βΔE for each unit of level, at [slot * LANES + lane]
  Reals slope[32];          // the same in powers of two, for the estimate
} Acceptance;

// `rungs` is at [slot * LANES + lane], and `rises` has each rung's βΔE for a unit of level.
OUT_OF_LINE void prepare_acceptance(GLOBAL Acceptance *acceptance, int move, GLOBAL const double *rises,
                                    const u32 *rungs) {
  (void)move;
  for (int k = 0; k < 32 * LANES; k++) {
    const double rise = acceptance->rise[k] = rises[rungs[k]];
    // Single precision could overflow on a steeper slope, and would decide nothing differently.
    LANE(acceptance->slope[k / LANES], k % LANES) = rise < 64 ? (float)(rise * 1.4426950408889634) : 64;
  }
}

// The level whose threshold decides a flip.
INLINE Ints uphill_of(const int move, Ints level) {
  return move == METROPOLIS ? larger(level, 0) : magnitude(level);
}

// βΔE in powers of two, up to 30.
INLINE Reals halvings(const int move, Word level, Reals slope) {
  return as_reals(lesser(reals_bits(to_reals(uphill_of(move, as_ints(level))) * slope), splat(0x41f00000)));
}

// The top 16 bits of the threshold for a weight of 2^-y, or one less. The polynomial is good to
// 4 parts in 10^6, and is lowered by 6.
INLINE Word least_head(const int move, Reals y) {
  const float scale = (move == METROPOLIS ? 61440 : 65536) * (1 - 6e-6f);
  const Reals whole = y + 0x1.8p23f, z = y - (whole - 0x1.8p23f);
  Reals p = multiply_add(z, splat_real(0.0096663685f * scale), -0.055921976f * scale);
  p = multiply_add(z, p, 0.24022349f * scale);
  p = multiply_add(z, p, -0.69312105f * scale);
  p = multiply_add(z, p, scale);
  const Reals weight = as_reals(reals_bits(p) - (reals_bits(whole) << 23));
  return as_word(to_ints(move == METROPOLIS ? weight : weight / multiply_add(weight, splat_real(0x1p-16f), 1)));
}

INLINE Word head_of(const Word *drawn, int slot) { return drawn[slot % 16] >> (slot & 16) & 0xffff; }

// The slots that their estimate cannot settle, and whose uniform number is below the exact threshold.
OUT_OF_LINE Word exactly_below(int move, const Word *levels, const Word *least, const Word *drawn, Word label,
                               GLOBAL const Acceptance *acceptance, const Pass *pass) {
  Word below = splat(0);
  for (int slot = 0; slot < 32; slot++) {
    const Word heads = head_of(drawn, slot), gaps = lesser(heads - least[slot], splat(2));
    for (u32 lanes = any_bit(gaps ^ 2) ? busy_lanes(gaps ^ 2) : 0; lanes; lanes &= lanes - 1) {
      const int lane = lowest_bit(lanes);
      const i32 uphill = LANE(uphill_of(move, as_ints(levels[slot])), lane);
      const u64 limit = threshold(move, acceptance->rise[slot * LANES + lane] * uphill);
      const u32 head = LANE(heads, lane);
      const u32 is_below = head == limit >> 32 ? tail_below((u32)limit, pass, label, slot, lane) : head < limit >> 32;
      LANE(below, lane) |= is_below << slot;
    }
  }
  return below;
}

// The slots that flip at one site.
INLINE Word site_flips(const Site *site, const int move, const int chill, GLOBAL const Acceptance *acceptance,
                       const Pass *pass, Random *random) {
  (void)chill;  // see sliced.h
  Word levels[32], least[32], drawn[16], below = splat(0), nearest = splat(2), downhill = splat(0);
  site_levels(site, levels);
  // Three short loops keep more slots in flight than one long one.
  for (int slot = 0; slot < 32; slot++) least[slot] = reals_bits(halvings(move, levels[slot], acceptance->slope[slot]));
  for (int slot = 0; slot < 32; slot++) least[slot] = least_head(move, as_reals(least[slot]));
  UNROLL for (int k = 0; k < 16; k++) {
    drawn[k] = draw(random);
    const Word low = head_of(drawn, k) - least[k], high = head_of(drawn, k + 16) - least[k + 16];
    // A negative gap has all its top 16 bits set.
    below = choose(splat(0x10001u << k), choose(splat(0xffff), low >> 16, high), below);
    nearest = lesser(nearest, lesser(low, high));
  }
  if (RARELY(any_bit(nearest ^ 2))) below |= exactly_below(move, levels, least, drawn, site->label, acceptance, pass);
  for (int slot = 0; slot < 32 && move == HEAT_BATH; slot++) downhill |= levels[slot] >> 31 << slot;
  return below ^ downhill;  // heat bath takes a downhill flip when it would refuse the reverse one
}
