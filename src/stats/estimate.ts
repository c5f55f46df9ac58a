import { square, sum } from '../base/math.js';

/** A value with its one-sigma error. The error is NaN where the data cannot give one. */
export interface Estimate {
  mean: number;
  error: number;
}

export function isEstimate(value: object): value is Estimate {
  return 'mean' in value && 'error' in value;
}

/** The `mean` of base/math.ts meets every kind of array, which makes it several times slower. */
function meanOf(values: number[]): number {
  let total = 0;
  for (let k = 0; k < values.length; k++) total += values[k];
  return total / values.length;
}

/** The unbiased variance; NaN for a single value. */
export function variance(values: number[]): number {
  const centre = meanOf(values);
  let squares = 0;
  for (let k = 0; k < values.length; k++) squares += square(values[k] - centre);
  return squares / (values.length - 1);
}

/** The mean of independent values, with its standard error. */
export function meanAndError(values: number[]): Estimate {
  return { mean: meanOf(values), error: Math.sqrt(variance(values) / values.length) };
}

/** The error of an estimate to whose deviation independent groups contribute these amounts. */
export function errorFromInfluence(influence: number[]): number {
  const groups = influence.length;
  return Math.sqrt((groups / (groups - 1)) * sum(influence.map(square)));
}
