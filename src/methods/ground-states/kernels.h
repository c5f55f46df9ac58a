// What a search does between its sweeps. Each kernel has its twin, and its description, in kernels.ts.

#include "../../engine/kernels/scalar.h"
#include "../../engine/kernels/stream.h"

KERNEL look_for_minima(u32 trial, GLOBAL const double *energies, u32 width, u32 runs_each, GLOBAL const u32 *runs,
                       double target, u64 time, GLOBAL double *minima, GLOBAL double *marks, GLOBAL u32 *winners) {
  const u32 first = trial * width, end = first + (runs_each > 1 ? runs[trial] : width);
  double least = marks[2 * trial];
  u32 winner = NO_SLOT;
  if (least > target) {
    for (u32 slot = first; slot < end; slot++) {
      const double energy = energies[slot];
      if (runs_each > 1 && energy < minima[slot]) minima[slot] = energy;
      if (energy < least) least = energy, winner = slot;
    }
  }
  winners[trial] = winner;
  if (winner == NO_SLOT) return;
  marks[2 * trial] = least;
  marks[2 * trial + 1] = (double)time;
  if (runs_each == 1) minima[trial] = least;
}

KERNEL find_least(u32 block, GLOBAL const double *marks, u32 trials, GLOBAL double *leasts) {
  double least = INFINITY;
  for (u32 trial = block * BLOCK_TRIALS; trial < trials && trial < (block + 1) * BLOCK_TRIALS; trial++) {
    if (marks[2 * trial] < least) least = marks[2 * trial];
  }
  leasts[block] = least;
}

KERNEL sum_energies(u32 trial, GLOBAL const double *energies, u32 width, GLOBAL const u32 *runs, u32 rungs, u32 rung,
                    GLOBAL double *sums) {
  GLOBAL const double *own = energies + trial * width;
  const u32 count = runs[trial];
  double total = 0, spread = 0;
  for (u32 k = 0; k < count; k++) total += own[k];
  const double mean = total / count;
  for (u32 k = 0; k < count; k++) spread += (own[k] - mean) * (own[k] - mean);
  GLOBAL double *out = sums + ENERGY_SUMS * ((u64)trial * rungs + rung);
  out[0] = count;
  out[1] = mean;
  out[2] = spread;
}

KERNEL list_starts(u32 slot, u32 rungs, u32 rung, GLOBAL u32 *sources) {
  sources[slot] = slot % rungs == rung ? slot / rungs : NO_SLOT;
}

INLINE void try_swap(GLOBAL const double *betas, GLOBAL const double *energies, GLOBAL u32 *ladder, u32 rung,
                     Stream *stream) {
  const u32 hot = ladder[rung], cold = ladder[rung + 1];
  const double gain = (betas[rung + 1] - betas[rung]) * (energies[cold] - energies[hot]);
  if (gain < 0 && next_uniform(stream) >= portable_exp(gain)) return;
  ladder[rung] = cold;
  ladder[rung + 1] = hot;
}

KERNEL try_swaps(u32 trial, GLOBAL const double *energies, GLOBAL const double *betas, u32 rungs, u32 rounds,
                 GLOBAL const u32 *keys, u64 time, GLOBAL u32 *parents) {
  Stream stream = stream_of(keys[2 * trial], keys[2 * trial + 1], (u32)time, (u32)(time >> 32));
  GLOBAL u32 *ladder = parents + trial * rungs;
  for (u32 rung = 0; rung < rungs; rung++) ladder[rung] = trial * rungs + rung;
  if (rounds == ONE_PAIR) try_swap(betas, energies, ladder, (u32)((rungs - 1) * next_uniform(&stream)), &stream);
  for (u32 turn = 0; turn < 2 * rounds; turn++) {
    for (u32 rung = turn % 2; rung + 1 < rungs; rung += 2) try_swap(betas, energies, ladder, rung, &stream);
  }
}
