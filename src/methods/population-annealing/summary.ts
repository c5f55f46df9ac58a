// What is known at one temperature: of a run, of a sample, or on average over samples.

import { mean } from '../../base/math.js';
import { recordOf } from '../../base/records.js';
import { meanAndError, type Estimate } from '../../stats/estimate.js';
import { Jackknife } from '../../stats/jackknife.js';
import type { Row } from '../../store/results.js';
import type { OverlapEstimates } from '../overlap-statistics.js';
import { namesOf, type Subject } from './subject.js';

// Checkpoints store them in this order, after the estimates.
const DIAGNOSTICS = [
  'population',
  'effective_population',
  'families',
  'rho_t',
  'rho_s',
  'var_beta_f',
] as const;

export type Diagnostics = Record<(typeof DIAGNOSTICS)[number], number>;

export interface Summary {
  /** By the subject's `namesOf`. */
  estimates: Record<string, Estimate>;
  diagnostics: Diagnostics;
}

export function summaryWidth(estimates: number): number {
  return 2 * estimates + DIAGNOSTICS.length;
}

/** A job may have a million summaries, so they are kept as plain numbers. */
export function packSummaries(summaries: Summary[], names: string[]): Float64Array {
  const width = summaryWidth(names.length);
  const packed = new Float64Array(summaries.length * width);
  summaries.forEach(({ estimates, diagnostics }, k) => {
    let at = k * width;
    for (const name of names) {
      packed[at++] = estimates[name].mean;
      packed[at++] = estimates[name].error;
    }
    for (const name of DIAGNOSTICS) packed[at++] = diagnostics[name];
  });
  return packed;
}

export function diagnosticsAt(packed: Float64Array, index: number, names: string[]): Diagnostics {
  const first = index * summaryWidth(names.length) + 2 * names.length;
  return recordOf(DIAGNOSTICS, (_, k) => packed[first + k]);
}

export function summaryAt(packed: Float64Array, index: number, names: string[]): Summary {
  const at = (k: number): number => packed[index * summaryWidth(names.length) + k];
  return {
    estimates: recordOf(names, (_, k) => ({ mean: at(2 * k), error: at(2 * k + 1) })),
    diagnostics: diagnosticsAt(packed, index, names),
  };
}

export function meanDiagnostics(summaries: Summary[]): Diagnostics {
  return recordOf(DIAGNOSTICS, (name) =>
    mean(summaries.map(({ diagnostics }) => diagnostics[name])),
  );
}

export function plainMean(summaries: Summary[], name: string): Estimate {
  return meanAndError(summaries.map(({ estimates }) => estimates[name].mean));
}

/** The scatter between samples already holds their thermal noise. */
export function disorderAverage(samples: Summary[], subject: Subject): Summary {
  if (samples.length === 1) return samples[0];
  const { overlaps } = subject;
  return {
    estimates: {
      ...recordOf(namesOf(subject), (name) => plainMean(samples, name)),
      ...overlaps?.estimates(
        new Jackknife(
          samples.map(({ estimates }) => [1, ...overlaps.momentsOf(estimates as OverlapEstimates)]),
        ),
        1,
      ),
    },
    diagnostics: meanDiagnostics(samples),
  };
}

export function rowOf(
  { estimates, diagnostics }: Summary,
  beta: number,
  sweeps: number,
  { sites, kappa }: Subject,
): Row {
  const { mean: logZ, error } = estimates.log_z;
  const scale = beta > 0 ? 1 / (beta * sites) : NaN;
  return {
    beta,
    temperature: 1 / beta,
    ...(kappa && { kappa: kappa(beta) }),
    ...estimates,
    free_energy_per_spin: { mean: -logZ * scale, error: error * scale },
    diagnostics: { sweeps, ...diagnostics },
  };
}
