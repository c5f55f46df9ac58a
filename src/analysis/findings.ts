// What `lehr analyze` finds: the fields of analysis.json. docs/analysis.md describes them.

import type { Estimate } from '../stats/estimate.js';
import type { DensityOfStates } from '../store/results.js';

export const ANALYSIS_FORMAT = 1;

/** Observables under their names in results.json, at a temperature that need not have been run. */
export interface CurveRow {
  [name: string]: number | Estimate;
  beta: number;
  temperature: number;
}

export interface DatasetAnalysis {
  name: string;
  side?: number;
  spins: number;
  samples: number;
  /** Of a custom model: its own fields. */
  observables?: string[];
  /** How `curve` was made; absent if the method gives no thermal averages. */
  curve_by?: 'multiple-histogram' | 'single-histogram' | 'interpolation';
  /** By rising beta. An estimate that is out of reach is NaN. */
  curve: CurveRow[];
  /** Of one sample. */
  density_of_states?: DensityOfStates;
}

/** The dimensionless observables, whose curves for different sizes cross near T_c. */
export const SCALING_OBSERVABLES = ['binder_m', 'binder_q', 'xi_over_l'] as const;
export type ScalingObservable = (typeof SCALING_OBSERVABLES)[number];

export interface Crossing {
  observable: ScalingObservable;
  sides: [number, number];
  temperature: Estimate;
  value: Estimate;
}

/** The observable is one function of x = (T − T_c) L^(1/ν) / T_c for all sizes. */
export interface Collapse {
  observable: ScalingObservable;
  sides: number[];
  t_c: Estimate;
  nu: Estimate;
  /** The fit used |x| up to this. */
  window: number;
  /** The mean squared distance between the sizes' curves, in units of their errors. Near 1 if they collapse. */
  quality: number;
}

/** The fit e(L) = e_∞ + a L^(−b) to the mean ground-state energies per spin. */
export interface Extrapolation {
  points: { side: number; energy_per_spin: Estimate }[];
  energy_per_spin: Estimate;
  amplitude: Estimate;
  /** Its error is 0 where it was held fixed. */
  exponent: Estimate;
  chi_squared: number;
  degrees_of_freedom: number;
}

export interface Analysis {
  format: number;
  /** Whether every run had finished. */
  complete: boolean;
  /** One for each of the study's, in its order. */
  datasets: DatasetAnalysis[];
  crossings: Crossing[];
  collapses: Collapse[];
  ground_state?: Extrapolation;
  /** About the analysis itself. `lehr analyze` puts the runs' own before them. */
  warnings: string[];
}
