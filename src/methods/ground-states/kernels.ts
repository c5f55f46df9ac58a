// What a search does between its sweeps, where its replicas are. The C is in kernels.h.

import { exp } from '../../base/math.js';
import { kernel, type KernelSet, type Launchers } from '../../engine/compute.js';
import { NO_SLOT } from '../../engine/engine.js';
import { highWord } from '../../random/philox.js';
import { Stream } from '../../random/streams.js';

/** The host sees the least energy of each block of so many trials. */
export const BLOCK_TRIALS = 256;
/** A trial keeps the count, the mean and the sum of squared deviations of its energies, after each temperature. */
export const ENERGY_SUMS = 3;
/** In place of a number of rounds over all pairs of rungs: one pair, chosen at random. */
export const ONE_PAIR = 0;

/**
 * An item is a trial. Its winner is the first slot with its least energy, if that beats its mark.
 * A trial that has met the target keeps that state, since the host may learn of it some steps later.
 */
const lookForMinima = kernel(
  {
    energies: 'double *',
    width: 'u32',
    runsEach: 'u32',
    runs: 'u32 *',
    target: 'double',
    time: 'u64',
    minima: 'double *',
    marks: 'double *',
    winners: 'u32 *',
  },
  (trial, { energies, width, runsEach, runs, target, time, minima, marks, winners }) => {
    const first = trial * width;
    const end = first + (runsEach > 1 ? runs[trial] : width);
    let least = marks[2 * trial];
    let winner = NO_SLOT;
    if (least > target) {
      for (let slot = first; slot < end; slot++) {
        const energy = energies[slot];
        if (runsEach > 1 && energy < minima[slot]) minima[slot] = energy;
        if (energy < least) least = energies[(winner = slot)];
      }
    }
    winners[trial] = winner;
    if (winner === NO_SLOT) return;
    marks[2 * trial] = least;
    marks[2 * trial + 1] = time;
    if (runsEach === 1) minima[trial] = least;
  },
);

/** An item is a block of trials. */
const findLeast = kernel(
  { marks: 'double *', trials: 'u32', leasts: 'double *' },
  (block, { marks, trials, leasts }) => {
    const end = Math.min(trials, (block + 1) * BLOCK_TRIALS);
    let least = Infinity;
    for (let trial = block * BLOCK_TRIALS; trial < end; trial++)
      least = Math.min(least, marks[2 * trial]);
    leasts[block] = least;
  },
);

/** An item is a trial of simulated annealing, at the end of a rung. */
const sumEnergies = kernel(
  {
    energies: 'double *',
    width: 'u32',
    runs: 'u32 *',
    rungs: 'u32',
    rung: 'u32',
    sums: 'double *',
  },
  (trial, { energies, width, runs, rungs, rung, sums }) => {
    const count = runs[trial];
    const own = energies.subarray(trial * width);
    let [total, spread] = [0, 0];
    for (let k = 0; k < count; k++) total += own[k];
    const mean = total / count;
    for (let k = 0; k < count; k++) spread += (own[k] - mean) * (own[k] - mean);
    sums.set([count, mean, spread], ENERGY_SUMS * (trial * rungs + rung));
  },
);

/** An item is a slot of the ladders to come. Those on `rung` start from their trial's annealed slot. */
const listStarts = kernel(
  { rungs: 'u32', rung: 'u32', sources: 'u32 *' },
  (slot, { rungs, rung, sources }) => {
    sources[slot] = slot % rungs === rung ? Math.floor(slot / rungs) : NO_SLOT;
  },
);

/** An item is a ladder. `parents` says whose configuration each slot has after the swaps. */
const trySwaps = kernel(
  {
    energies: 'double *',
    betas: 'double *',
    rungs: 'u32',
    rounds: 'u32',
    keys: 'u32 *',
    time: 'u64',
    parents: 'u32 *',
  },
  (trial, { energies, betas, rungs, rounds, keys, time, parents }) => {
    const stream = new Stream([keys[2 * trial], keys[2 * trial + 1]], time, highWord(time));
    const first = trial * rungs;
    const trySwap = (rung: number): void => {
      const hot = parents[first + rung];
      const cold = parents[first + rung + 1];
      const gain = (betas[rung + 1] - betas[rung]) * (energies[cold] - energies[hot]);
      if (gain < 0 && stream.uniform() >= exp(gain)) return;
      parents[first + rung] = cold;
      parents[first + rung + 1] = hot;
    };
    for (let slot = first; slot < first + rungs; slot++) parents[slot] = slot;
    if (rounds === ONE_PAIR) trySwap(Math.floor((rungs - 1) * stream.uniform()));
    for (let turn = 0; turn < 2 * rounds; turn++) {
      for (let rung = turn % 2; rung + 1 < rungs; rung += 2) trySwap(rung);
    }
  },
);

export const SEARCH_KERNELS = {
  source: 'src/methods/ground-states/kernels.h',
  defines: { BLOCK_TRIALS, ENERGY_SUMS, ONE_PAIR, NO_SLOT: `${NO_SLOT}u` },
  kernels: { lookForMinima, findLeast, sumEnergies, listStarts, trySwaps },
} satisfies KernelSet;

export type SearchKernels = Launchers<typeof SEARCH_KERNELS.kernels>;
