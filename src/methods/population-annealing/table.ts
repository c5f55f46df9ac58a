// Sums over blocks, as rows of one flat array. A job may have millions of blocks, so none is an object.

import { concatenate } from '../../base/arrays.js';
import { numbered } from '../../base/records.js';

export function widthOf(row: Record<string, number>): number {
  return Object.keys(row).length;
}

/**
 * A row starts with these. It is of a node of a population's tree of blocks (see fold.ts), and perhaps
 * of one group of founders there. Rows are in the order of the slots.
 */
export const KEYS = ['population', 'bin', 'node', 'group'] as const;
export const KEY = numbered(...KEYS);

export class Table {
  readonly rows: number;

  constructor(
    readonly values: Float64Array,
    readonly width: number,
  ) {
    this.rows = values.length / width;
  }

  get(row: number, column: number): number {
    return this.values[row * this.width + column];
  }

  /** The sum of a column, from the first row to the last. */
  sum(column: number): number {
    const { values, width } = this;
    let total = 0;
    for (let at = column; at < values.length; at += width) total += values[at];
    return total;
  }

  /** The rows in which a column is not 0. */
  where(column: number): Float64Array {
    const { values, width } = this;
    const kept = values.slice();
    let end = 0;
    for (let from = 0, to; from < values.length; from = to + width) {
      for (to = from; to < values.length && values[to + column] !== 0;) to += width;
      if (end < from) kept.copyWithin(end, from, to);
      end += to - from;
    }
    return kept.subarray(0, end);
  }

  /** The rows of one population. There may be none. */
  of(population: number): Table {
    const { values, width } = this;
    return new Table(
      values.subarray(this.startOf(population), this.startOf(population + 1)),
      width,
    );
  }

  /** Where the rows of a population start among the values, or would. */
  startOf(population: number): number {
    let [low, high] = [0, this.rows];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.values[middle * this.width + KEY.population] < population) low = middle + 1;
      else high = middle;
    }
    return low * this.width;
  }

  /** The rows of all but the populations from `from` to `to`. */
  without(from: number, to: number): Float64Array {
    const { values } = this;
    return concatenate(Float64Array, [
      values.subarray(0, this.startOf(from)),
      values.subarray(this.startOf(to)),
    ]);
  }
}
