import { maximum } from '../base/math.js';
import { tableOf, type AnyModelConfig } from '../config/custom.js';
import { binderRatio, correlationLength } from '../methods/overlap-statistics.js';

/** L: the longest side of a lattice. */
export function sideOf(model: AnyModelConfig): number | undefined {
  const { shape } = tableOf(model);
  return Array.isArray(shape) ? maximum(shape as number[]) : undefined;
}

type Ratio = (mean: (name: string) => number, side: number) => number;

/** These are never averaged, over runs or samples: they are formed from averaged moments. */
const RATIOS: Record<string, Ratio | undefined> = {
  binder_m: (mean) => binderRatio(mean('m2'), mean('m4')),
  binder_q: (mean) => binderRatio(mean('q2'), mean('q4')),
  xi_over_l: (mean, side) => correlationLength(mean('chi_sg') / mean('chi_sg_kmin'), side),
};

/** An observable, given the plain means of all. */
export function observable(name: string, mean: (name: string) => number, side = NaN): number {
  return RATIOS[name]?.(mean, side) ?? mean(name);
}
