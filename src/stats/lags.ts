// The autocorrelation function of several independent series at once, in constant memory.

import { range, square, sum } from '../base/math.js';
import { blockFor, blocksOf, type Series } from './binning.js';
import type { Estimate } from './estimate.js';
import { Jackknife, jackknifeEstimate } from './jackknife.js';

const BLOCKS = 32;
/** A block has these sums, and then that of the squared change over each lag from 1 on. */
const [COUNT, FIRST, SECOND] = [0, 1, 2];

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
    private readonly lags: number,
    readonly series: number,
  ) {
    this.blocks = { at: 1 + lags * series, blocks: BLOCKS, width: SECOND + 1 + lags };
    this.width = this.blocks.at + BLOCKS * this.blocks.width;
  }

  /** Enters measurement number `index` of each series. The first `lags` only serve as the past. */
  add(record: Float64Array, index: number, values: Float64Array): void {
    const { lags, series } = this;
    if (index === 0) record[0] = values[0];
    const pastAt = (lag: number): number => 1 + ((index - lag) % lags) * series;
    if (index >= lags) {
      const at = blockFor(record, this.blocks, index - lags);
      record[at + COUNT] += series;
      for (let k = 0; k < series; k++) {
        record[at + FIRST] += values[k] - record[0];
        record[at + SECOND] += square(values[k] - record[0]);
      }
      for (let lag = 1; lag <= lags; lag++) {
        const past = pastAt(lag);
        let changes = 0;
        for (let k = 0; k < series; k++) changes += square(values[k] - record[past + k]);
        record[at + SECOND + lag] += changes;
      }
    }
    record.set(values, pastAt(0));
  }

  /** After `count` measurements. It is NaN if they are too few, or all alike. */
  estimate(record: Float64Array, count: number): Autocorrelation {
    const { lags, blocks } = this;
    const jackknife = new Jackknife(blocksOf(record, blocks, Math.max(0, count - lags)));
    // From changes, not products: ⟨(x − x′)²⟩ = 2 Var(x) (1 − ρ) does not feel the ends of a series.
    const rhoOf = (s: number[]): number[] => {
      const spread = s[SECOND] - square(s[FIRST]) / s[COUNT];
      return s.slice(SECOND + 1).map((changes) => 1 - changes / (2 * spread));
    };
    const [all, ...withoutEach] = [jackknife.total, ...jackknife.withoutEach].map(rhoOf);
    const of = (f: (rho: number[]) => number): Estimate =>
      withoutEach.length > 0
        ? jackknifeEstimate(f(all), withoutEach.map(f))
        : { mean: NaN, error: NaN };
    return { rho: range(lags).map((k) => of((rho) => rho[k])), time: of((rho) => 0.5 + sum(rho)) };
  }
}
