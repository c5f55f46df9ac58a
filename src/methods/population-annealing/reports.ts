// What a branch of ranks is asked in a step, what it answers, and how the answers of several become one.

import { addTallies, FIRST_SUM } from './census.js';
import { CELL_ROW_WIDTH, type Framing } from './energy-sums.js';
import { Fold } from './fold.js';
import { MASS_WIDTH, WEIGHT_WIDTH } from './masses.js';
import { PAIR_SUMS_WIDTH } from './pair-sums.js';
import type { Courses, RunReport } from './run-census.js';
import type { Subject } from './subject.js';
import { KEYS } from './table.js';

/** From one point of a schedule to the next: Δβ, and Δ(βκ)/Δβ, which is what a defect counts as. */
export type Stride = Record<'step' | 'fine', number>;

export interface CensusRequest {
  beta: number;
  /** Whether the results have a row for it, and so need summaries. */
  isShown: boolean;
  overlapPairs: number;
  /** Each sample's least energy so far. */
  best: Float64Array;
  courses: Courses;
}

/** With a `framing`, the sums by energy come too, in the same wait for a device. */
export interface WeighRequest extends Stride {
  origins: Float64Array;
  framing?: Framing;
}

/** A state that beats the best of its sample, which is counted from the job's first. */
export interface Low {
  sample: number;
  energy: number;
  row: Uint32Array;
}

/** Rows of TALLY, of PAIR_SUMS and of P(q). */
export interface CensusReport extends Record<'tallies' | 'pairs' | 'histograms', Float64Array> {
  lows: Low[];
  /** For the populations that have no rows, since one rank had them all. */
  runs: RunReport[];
}

/** Rows of MASS, of WEIGHT and of the sums by energy. The last two may be left out. */
export interface MassReport {
  masses: Float64Array;
  weights?: Float64Array;
  cells?: Float64Array;
}

export function joinCensuses(
  reports: CensusReport[],
  { measured, overlaps }: Subject,
): Record<'tallies' | 'pairs' | 'histograms', Fold> & Pick<CensusReport, 'lows' | 'runs'> {
  // Ties go to the earlier slot.
  const lows = new Map<number, Low>();
  for (const low of reports.flatMap((report) => report.lows))
    if (low.energy < (lows.get(low.sample)?.energy ?? Infinity)) lows.set(low.sample, low);
  return {
    tallies: new Fold(
      reports.map(({ tallies }) => tallies),
      FIRST_SUM + measured.length,
      addTallies,
    ),
    pairs: new Fold(
      reports.map(({ pairs }) => pairs),
      PAIR_SUMS_WIDTH,
    ),
    histograms: new Fold(
      reports.map(({ histograms }) => histograms),
      KEYS.length + (overlaps?.bins ?? 0),
    ),
    lows: [...lows.values()],
    runs: reports.flatMap(({ runs }) => runs),
  };
}

export type Masses = Record<keyof MassReport, Fold>;

export function joinMasses(reports: MassReport[]): Masses {
  const fold = (name: keyof MassReport, width: number): Fold =>
    new Fold(
      reports.map((report) => report[name] ?? new Float64Array(0)),
      width,
    );
  return {
    masses: fold('masses', MASS_WIDTH),
    weights: fold('weights', WEIGHT_WIDTH),
    cells: fold('cells', CELL_ROW_WIDTH),
  };
}
