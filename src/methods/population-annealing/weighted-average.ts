// Machta (2010): independent runs are combined with weights Z̃ = exp(−βF̃), which removes the bias
// of a finite population as the runs grow in number.

import { exp, log, maximum, square, sum } from '../../base/math.js';
import { recordOf } from '../../base/records.js';
import { variance, type Estimate } from '../../stats/estimate.js';
import { Jackknife } from '../../stats/jackknife.js';
import { pooled, type OverlapEstimates } from '../overlap-statistics.js';
import type { RunSummary } from './one-run.js';
import { CLEAN_SHARE, type Subject } from './subject.js';
import { meanDiagnostics, plainMean } from './summary.js';

/** A sample at one temperature, with P(q) in independent parts. */
export type SampleSummary = Omit<RunSummary, 'unrelated'>;

export function weightedAverage(
  runs: RunSummary[],
  beta: number,
  sample: number,
  subject: Subject,
): SampleSummary {
  if (runs.length === 1) return runs[0];
  const { sites, measured, derived, overlaps } = subject;
  const logZs = runs.map(({ estimates }) => estimates.log_z.mean);
  const top = maximum(logZs);
  const weights = logZs.map((logZ) => exp(logZ - top));
  // Both replicas of a pair carry the run's weight.
  const pairWeights = weights.map((weight, r) => square(weight) * runs[r].unrelated);
  const weighted = (by: number[], values: (run: RunSummary) => number[]): number[][] =>
    runs.map((run, r) => values(run).map((value) => by[r] && by[r] * value));

  /** The scatter of a few runs can be small by chance, so their own errors set a floor. */
  const floored = (by: number[], all: Record<string, Estimate>): Record<string, Estimate> =>
    recordOf(Object.keys(all), (name) => {
      const own = runs.map(({ estimates }, r) => square(by[r] * estimates[name].error) || 0);
      const { mean, error } = all[name];
      return { mean, error: Math.max(error, Math.sqrt(sum(own)) / sum(by)) };
    });

  // A run with no replica that counts has no energy, and no weight.
  const origin =
    runs.map(({ estimates }) => estimates.energy_per_spin.mean).find(Number.isFinite) ?? NaN;
  const heat = square(beta) * sites;
  const sums = weighted(weights, ({ estimates }) => {
    const excess = estimates.energy_per_spin.mean - origin;
    const squares = estimates.specific_heat.mean + heat * square(excess);
    return [1, excess, squares, ...measured.map((name) => estimates[name].mean)];
  });
  const overRuns = new Jackknife(sums.map((values) => [1, ...values]));
  const logZ = ([count, total]: number[]): number => top + log(total / count);
  const energy = ([, total, excess]: number[]): number => origin + excess / total;
  const others = overRuns.estimates((s) => {
    const means = s.slice(4).map((value) => value / s[1]);
    return [...means, ...subject.derive(sample, beta, sites * energy(s), means)];
  });
  const ofPairs = overlaps?.estimates(
    new Jackknife(
      weighted(pairWeights, (run) => [1, ...overlaps.momentsOf(run.estimates as OverlapEstimates)]),
    ),
    1,
  );

  return {
    estimates: {
      ...floored(weights, {
        energy_per_spin: overRuns.estimate(energy),
        specific_heat: overRuns.estimate(([, total, e, c]) => c / total - heat * square(e / total)),
        log_z: overRuns.estimate(logZ),
        entropy_per_spin: overRuns.estimate((s) => logZ(s) / sites + beta * energy(s)),
        ...recordOf([...measured, ...derived], (_, k) => others[k]),
      }),
      ...floored(pairWeights, ofPairs ?? {}),
      ...(subject.kappa &&
        floored(
          runs.map(() => 1),
          { [CLEAN_SHARE]: plainMean(runs, CLEAN_SHARE) },
        )),
    },
    diagnostics: { ...meanDiagnostics(runs), var_beta_f: variance(logZs) },
    histograms: weighted(pairWeights, (run) => pooled(run.histograms, overlaps?.bins ?? 0)),
  };
}
