// The bit-sliced kernel, for couplings that are signs and few bonds on a site: every operation acts
// on all slots at once. DEGREES has a bit set for each number of entries that occurs, and MAX_DEGREE
// is the largest.

// The field in half bonds, rounded to odd: enough to tell the sign of any level.
#define FIELD_HALVES (2 * (FIELD_SIZE / BOND_SIZE) + (FIELD_SIZE % BOND_SIZE != 0))

// Cold thresholds have leading zeros, and code of their own that skips them. It would take long to
// compile for each of several degrees.
#define CHILLS (!FIELDS && ONE_DEGREE)

typedef struct {
  // The heads of the slots' thresholds, lowest bit first; by whether the field is unsatisfied, and
  // by MAX_DEGREE + d - 2u.
  Word planes[1 + FIELDS][2 * MAX_DEGREE + 1][HEAD_BITS];
  double rise[32 * LANES];  // βΔE for each unit of level, at [slot * LANES + lane]
  int chill;                // every head starts with so many zeros for each two of its excess
} Acceptance;

INLINE double level_of(int excess, int against_field) {
  return (double)BOND_SIZE * excess + (double)FIELD_SIZE * (1 - 2 * against_field);
}

// `rungs` is at [slot * LANES + lane], and `rises` has each rung's βΔE for a unit of level.
OUT_OF_LINE void prepare_acceptance(GLOBAL Acceptance *acceptance, int move, GLOBAL const double *rises,
                                    const u32 *rungs) {
  double least = rises[rungs[0]];
  for (int k = 0; k < 32 * LANES; k++) {
    acceptance->rise[k] = rises[rungs[k]];
    if (acceptance->rise[k] < least) least = acceptance->rise[k];
  }
  const double halvings = least * (2 * 1.4426950408889634 * BOND_SIZE);  // the factor 15/16 covers its rounding
  acceptance->chill = !CHILLS || move != METROPOLIS ? 0 : halvings >= 6 ? 6 : halvings >= 3 ? 3 : 0;
  for (int against = 0; against <= FIELDS; against++) {
    for (int excess = -MAX_DEGREE; excess <= MAX_DEGREE; excess++) {
      const double level = level_of(excess, against);
      // An excess has the parity of its site's bonds.
      if (level < 0 || !(DEGREES >> FIELDS >> (excess < 0 ? -excess : excess) & 0x55555555)) continue;
      Word heads[32];
      u32 head = 0;
      for (int lane = 0, last = -1; lane < LANES; lane++) {
        for (int bit = 0; bit < 32; bit++) {
          const int rung = (int)rungs[bit * LANES + lane];
          if (rung != last) head = (u32)(threshold(move, rises[last = rung] * level) >> 32);
          LANE(heads[bit], lane) = head;
        }
      }
      transpose_bits(heads);
      for (int k = 0; k < HEAD_BITS; k++) acceptance->planes[against][MAX_DEGREE + excess][k] = heads[k];
    }
  }
}

// How many values of u, from 0, have a threshold of their own. Metropolis has one for all flips that
// cost nothing. Heat bath takes a downhill flip just when it would refuse the reverse one.
INLINE int classes_of(const int bonds, const int move, const int against_field) {
  const i64 classes = (2 * bonds + (i64)FIELD_HALVES * (1 - 2 * against_field) + (move == METROPOLIS ? 3 : 4)) / 4;
  return classes < 0 ? 0 : classes > bonds ? bonds + 1 : (int)classes;
}

INLINE int is_leading_zero(const int bit, const int excess, const int chill) {
  return bit >= HEAD_BITS - chill * excess / 2;
}

// One bit of each slot's threshold, picked by the planes of its count u.
INLINE Word limit_bit(GLOBAL const Acceptance *acceptance, const int bit, const Word *count, const int bonds,
                      const int move, const int against_field, const int chill) {
  int classes = classes_of(bonds, move, against_field), zeros = 0;  // the first `zeros` classes have none
  Word limits[MAX_DEGREE + 1];
  limits[0] = splat(0);
  UNROLL for (int u = 0; u <= MAX_DEGREE; u++) {
    if (u >= classes) continue;
    const int is_zero = is_leading_zero(bit, bonds - 2 * u, chill);
    limits[u] = is_zero ? splat(0) : acceptance->planes[against_field][MAX_DEGREE + bonds - 2 * u][bit];
    zeros += is_zero;
  }
  UNROLL for (int plane = 0; plane < 5; plane++) {
    UNROLL for (int u = 0; u <= MAX_DEGREE; u += 2) {
      if (u >= classes) continue;
      limits[u / 2] = u + 1 >= classes || u + 1 < zeros ? limits[u] : choose(count[plane], limits[u + 1], limits[u]);
    }
    classes = (classes + 1) / 2;
    zeros /= 2;
  }
  return limits[0];
}

