// Each sample is reweighted by itself, and only then averaged: pooled histograms would be wrong.

import { square } from '../base/math.js';
import { GroupedSums } from '../stats/grouped-sums.js';
import { Reweighting } from '../stats/reweighting.js';
import { jackknifeCurve, type Curve, type Means } from './curve.js';
import type { Dataset } from './dataset.js';
import { histogramsOf, type Kind, type SampleHistograms } from './histograms.js';
import { coverageOf, warmRows } from './kinship.js';
import { formulaOf, type Formula } from './ratios.js';

const OF_ONE = [
  'energy_per_spin',
  'specific_heat',
  'log_z_difference',
  'abs_magnetization',
  'm2',
  'm4',
  'susceptibility',
];
const OF_TWO = ['q2', 'q4', 'chi_sg', 'chi_sg_kmin'];
/** Averaged as they are. The last two say whether β is in reach. */
const MOMENTS = [...OF_ONE, ...OF_TWO, 'single', 'pair'];

export const CURVE_OBSERVABLES = [...OF_ONE, 'binder_m', ...OF_TWO, 'binder_q', 'xi_over_l'];

/** To leave out the few samples that do not reach a β would bias the average, so they are kept. */
const LEAST_SHARE_IN_REACH = 0.9;

/** A sample's histograms, solved; perhaps with one block left out. */
export type Solved = Record<Kind, Reweighting>;

export function solve(sample: SampleHistograms, without?: number, whole?: Solved): Solved {
  return {
    single: new Reweighting(sample.histograms('single', without), whole?.single),
    pair: new Reweighting(sample.histograms('pair', without), whole?.pair),
  };
}

const UNKNOWN = { logZ: NaN, energy: NaN, variance: NaN, values: [NaN, NaN, NaN], inReach: false };

/** The MOMENTS at each β in turn. */
function momentsOf({ single, pair }: Solved, betas: number[], spins: number): number[] {
  return betas.flatMap((beta) => {
    const [one, two] = [single.at(beta) ?? UNKNOWN, pair.at(beta) ?? UNKNOWN];
    const [absM, m2, m4] = one.values;
    const [q2, q4, wave] = two.values;
    // prettier-ignore
    return [
      one.energy / spins, (square(beta) * one.variance) / spins, one.logZ,
      absM, m2, m4, beta * spins * (m2 - square(absM)),
      q2, q4, spins * q2, spins * wave,
      Number(one.inReach), Number(two.inReach),
    ];
  });
}

/** The first of `all` is of the whole data, and decides the reach. */
function curveOf(all: number[][], betas: number[], formula: Formula): Curve {
  const at = (row: number, name: string): number => row * MOMENTS.length + MOMENTS.indexOf(name);
  const means = all.map((moments): Means => (row, name) => {
    const reach = all[0][at(row, OF_TWO.includes(name) ? 'pair' : 'single')];
    return reach >= LEAST_SHARE_IN_REACH ? moments[at(row, name)] : NaN;
  });
  return jackknifeCurve(betas, CURVE_OBSERVABLES, means, formula);
}

/** Of one sample: the errors come from solving it all again without each block. */
export function sampleCurve(solved: Solved[], { runs, results }: Dataset, betas: number[]): Curve {
  return curveOf(
    solved.map((own) => momentsOf(own, betas, results.spins)),
    betas,
    formulaOf(runs[0]),
  );
}

/** Of several: the errors come from their scatter. */
export async function averageCurve({ runs, results }: Dataset, betas: number[]): Promise<Curve> {
  const sums = new GroupedSums(coverageOf(runs).size);
  for await (const sample of histogramsOf(runs, warmRows(results).length))
    sums.add(momentsOf(solve(sample), betas, results.spins));
  const { total, withoutEach } = sums.jackknife();
  const means = [total, ...withoutEach].map(([count, ...own]) => own.map((value) => value / count));
  return curveOf(means, betas, formulaOf(runs[0]));
}
