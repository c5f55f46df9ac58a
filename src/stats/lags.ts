// The autocorrelation function of several independent series at once, in constant memory.

import { range, square, sum } from '../base/math.js';
import { blockFor, blocksOf, type Series } from './binning.js';
import type { Estimate } from './estimate.js';
import { Jackknife, jackknifeEstimate } from './jackknife.js';

export const LAG_BLOCKS = 32;
/** A block has these sums, and then two for each lag from 1 on: of the past value, and of its product with the present one. */
const [COUNT, FIRST, SECOND] = [0, 1, 2];
const columnOf = (lag: number): number => SECOND - 1 + 2 * lag;

export interface Autocorrelation {
  /** ρ(t) at the lags from 1 on. */
  rho: Estimate[];
  /** ½ + Σ ρ(t). */
  time: Estimate;
}

/** The layout of one record: an origin, the last `lags` values of each series, and blocks of sums. */
export class Lags {
  readonly width: number;
  private readonly blocks: Series;

  constructor(
    readonly lags: number,
    readonly series: number,
  ) {
    this.blocks = { at: 1 + lags * series, blocks: LAG_BLOCKS, width: columnOf(lags + 1) };
    this.width = this.blocks.at + LAG_BLOCKS * this.blocks.width;
  }

  /** Enters measurement number `index` of each series. The first `lags` only serve as the past. */
  add(record: Float64Array, index: number, values: Float64Array): void {
    const { lags, series } = this;
    if (index === 0) record[0] = values[0];
    const origin = record[0];
    const pastAt = (lag: number): number => 1 + ((index - lag) % lags) * series;
    if (index >= lags) {
      const at = blockFor(record, this.blocks, index - lags);
      record[at + COUNT] += series;
      for (let k = 0; k < series; k++) {
        record[at + FIRST] += values[k] - origin;
        record[at + SECOND] += square(values[k] - origin);
      }
      for (let lag = 1; lag <= lags; lag++) {
        const past = pastAt(lag);
        let [total, products] = [0, 0];
        for (let k = 0; k < series; k++) {
          total += record[past + k] - origin;
          products += (record[past + k] - origin) * (values[k] - origin);
        }
        record[at + columnOf(lag)] += total;
        record[at + columnOf(lag) + 1] += products;
      }
    }
    record.set(values, pastAt(0));
  }

  /** After `count` measurements. It is NaN if they are too few, or all alike. */
  estimate(record: Float64Array, count: number): Autocorrelation {
    const { lags, blocks } = this;
    const jackknife = new Jackknife(blocksOf(record, blocks, Math.max(0, count - lags)));
    const rhoOf = (s: number[]): number[] => {
      const spread = s[SECOND] - square(s[FIRST]) / s[COUNT];
      return range(lags).map((k) => {
        const at = columnOf(k + 1);
        return (s[at + 1] - (s[at] * s[FIRST]) / s[COUNT]) / spread;
      });
    };
    const [all, ...withoutEach] = [jackknife.total, ...jackknife.withoutEach].map(rhoOf);
    const of = (f: (rho: number[]) => number): Estimate =>
      withoutEach.length > 0
        ? jackknifeEstimate(f(all), withoutEach.map(f))
        : { mean: NaN, error: NaN };
    return { rho: range(lags).map((k) => of((rho) => rho[k])), time: of((rho) => 0.5 + sum(rho)) };
  }
}
