// Local moves in random order: see random-order.ts.

#include "replica.h"

typedef struct {
  i64 is_bath, digits;
  const u32 *start, *neighbour;
  const i32 *couplings;
} Tables;

#define DIGIT_BITS 6
#define BASE (1u << DIGIT_BITS)

INLINE double share(u64 threshold) { return (double)(i64)threshold * (1.0 / CERTAIN); }

INLINE void sweep(const Replica *r, const int is_bath, const u32 digits) {
  const Tables t = *(const Tables *)r->tables;
  const u64 *thresholds = r->thresholds;
  const Dice dice = r->dice;
  const u32 sites = r->sites, parity = below(dice, 0, 4);
  const u64 attempts = sites - (parity == 0) + (parity == 3);
  i8 *spins = r->spins;
  for (u64 k = 1; k <= attempts; k++) {
    const u32 site = below(dice, 2 * k, sites);
    i32 level = 0;
    for (u32 entry = t.start[site], end = t.start[site + 1]; entry < end; entry++)
      level += t.couplings[entry] * spins[t.neighbour[entry]];
    level *= spins[site];
    const u32 size = (u32)__builtin_abs(level);
    const u64 drawn = draw(dice, 2 * k + 1);
    double weight = 1;
    for (u32 d = 0; d < digits; d++) weight *= share(thresholds[BASE * d + (size >> DIGIT_BITS * d) % BASE]);
    const int taken = digits == 1 ? drawn < thresholds[size] : share(drawn) < weight;
    const int flips = is_bath ? (share(drawn) * (1 + weight) < weight) != (level < 0) : (level < 0) | taken;
    spins[site] ^= (i8)(-flips & -2);
  }
}

static void random_order(const Replica *r) {
  const Tables *t = r->tables;
  if (t->is_bath) sweep(r, 1, (u32)t->digits);
  else if (t->digits == 1) sweep(r, 0, 1);
  else sweep(r, 0, (u32)t->digits);
}

MOVE(random_order)
