import { binderRatio, correlationLength } from '../methods/overlap-statistics.js';
import type { Run } from './dataset.js';
import { sideOf } from './models.js';

type Ratio = (mean: (name: string) => number, side: number) => number;

/** These are never averaged, over runs or samples: they are formed from averaged moments. */
const RATIOS: Record<string, Ratio | undefined> = {
  binder_m: (mean) => binderRatio(mean('m2'), mean('m4')),
  binder_q: (mean) => binderRatio(mean('q2'), mean('q4')),
  xi_over_l: (mean, side) => correlationLength(mean('chi_sg') / mean('chi_sg_kmin'), side),
};

/** An observable, given the plain means of all. */
export type Formula = (name: string, mean: (name: string) => number) => number;

/** A custom model's fields may have the same names, but only its own code knows how they are formed. */
export function formulaOf(run: Run): Formula {
  if (run.results.observables) return (name, mean) => mean(name);
  const side = sideOf(run) ?? NaN;
  return (name, mean) => RATIOS[name]?.(mean, side) ?? mean(name);
}
