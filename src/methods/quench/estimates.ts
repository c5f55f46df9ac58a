// From the groups' sums at one time to estimates, with errors from a jackknife.

import { range, square } from '../../base/math.js';
import { isSymmetric, type IsingModel } from '../../model/model.js';
import type { Estimate } from '../../stats/estimate.js';
import { Jackknife } from '../../stats/jackknife.js';
import type { Distribution, TimeRow } from '../../store/results.js';
import { asDistribution } from '../overlap-statistics.js';
import { reachOf } from './correlation.js';
import type { Groups } from './groups.js';
import { SUM } from './kernels.js';

const MOST_BLOCKS = 256;
/** C4 is signal while it is this many of its errors above zero. */
const SIGNAL = 3;
/** The integrals run on by this factor, so that what they leave out is well below their noise. */
const WINDOW = 1.25;

/** Adds up the groups' sums, in order, into `count` blocks. */
function blocksOf(
  sums: Float64Array,
  groups: Groups,
  count: number,
  blockOf: (group: number) => number,
): number[][] {
  const width = sums.length / groups.count;
  const blocks = range(count).map(() => range(width).fill(0));
  for (let group = 0; group < groups.count; group++) {
    const block = blocks[blockOf(group)];
    for (let k = 0; k < width; k++) block[k] += sums[group * width + k];
  }
  return blocks;
}

/** Each sample's energy per spin, with the error from the scatter of its replicas. */
export function sampleEnergies(sums: Float64Array, groups: Groups): Estimate[] {
  const { samples, replicas } = groups.ensemble;
  return blocksOf(sums, groups, samples, (group) => groups.sampleOf(group)).map((own) => {
    const mean = own[SUM.e] / replicas;
    const spread = Math.max(0, own[SUM.e2] / replicas - square(mean));
    return { mean, error: Math.sqrt(spread / (replicas - 1)) };
  });
}

/** Replicas of one sample are not independent draws of the disorder: a block has whole samples. */
export function jackknifeOf(sums: Float64Array, groups: Groups): Jackknife {
  const { samples } = groups.ensemble;
  const each = samples > 1 ? groups.perSample : 1;
  const count = Math.min(MOST_BLOCKS, groups.count / each);
  return new Jackknife(blocksOf(sums, groups, count, (group) => Math.floor(group / each) % count));
}

function c4At(sums: number[], r: number): number {
  return r === 0 ? 1 : sums[SUM.c4 + r - 1] / sums[SUM.pairs];
}

/** ξ12 = ∫ r² C4 dr / ∫ r C4 dr, by the trapezoidal rule, as far as `c4` shows a signal. If it shows none, NaN. */
export function coherenceLength(c4: Distribution, at = (r: number) => c4.mean[r]): number {
  const noise = c4.mean.findIndex((mean, r) => mean <= SIGNAL * (c4.error[r] || 0));
  if (noise === 1) return NaN;
  const last = Math.min(c4.mean.length - 1, noise < 0 ? Infinity : Math.ceil(WINDOW * noise));
  let [first, second] = [0, 0];
  for (let r = 1; r <= last; r++) {
    const term = (r === last ? 0.5 : 1) * r * at(r);
    first += term;
    second += r * term;
  }
  return second / first;
}

export function estimatesOf(
  sums: Float64Array,
  groups: Groups,
  model: IsingModel,
): Pick<TimeRow, 'energy_per_spin' | 'xi_12' | 'c4'> {
  const jackknife = jackknifeOf(sums, groups);
  const energy_per_spin =
    groups.ensemble.samples > 1
      ? jackknife.estimate((s) => s[SUM.e] / s[SUM.replicas])
      : sampleEnergies(sums, groups)[0];
  if (!model.period) return { energy_per_spin };
  const c4 = asDistribution(
    range(reachOf(model) + 1).map((r) => jackknife.estimate((s) => c4At(s, r))),
  );
  if (!isSymmetric(model)) return { energy_per_spin, c4 };
  const xi_12 = jackknife.estimate((s) => coherenceLength(c4, (r) => c4At(s, r)));
  return { energy_per_spin, xi_12, c4 };
}
