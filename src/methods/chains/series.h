// Time series in constant memory, and sums by energy. These repeat stats/binning.ts and energy-bins.ts.

#pragma once
#include "../../engine/kernels/scalar.h"

typedef struct {
  u64 at, blocks, width;
} Series;

INLINE int exponent_of(double x) { return (int)(bits_of_double(x) >> 52) - 1023; }

// These two are seldom called, and would only crowd the loop that calls them.
#define SELDOM static __attribute__((noinline))

SELDOM void merge_blocks(GLOBAL double *sums, u64 blocks, u64 width) {
  for (u64 block = 0; block < blocks / 2; block++)
    for (u64 k = 0; k < width; k++) sums[block * width + k] = sums[2 * block * width + k] + sums[(2 * block + 1) * width + k];
  for (u64 k = blocks / 2 * width; k < blocks * width; k++) sums[k] = 0;
}

SELDOM void widen_bins(GLOBAL double *sums, u64 blocks) {
  for (u64 block = 0; block < blocks; block++) {
    GLOBAL double *middle = sums + (block * ENERGY_BINS + ENERGY_BINS / 2) * BIN_SUMS;
    for (int away = 1; away < ENERGY_BINS / 2; away++) {
      for (int side = 0; side < 2; side++) {
        GLOBAL double *from = middle + (side ? -1 - away : away) * BIN_SUMS;
        GLOBAL double *to = middle + (side ? -1 - away / 2 : away / 2) * BIN_SUMS;
        if (from[0] == 0) continue;
        for (int k = 0; k < BIN_SUMS; k++) to[k] += from[k], from[k] = 0;
      }
    }
  }
}

// Where to add measurement number `index`. If all blocks are full, it first merges pairs.
INLINE GLOBAL double *block_for(GLOBAL double *record, Series series, u64 index) {
  GLOBAL double *sums = record + series.at;
  if (series.blocks <= 1) return sums;
  if (index < series.blocks) return sums + index * series.width;
  const int power = exponent_of((double)(i64)index), doublings = power + 1 - exponent_of((double)(i64)series.blocks);
  if (index == (u64)1 << power) merge_blocks(sums, series.blocks, series.width);
  return sums + (index >> doublings) * series.width;
}

// Counts an energy in a block, and returns the bin's three further sums.
INLINE GLOBAL double *count_energy(GLOBAL double *record, Series series, GLOBAL double *block, u32 width_at, double energy) {
  double bin = floor(energy / record[width_at]);
  for (; bin < -ENERGY_BINS / 2 || bin >= ENERGY_BINS / 2; bin = floor(bin / 2)) {
    widen_bins(record + series.at, series.blocks);
    record[width_at] *= 2;
  }
  GLOBAL double *sums = block + (ENERGY_BINS / 2 + (int)bin) * BIN_SUMS;
  sums[0]++;
  sums[1] += energy;
  sums[2] += energy * energy;
  return sums + 3;
}
