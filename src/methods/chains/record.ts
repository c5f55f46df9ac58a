// All that is kept of one cell's history, as a fixed number of doubles. Checkpoints and series.npy
// store records as they are; docs/run-directory.md describes them.

import { exponentOf } from '../../base/math.js';
import { numbered } from '../../base/records.js';
import type { Series } from '../../stats/binning.js';
import { BIN_SUMS, ENERGY_BINS } from '../../stats/histogram.js';
import type { Field } from '../../store/npy.js';
import { overlapBins } from '../overlap-statistics.js';
import { columnsOf, LOG_BIN, SERIES } from './sums.js';

/** How much is kept: the blocks of the series, of P(q) and of the sums by energy, and the log bins. */
export const DETAILS = {
  full: { blocks: 64, histogramBlocks: 64, energyBlocks: 16, logBins: 32 },
  totals: { blocks: 64, histogramBlocks: 1, energyBlocks: 1, logBins: 32 },
  minimal: { blocks: 16, histogramBlocks: 1, energyBlocks: 0, logBins: 16 },
};

export type Detail = keyof typeof DETAILS;

export function detailFor(given: Detail | 'auto', samples: number, rungs: number): Detail {
  if (given !== 'auto') return given;
  return samples === 1 || samples * rungs <= 256
    ? 'full'
    : samples * rungs <= 10_000
      ? 'totals'
      : 'minimal';
}

/** The numbers at the start of a record. All count from the end of the warm-up. */
export const HEAD = numbered(
  'beta',
  'measurements',
  'origin',
  'energy_width',
  'pair_energy_width',
  'swaps_tried',
  'swaps_taken',
  'from_hot',
  'from_cold',
  'round_trips',
);

/** Where each sum is in a block of the series. Energies are above `origin`. */
export const SUM = columnsOf(SERIES);

export const SUM_WIDTH = Object.keys(SUM).length;

/** After those come three for each value that a custom model measures. */
export function measuredColumns(k: number): Record<'sum' | 'squares' | 'split', number> {
  const sum = SUM_WIDTH + 3 * k;
  return { sum, squares: sum + 1, split: sum + 2 };
}

/** Where each sum is in a log bin. */
export const LOG_SUM = columnsOf(LOG_BIN);
export const LOG_WIDTH = Object.keys(LOG_SUM).length;

/** Log bin k has the measurements after more than 2^(k−1) sweeps, and at most 2^k. */
export function logBinOf(sweeps: number): number {
  return sweeps > 1 ? exponentOf(sweeps - 1) + 1 : 0;
}

/** The series of a record, in their order. */
export const PARTS = ['series', 'logBins', 'histogram', 'byEnergy', 'byPairEnergy'] as const;

export class RecordLayout {
  readonly fields: Field[] = Object.keys(HEAD).map((name) => [name]);
  width = this.fields.length;
  readonly series: Series;
  readonly logBins: Series;
  readonly histogram: Series;
  readonly byEnergy: Series;
  readonly byPairEnergy: Series;

  /** `measured` is given for a custom model, which has no overlaps and no sums by energy. */
  constructor(detail: Detail, sites: number, measured?: readonly string[]) {
    const { blocks, logBins, ...ofSpins } = DETAILS[detail];
    const { histogramBlocks = 0, energyBlocks = 0 } = measured ? {} : ofSpins;
    this.series = this.add('series', blocks, measuredColumns(measured?.length ?? 0).sum);
    this.logBins = this.add('log_bins', logBins, LOG_WIDTH);
    this.histogram = this.add('overlap_histogram', histogramBlocks, overlapBins(sites));
    this.byEnergy = this.add('by_energy', energyBlocks, ENERGY_BINS, BIN_SUMS);
    this.byPairEnergy = this.add('by_pair_energy', energyBlocks, ENERGY_BINS, BIN_SUMS);
  }

  private add(name: string, blocks: number, ...shape: number[]): Series {
    const series = { at: this.width, blocks, width: shape.reduce((a, b) => a * b) };
    if (blocks > 0) this.fields.push([name, blocks, ...shape]);
    this.width += blocks * series.width;
    return series;
  }
}
