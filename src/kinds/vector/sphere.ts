// Unit vectors of n components, side by side in an array.

import type { Random } from '../../custom/interface.js';

/** The scalar product of the vectors that start at `i` in `a` and at `j` in `b`. */
export function dot(n: number, a: Float64Array, i: number, b: Float64Array, j: number): number {
  let total = 0;
  for (let c = 0; c < n; c++) total += a[i + c] * b[j + c];
  return total;
}

/** Draws the vector at `at` uniformly, among those at right angles to all from `from` up to it. */
export function drawUnit(
  n: number,
  into: Float64Array,
  at: number,
  random: Random,
  from = at,
): void {
  for (let c = 0; c < n; c++) into[at + c] = random.normal();
  for (let earlier = from; earlier < at; earlier += n) {
    const along = dot(n, into, at, into, earlier);
    for (let c = 0; c < n; c++) into[at + c] -= along * into[earlier + c];
  }
  const length = Math.sqrt(dot(n, into, at, into, at));
  for (let c = 0; c < n; c++) into[at + c] /= length;
}
