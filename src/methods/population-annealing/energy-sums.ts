// Sums by energy, for reweighting. A stretch of replicas fills few of the cells, so only those are kept.

import { square } from '../../base/math.js';
import { BIN_SUMS, ENERGY_BINS } from '../../stats/histogram.js';
import { KEY, KEYS, type Table } from './table.js';

/** The most parts that the jackknife of these sums has. A cell is an energy bin of one part. */
export const MOST_PARTS = 16;

/** Bin b starts at origin + (b − 32) width. For the sum of two energies, both are doubled. */
export interface Frame {
  origin: number;
  width: number;
}

/** The origin and the width of each population's frame, and the number of parts for a jackknife. */
export interface Framing {
  frames: Float64Array;
  parts: number;
}

/** The narrowest that holds these energies. Levels are two units apart, and stay off the edges. */
export function frameFor(least: number, most: number, unit: number): Frame {
  let width = 2 * unit;
  while (ENERGY_BINS * width < most - least + unit) width *= 2;
  return { origin: least - unit / 2 + (ENERGY_BINS / 2) * width, width };
}

/** For each cell that is not empty: its number, and its sums. Those of pairs follow those of single replicas. */
export type SparseSums = Float64Array;

const CELLS = MOST_PARTS * ENERGY_BINS;
const dense = new Float64Array(2 * CELLS * BIN_SUMS);
const filled: number[] = [];

/** Empties the work space into a list. */
function collect(): SparseSums {
  const sums = new Float64Array(filled.length * (1 + BIN_SUMS));
  let to = 0;
  for (const cell of filled) {
    sums[to++] = cell;
    for (let at = cell * BIN_SUMS; at < (cell + 1) * BIN_SUMS; at++) {
      sums[to++] = dense[at];
      dense[at] = 0;
    }
  }
  filled.length = 0;
  return sums;
}

function addCell(cell: number, sums: Float64Array, from: number, weight: number): void {
  if (weight * sums[from] === 0) return;
  if (dense[cell * BIN_SUMS] === 0) filled.push(cell);
  for (let k = 0; k < BIN_SUMS; k++) dense[cell * BIN_SUMS + k] += weight * sums[from + k];
}

/** Adds them in order. A run's pairs count by the square of its weight. */
export function addSums(runs: SparseSums[], weights: number[]): SparseSums {
  runs.forEach((sums, run) => {
    for (let from = 0; from < sums.length; from += 1 + BIN_SUMS)
      addCell(sums[from], sums, from + 1, sums[from] < CELLS ? weights[run] : square(weights[run]));
  });
  return collect();
}

/** Between ranks the sums travel as rows, with the number of the cell in place of a group. */
export const CELL_ROW_WIDTH = KEYS.length + BIN_SUMS;

/** The rows for some dense totals, each of which has keys as in `SheetBatch`. */
export function cellRows(keys: number[], totals: Float64Array): Float64Array {
  let cells = 0;
  for (let from = 0; from < totals.length; from += BIN_SUMS) cells += Number(totals[from] > 0);
  const rows = new Float64Array(cells * CELL_ROW_WIDTH);
  for (let key = 0, from = 0, at = 0; key < keys.length; key += KEYS.length) {
    for (let bin = 0; bin < ENERGY_BINS; bin++, from += BIN_SUMS) {
      if (!(totals[from] > 0)) continue;
      for (let k = 0; k < KEY.group; k++) rows[at++] = keys[key + k];
      rows[at++] = keys[key + KEY.group] * ENERGY_BINS + bin;
      for (let k = 0; k < BIN_SUMS; k++) rows[at++] = totals[from + k];
    }
  }
  return rows;
}

/** Adds up a population's rows, bin after bin. */
export function sumsOfRows({ values, width }: Table): SparseSums {
  for (let at = 0; at < values.length; at += width)
    addCell(values[at + KEY.group], values, at + KEYS.length, 1);
  return collect();
}

/** As series.npy has them: `by_energy`, then `by_pair_energy`. */
export function denseSums(sums: SparseSums, blocks: number): Float64Array {
  const all = new Float64Array(2 * blocks * ENERGY_BINS * BIN_SUMS);
  for (let from = 0; from < sums.length; from += 1 + BIN_SUMS) {
    const cell = sums[from] < CELLS ? sums[from] : sums[from] - CELLS + blocks * ENERGY_BINS;
    all.set(sums.subarray(from + 1, from + 1 + BIN_SUMS), cell * BIN_SUMS);
  }
  // A model with no waves has NaN for them, whose bits differ between devices.
  for (let k = 0; k < all.length; k++) if (Number.isNaN(all[k])) all[k] = NaN;
  return all;
}