// The slots whose head is all ones, which is below no threshold. They make up for the thresholds' tails.
typedef struct {
  Word slots, label, count[5], against_field;
} Ties;

OUT_OF_LINE Word settle_ties(const Ties *ties, int bonds, int move, GLOBAL const Acceptance *acceptance,
                             const Pass *pass) {
  Word below = splat(0);
  for (u32 lanes = busy_lanes(ties->slots); lanes; lanes &= lanes - 1) {
    const int lane = lowest_bit(lanes);
    for (u32 left = LANE(ties->slots, lane); left; left &= left - 1) {
      const int slot = lowest_bit(left);
      int unsatisfied = 0;
      for (int k = 0; k < 5; k++) unsatisfied |= (int)(LANE(ties->count[k], lane) >> slot & 1) << k;
      const double level = level_of(bonds - 2 * unsatisfied, LANE(ties->against_field, lane) >> slot & 1);
      const u64 limit = threshold(move, acceptance->rise[slot * LANES + lane] * level);
      LANE(below, lane) |= tail_below((u32)limit, pass, ties->label, slot, lane) << slot;
    }
  }
  return below;
}

// `bonds`, `move` and `chill` are constants wherever this is inlined.
INLINE Word flips_with(const int bonds, const int chill, const Site *site, const int move,
                       GLOBAL const Acceptance *acceptance, const Pass *pass, Random *random) {
  Word unsatisfied[MAX_DEGREE + 1], ones[MAX_DEGREE + 1], count[5];
  UNROLL for (int k = 0; k < MAX_DEGREE; k++) {
    if (k < bonds) ones[k] = unsatisfied[k] = unsatisfied_at(site, (u32)k);
  }
  count_ones(ones, bonds, count);
  Word against = FIELDS ? unsatisfied_at(site, (u32)bonds) : splat(0);
  Word downhill = at_least(count, classes_of(bonds, move, 0));
  if (FIELDS) downhill = choose(against, at_least(count, classes_of(bonds, move, 1)), downhill);
  if (move == HEAT_BATH) {
    UNROLL for (int k = 0; k < MAX_DEGREE; k++) {
      if (k < bonds) ones[k] = unsatisfied[k] ^ downhill;
    }
    count_ones(ones, bonds, count);
    if (FIELDS) against ^= downhill;
  }

  // Each slot's head is compared with its threshold's as in a subtraction, lowest bit first.
  Word below = splat(0), low_ones = splat(~0u), top_ones = splat(~0u);
  UNROLL for (int bit = 0; bit < HEAD_BITS; bit++) {
    const Word drawn = draw(random);
    Word limit = limit_bit(acceptance, bit, count, bonds, move, 0, chill);
    if (FIELDS) limit = choose(against, limit_bit(acceptance, bit, count, bonds, move, 1, 0), limit);
    below = is_leading_zero(bit, 2 - bonds % 2, chill) ? below & ~drawn : borrow(below, drawn, limit);
    below = loaded_once(below);
    if (bit < HEAD_BITS - 4) low_ones = loaded_once(low_ones & drawn);
    else top_ones = loaded_once(top_ones & drawn);
  }
  if (RARELY(any_bit(low_ones & top_ones))) {
    const Word tied = low_ones & top_ones & (move == METROPOLIS ? ~downhill : splat(~0u));
    const Ties ties = {tied, site->label, {count[0], count[1], count[2], count[3], count[4]}, against};
    below |= settle_ties(&ties, bonds, move, acceptance, pass);
  }
  return move == METROPOLIS ? choose(downhill, ~top_ones, below) : below ^ downhill;  // 15/16 downhill
}

// The slots that flip at one site.
INLINE Word site_flips(const Site *site, const int move, const int chill, GLOBAL const Acceptance *acceptance,
                       const Pass *pass, Random *random) {
#define IF_DEGREE(d)                                              \
  if (DEGREES >> d & 1 && (DEGREES >> d == 1 || site->degree == d)) \
    return flips_with(d >= FIELDS && d <= MAX_DEGREE ? d - FIELDS : 0, chill, site, move, acceptance, pass, random);
  IF_DEGREE(0) IF_DEGREE(1) IF_DEGREE(2) IF_DEGREE(3) IF_DEGREE(4) IF_DEGREE(5)
  IF_DEGREE(6) IF_DEGREE(7) IF_DEGREE(8) IF_DEGREE(9) IF_DEGREE(10) IF_DEGREE(11)
  IF_DEGREE(12) IF_DEGREE(13) IF_DEGREE(14) IF_DEGREE(15) IF_DEGREE(16)
  return splat(0);
}
