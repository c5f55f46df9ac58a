// Thermal averages of one sample, with errors from a jackknife over blocks of time.

import { log, square } from '../../base/math.js';
import { COLDEST_BETA } from '../../config/temperatures.js';
import type { IsingModel } from '../../model/model.js';
import type { Estimate } from '../../stats/estimate.js';
import { jackknifeEstimate } from '../../stats/jackknife.js';
import { LEAST_SHARED } from '../../stats/reweighting.js';
import { zeros } from '../../stats/zeros.js';
import {
  binderRatio,
  type OverlapEstimates,
  type OverlapStatistics,
} from '../overlap-statistics.js';
import { meanOf, type History, type Rung } from './history.js';
import { HEAD, SUM } from './record.js';

/** These are averaged over samples as they are. */
export const LINEAR = [
  'energy_per_spin',
  'specific_heat',
  'log_z_difference',
  'magnetization',
  'abs_magnetization',
  'm2',
  'm4',
  'susceptibility',
  'link_identity',
] as const;

export type Estimates = Record<(typeof LINEAR)[number] | 'binder_m', Estimate> & OverlapEstimates;

/** β times a variance means nothing at T = 0. There the heat vanishes, and χ may diverge. */
const AT_ZERO = { specific_heat: { mean: 0, error: 0 }, susceptibility: { mean: NaN, error: NaN } };

const meanIn = (sums: number[], column: number): number => sums[column] / sums[SUM.count];

/** ln Z above that of the hottest rung, by Z′/Z = ⟨e^(−ΔβE/2)⟩ / ⟨e^(ΔβE/2)⟩′. */
export function logZDifferences({ rungs, measurements }: History, copies: number): Estimate[] {
  let total = 0;
  const withoutEach = zeros(rungs[0].blocks.length);
  return rungs.map((cold, k) => {
    if (k === 0) return { mean: 0, error: 0 };
    const hot = rungs[k - 1];
    const halfStep = (cold.beta - hot.beta) / 2;
    const [hotOrigin, coldOrigin] = [hot.record[HEAD.origin], cold.record[HEAD.origin]];
    const forth = (s: number[]): number => log(s[SUM.colder] / s[SUM.count]) - halfStep * hotOrigin;
    const back = (s: number[]): number => log(s[SUM.hotter] / s[SUM.count]) + halfStep * coldOrigin;

    // The product of the two means is the squared overlap of the energy histograms.
    const [a, b] = [forth(hot.jackknife.total), back(cold.jackknife.total)];
    total += a + b > log(LEAST_SHARED / (measurements * copies)) ? a - b : NaN;
    for (let block = 0; block < withoutEach.length; block++) {
      withoutEach[block] += forth(hot.jackknife.withoutEach[block]);
      withoutEach[block] -= back(cold.jackknife.withoutEach[block]);
    }
    return Number.isNaN(total) ? { mean: NaN, error: NaN } : jackknifeEstimate(total, withoutEach);
  });
}

/** What the disorder average of the link overlap must be, for Gaussian bonds; else NaN. */
export function predictedLinkOverlap(
  { gaussianVariance = NaN, links }: IsingModel,
  beta: number,
  energy: number,
): number {
  return beta > 0 ? 1 + energy / (beta * links * gaussianVariance) : NaN;
}

export function energyEstimates(
  { beta, record, jackknife }: Rung,
  sites: number,
): Record<'energy_per_spin' | 'specific_heat', Estimate> {
  const variance = (s: number[]): number =>
    Math.max(0, s[SUM.e2] / s[SUM.count] - square(s[SUM.e] / s[SUM.count]));
  return {
    energy_per_spin: jackknife.estimate(
      (s) => (record[HEAD.origin] + s[SUM.e] / s[SUM.count]) / sites,
    ),
    specific_heat: jackknife.estimate((s) => (square(beta) * variance(s)) / sites),
  };
}

function estimatesAt(
  rung: Rung,
  logZ: Estimate,
  magnetization: Estimate,
  model: IsingModel,
  statistics: OverlapStatistics,
): Estimates {
  const { sites } = model;
  const { beta, record, jackknife } = rung;
  const origin = record[HEAD.origin];
  // Spreading these two would take longer than working them out.
  const energy = energyEstimates(rung, sites);
  const overlap = statistics.estimates(jackknife, SUM.q2);
  const estimates: Estimates = {
    energy_per_spin: energy.energy_per_spin,
    specific_heat: energy.specific_heat,
    log_z_difference: logZ,
    magnetization,
    abs_magnetization: meanOf(rung, SUM.absM),
    m2: meanOf(rung, SUM.m2),
    m4: meanOf(rung, SUM.m4),
    susceptibility: jackknife.estimate(
      (s) => beta * sites * (meanIn(s, SUM.m2) - square(meanIn(s, SUM.absM))),
    ),
    binder_m: jackknife.estimate((s) => binderRatio(meanIn(s, SUM.m2), meanIn(s, SUM.m4))),
    q2: overlap.q2,
    q4: overlap.q4,
    binder_q: overlap.binder_q,
    link_overlap: overlap.link_overlap,
    chi_sg: overlap.chi_sg,
    chi_sg_kmin: overlap.chi_sg_kmin,
    xi_over_l: overlap.xi_over_l,
    link_identity: jackknife.estimate(
      (s) => meanIn(s, SUM.link) - predictedLinkOverlap(model, beta, origin + meanIn(s, SUM.e)),
    ),
  };
  return beta >= COLDEST_BETA ? { ...estimates, ...AT_ZERO } : estimates;
}

/** One for each rung. */
export function estimatesOf(
  history: History,
  copies: number,
  model: IsingModel,
  statistics: OverlapStatistics,
): Estimates[] {
  const logZs = logZDifferences(history, copies);
  return history.rungs.map((rung, k) =>
    estimatesAt(rung, logZs[k], meanOf(history.signed.rungs[k], SUM.m), model, statistics),
  );
}
