// What the trials of a round have found, sample by sample.

import { concatenate } from '../../base/arrays.js';
import { lastAtMost, range } from '../../base/math.js';
import { PARCEL_BYTES, type Ranks } from '../../cluster/collectives.js';
import { ENERGY_SUMS } from './kernels.js';
import { firstTrial, shapeOf, type Plan } from './plan.js';
import type { SearchRank } from './rank.js';

export interface SampleFinds {
  sample: number;
  /** The least energy of each run; infinite for a spare one. */
  minima: Float64Array;
  /** Each trial's best state: its energy, and the step at which it came. */
  bests: { energy: number; step: number; row: Uint32Array }[];
  /** The trials' sums by temperature, if the plan measures. */
  energies: Float64Array;
}

/** They are fetched a few samples at a time, since they may not all fit. */
export async function* findsOf(
  ranks: Ranks<SearchRank>,
  plan: Plan,
  rowWords: number,
): AsyncGenerator<SampleFinds> {
  const { trials, runsEach } = shapeOf(plan);
  const names = ['minima', 'best-marks', 'best-spins', ...(plan.measures ? ['energies'] : [])];
  const sums = plan.measures ? ENERGY_SUMS * plan.betas.length : 0;
  const batch = Math.ceil(PARCEL_BYTES / (trials * (8 * (runsEach + 2 + sums) + 4 * rowWords)));
  const rankOf = (trial: number): number =>
    lastAtMost(ranks.size, (rank) => firstTrial(plan, ranks.size, rank), trial);

  for (let first = 0; first < plan.samples.length; first += batch) {
    const samples = plan.samples.subarray(first, first + batch);
    const [from, to] = [first * trials, (first + samples.length) * trials];
    const owners = range(rankOf(to - 1) - rankOf(from) + 1).map((k) => rankOf(from) + k);
    const parts = await ranks.each('finds', () => ({ from, to, names }), owners);
    const column = (k: number): Uint32Array =>
      concatenate(
        Uint32Array,
        parts.map((part) => part.at(k) ?? []),
      );
    const [minima, marks, energies] = [0, 1, 3].map((k) => new Float64Array(column(k).buffer));
    const rows = column(2);
    for (const [k, sample] of samples.entries()) {
      yield {
        sample,
        minima: minima.subarray(k * trials * runsEach, (k + 1) * trials * runsEach),
        bests: range(trials).map((own) => {
          const trial = k * trials + own;
          return {
            energy: marks[2 * trial],
            step: marks[2 * trial + 1],
            row: rows.subarray(trial * rowWords, (trial + 1) * rowWords),
          };
        }),
        energies: energies.subarray(k * trials * sums, (k + 1) * trials * sums),
      };
    }
  }
}
