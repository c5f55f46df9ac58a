// Niedermayer's rule: see bond-rule.ts.

#pragma once
#include "replica.h"

#define RISE_BITS 53

// The threshold at which a bond freezes. Only the signs of the spins count.
INLINE u64 freezing(const u64 *thresholds, i32 code, i32 spin, i32 other) {
  return thresholds[(u32)code ^ (u32)(spin ^ other) >> 31];
}

INLINE int accepts(i64 rise, const u64 *weights, Dice dice, u64 first) {
  for (; rise > 0; rise &= rise - 1) {
    const int bit = __builtin_ctzll((u64)rise);
    if (draw(dice, first + (u64)bit) >= weights[bit]) return 0;
  }
  return 1;
}
