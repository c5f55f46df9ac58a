import { variance, type Estimate } from './estimate.js';
import { zeros } from './zeros.js';

/** A value with its error, from what it comes to with each block left out in turn. */
export function jackknifeEstimate(mean: number, withoutEach: number[]): Estimate {
  const blocks = withoutEach.length;
  return { mean, error: (blocks - 1) * Math.sqrt(variance(withoutEach) / blocks) };
}

/**
 * The delete-one jackknife over independent blocks. Each block is a list of sums, counts among
 * them, and an estimator is a function of such sums over several blocks.
 */
export class Jackknife {
  readonly total: number[];
  readonly withoutEach: number[][] = [];

  constructor(blocks: readonly (readonly number[])[]) {
    // Sums from both ends: subtracting a block from the total would lose all digits if it dominates.
    const width = blocks.length > 0 ? blocks[0].length : 0;
    const before = zeros(width);
    for (const block of blocks) {
      this.withoutEach.push(before.slice());
      for (let k = 0; k < width; k++) before[k] += block[k];
    }
    const after = zeros(width);
    for (let place = blocks.length - 1; place >= 0; place--) {
      const block = blocks[place];
      const without = this.withoutEach[place];
      for (let k = 0; k < width; k++) {
        without[k] += after[k];
        after[k] += block[k];
      }
    }
    this.total = before;
  }

  estimate(estimator: (sums: number[]) => number): Estimate {
    const { withoutEach } = this;
    if (withoutEach.length === 0) return { mean: NaN, error: NaN };
    const mean = estimator(this.total);
    const values = zeros(withoutEach.length);
    for (let k = 0; k < values.length; k++) values[k] = estimator(withoutEach[k]);
    return jackknifeEstimate(mean, values);
  }

  /** The commonest estimate: one sum, times `scale`, over another. */
  ratio(above: number, below: number, scale = 1): Estimate {
    const { total, withoutEach } = this;
    if (withoutEach.length === 0) return { mean: NaN, error: NaN };
    const values = zeros(withoutEach.length);
    for (let k = 0; k < values.length; k++)
      values[k] = (scale * withoutEach[k][above]) / withoutEach[k][below];
    return jackknifeEstimate((scale * total[above]) / total[below], values);
  }

  /** The same as `estimate`, for an estimator of several values at once. */
  estimates(estimator: (sums: number[]) => number[]): Estimate[] {
    const parts = this.withoutEach.map(estimator);
    return estimator(this.total).map((mean, k) =>
      jackknifeEstimate(
        mean,
        parts.map((part) => part[k]),
      ),
    );
  }
}
