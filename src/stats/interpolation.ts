import { lastAtMost } from '../base/math.js';

/**
 * The cubic through the four points around x; fewer, where known points are few. `xs` must rise.
 * It never reaches beyond the known points, or across one that is not finite: there it is NaN.
 * With `fewer`, the furthest point is left out: the difference gauges the error.
 */
export function interpolate(
  xs: readonly number[],
  ys: readonly number[],
  x: number,
  fewer = false,
): number {
  let low = lastAtMost(xs.length, (k) => xs[k], x);
  if (xs[low] === x) return ys[low];
  let high = low + 1;
  const isKnown = (k: number): boolean => Number.isFinite(ys[k]);
  if (!(x > xs[low]) || !isKnown(low) || !isKnown(high)) return NaN;
  for (let round = 0; round < 2; round++) {
    if (high - low < 3 && isKnown(low - 1)) low--;
    if (high - low < 3 && isKnown(high + 1)) high++;
  }
  if (fewer && x - xs[low] > xs[high] - x) low++;
  else if (fewer) high--;
  let total = 0;
  for (let i = low; i <= high; i++) {
    let term = ys[i];
    for (let j = low; j <= high; j++) if (j !== i) term *= (x - xs[j]) / (xs[i] - xs[j]);
    total += term;
  }
  return total;
}
