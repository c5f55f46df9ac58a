import { exp, log } from '../base/math.js';
import type { Stream } from './streams.js';

/** No normal number is larger. Fixed point needs a bound; this one cuts off a mass of 10⁻¹⁵. */
export const NORMAL_BOUND = 8;

/** A standard normal number, by Marsaglia's polar method. */
export function normal(stream: Pick<Stream, 'uniform'>): number {
  for (;;) {
    const x = 2 * stream.uniform() - 1;
    const y = 2 * stream.uniform() - 1;
    const r2 = x * x + y * y;
    if (r2 >= 1) continue;
    const z = x * Math.sqrt((-2 * log(r2)) / r2);
    if (Math.abs(z) < NORMAL_BOUND) return z;
  }
}

/** A Poisson number, by inversion. A large mean is a sum of small ones, at a cost linear in it. */
export function poisson(stream: Stream, mean: number): number {
  let count = 0;
  for (let left = mean; left > 0; left -= 32) {
    const part = Math.min(left, 32);
    let term = exp(-part);
    let rest = stream.uniform() - term;
    for (let k = 1; rest > 0 && term > 0; k++) {
      term *= part / k;
      rest -= term;
      count++;
    }
  }
  return count;
}

/** A gamma number of shape ≥ 1 (Marsaglia and Tsang 2000). */
function gamma(stream: Stream, shape: number): number {
  const d = shape - 1 / 3;
  for (;;) {
    const z = normal(stream);
    const root = 1 + z / Math.sqrt(9 * d);
    const v = root * root * root;
    if (v > 0 && log(stream.uniform()) < (z * z) / 2 + d * (1 - v + log(v))) return d * v;
  }
}

/** How many of `trials` uniform numbers fall below p. Drawing their median halves the trials. */
export function binomial(stream: Stream, trials: number, p: number): number {
  let count = 0;
  while (trials > 32) {
    const order = Math.ceil(trials / 2);
    const below = gamma(stream, order);
    const median = below / (below + gamma(stream, trials + 1 - order));
    if (median < p) {
      count += order;
      trials -= order;
      p = (p - median) / (1 - median);
    } else {
      trials = order - 1;
      p /= median;
    }
  }
  for (let k = 0; k < trials; k++) if (stream.uniform() < p) count++;
  return count;
}
