// A model, as the coordinator's half of annealing needs it: where it starts, and what is reported of it.

import { CustomModel } from '../../custom/model.js';
import { rowWordsFor } from '../../engine/rows.js';
import { energyUnit } from '../../model/fixed-point.js';
import { isSymmetric, type IsingModel } from '../../model/model.js';
import type { SampleResult } from '../../store/results.js';
import { bestOfCustom, bestResult } from '../best-states.js';
import type { AnyModel } from '../method.js';
import { OVERLAP_OBSERVABLES, OverlapStatistics } from '../overlap-statistics.js';

export interface Subject {
  sites: number;
  rowWords: number;
  /** Where the founders are drawn. */
  startBeta: number;
  startLogZ(sample: number): number;
  /** The means that a tally's `sums` give, once they are divided by `per`. */
  measured: string[];
  per: number;
  /** Functions of the mean energy and of those. */
  derived: string[];
  derive(sample: number, beta: number, energy: number, means: number[]): number[];
  /** Of spins. Their energies are multiples of `unit`. */
  overlaps?: OverlapStatistics;
  unit?: number;
  /** If states may have defects: what each costs. */
  kappa?: (beta: number) => number;
  /** From this β on nothing is thermal. */
  optimiserFrom: number;
  /** How many states have a best state's energy by symmetry; undefined if states cannot be counted. */
  twins?: number;
  best(sample: number, row: Uint32Array, energy: number): SampleResult;
}

const THERMAL = ['energy_per_spin', 'specific_heat', 'log_z', 'entropy_per_spin'] as const;
export const CLEAN_SHARE = 'defect_free_share';

/** The estimates of a summary. Checkpoints store them in this order. */
export function namesOf({ measured, derived, overlaps, kappa }: Subject): string[] {
  const last = overlaps ? OVERLAP_OBSERVABLES : kappa ? [CLEAN_SHARE] : [];
  return [...THERMAL, ...measured, ...derived, ...last];
}

function ofSpins(model: IsingModel): Subject {
  const { sites } = model;
  return {
    sites,
    rowWords: rowWordsFor(sites),
    startBeta: 0,
    startLogZ: () => sites * Math.LN2,
    measured: ['magnetization', 'abs_magnetization'],
    per: sites,
    derived: [],
    derive: () => [],
    overlaps: new OverlapStatistics(model),
    unit: energyUnit(model),
    optimiserFrom: Infinity,
    twins: isSymmetric(model) ? 2 : 1,
    best: (sample, row) => bestResult(model, sample, row),
  };
}

function ofCustom(model: CustomModel): Subject {
  const { sites, rowWords, measured, derived, first } = model;
  return {
    sites,
    rowWords,
    startBeta: first.start?.beta ?? NaN,
    startLogZ: (sample) => model.sample(sample).start?.logZ ?? NaN,
    measured,
    per: 1,
    derived,
    derive: (...given) => model.derive(...given),
    kappa: first.relaxed && ((beta) => model.kappa(beta)),
    optimiserFrom: first.optimiserFrom ?? Infinity,
    twins: first.degeneracy,
    best: (...given) => bestOfCustom(model, ...given),
  };
}

export function subjectOf(model: AnyModel): Subject {
  return model instanceof CustomModel ? ofCustom(model) : ofSpins(model);
}
