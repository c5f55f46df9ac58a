// Where a dimensionless observable has the same value for two sizes.

import { prefixSums } from '../base/math.js';
import { bootstrapError } from '../stats/bootstrap.js';
import { interpolate } from '../stats/interpolation.js';
import type { Crossing, ScalingObservable } from './findings.js';

/** One size's trace of one observable. */
export interface Size {
  side: number;
  betas: number[];
  values: number[];
  errors: number[];
  redraws: number[][];
}

/** The curves must be so many error bars apart on each side, or noise would make crossings. */
const LEAST_SEPARATION = 3;

function placeOfLeast(values: ArrayLike<number>, from: number, to: number): number {
  let place = from;
  for (let k = from; k < to; k++) if (values[k] < values[place]) place = k;
  return place;
}

/** The larger size has the lower value above T_c, and the higher one below it. */
export function crossingOf(
  observable: ScalingObservable,
  small: Size,
  large: Size,
): Crossing | undefined {
  const gapAt = (beta: number, [a, b]: number[][]): number =>
    interpolate(large.betas, b, beta) - interpolate(small.betas, a, beta);
  const whole = [small.values, large.values];
  const betas = [...small.betas, ...large.betas]
    .filter((beta) => Number.isFinite(gapAt(beta, whole)))
    .sort((a, b) => a - b);
  const noise = betas.map((beta) => {
    const [a, b] = [small, large].map((size) => interpolate(size.betas, size.errors, beta));
    return Math.sqrt(a * a + b * b);
  });
  const separations = (traces: number[][]): number[] =>
    betas.map((beta, k) => (noise[k] > 0 ? gapAt(beta, traces) / noise[k] || 0 : 0));

  const seen = separations(whole);
  const cold = placeOfLeast(
    seen.map((value) => -value),
    0,
    seen.length,
  );
  const hot = placeOfLeast(seen, 0, cold);
  if (!(seen[hot] < -LEAST_SEPARATION && seen[cold] > LEAST_SEPARATION)) return undefined;

  const locate = (traces: number[][]): { temperature: number; value: number } => {
    // Of several changes of sign, this one best parts what lies below zero from what lies above.
    const after = placeOfLeast(prefixSums(separations(traces)), hot + 1, cold + 1);
    let [low, high] = [betas[after - 1], betas[after]];
    for (let step = 0; step < 30; step++) {
      const middle = (low + high) / 2;
      if (gapAt(middle, traces) < 0) low = middle;
      else high = middle;
    }
    const value = interpolate(large.betas, traces[1], (low + high) / 2);
    return { temperature: Number.isNaN(value) ? NaN : 2 / (low + high), value };
  };
  const found = locate(whole);
  if (Number.isNaN(found.value)) return undefined; // they cross where one of them is out of reach
  const redrawn = small.redraws.map((own, k) => locate([own, large.redraws[k]]));
  const [temperature, value] = (['temperature', 'value'] as const).map((name) => ({
    mean: found[name],
    error: bootstrapError(redrawn.map((own) => own[name])),
  }));
  return { observable, sides: [small.side, large.side], temperature, value };
}
