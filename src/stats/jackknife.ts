import { plus } from '../base/math.js';
import { variance, type Estimate } from './estimate.js';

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
  readonly withoutEach: number[][];

  constructor(blocks: readonly (readonly number[])[]) {
    // Sums from both ends: subtracting a block from the total would lose all digits if it dominates.
    const zero = (blocks.at(0) ?? []).map(() => 0);
    const before = [zero];
    const after = [zero];
    blocks.forEach((block, k) => {
      before.push(plus(before[k], block));
      after.push(plus(after[k], blocks[blocks.length - 1 - k]));
    });
    this.total = before[blocks.length];
    this.withoutEach = blocks.map((_, k) => plus(before[k], after[blocks.length - 1 - k]));
  }

  estimate(estimator: (sums: number[]) => number): Estimate {
    if (this.withoutEach.length === 0) return { mean: NaN, error: NaN };
    return jackknifeEstimate(estimator(this.total), this.withoutEach.map(estimator));
  }

  /** The same for an estimator of several values at once. */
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
