// A time series in constant memory. Its blocks double in length whenever they are all full, so no
// edge ever moves, and a run that is extended equals one that was long from the start.

import { square } from '../base/math.js';
import { zeros } from './zeros.js';

/** Where a series lies in an array: `blocks` blocks, a power of two, of `width` sums each. */
export interface Series {
  at: number;
  blocks: number;
  width: number;
}

/** The length of a block once there are `count` measurements. */
export function blockLength(blocks: number, count: number): number {
  let length = 1;
  while (length * blocks < count) length *= 2;
  return length;
}

/** Where to add measurement number `index`, from 0. If all blocks are full, it first merges pairs. */
export function blockFor(data: Float64Array, { at, blocks, width }: Series, index: number): number {
  if (blocks === 1) return at;
  const length = blockLength(blocks, index + 1);
  if (length > 1 && 2 * index === length * blocks) {
    for (let block = 0; block < blocks / 2; block++) {
      for (let k = 0; k < width; k++) {
        data[at + block * width + k] =
          data[at + 2 * block * width + k] + data[at + (2 * block + 1) * width + k];
      }
    }
    data.fill(0, at + (blocks / 2) * width, at + blocks * width);
  }
  return at + Math.floor(index / length) * width;
}

/** The blocks of `count` measurements, `merge` stored ones in each. A short last one joins the one before. */
export function blocksOf(
  data: Float64Array,
  { at, blocks, width }: Series,
  count: number,
  merge = 1,
): number[][] {
  const length = blockLength(blocks, count);
  const whole = Math.max(1, Math.floor(count / (length * merge)));
  const sums: number[][] = [];
  for (let block = 0; block * length < count; block++) {
    if (block === sums.length * merge && sums.length < whole) sums.push(zeros(width));
    const into = sums[sums.length - 1];
    for (let k = 0; k < width; k++) into[k] += data[at + block * width + k];
  }
  return sums;
}

/**
 * The integrated autocorrelation time, in measurements, from the error of the mean of `count` of
 * them and their variance. It is ½ for independent ones, and too low unless blocks are far longer.
 */
export function autocorrelationTime(error: number, variance: number, count: number): number {
  return variance > 0 ? (count * square(error)) / (2 * variance) : NaN;
}
