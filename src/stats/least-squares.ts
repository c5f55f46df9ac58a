import { square, sum } from '../base/math.js';

/** Solves A x = b for a positive definite A, by Cholesky's method. It overwrites A; a singular one gives NaN. */
export function solveSymmetric(a: Float64Array[], b: readonly number[]): number[] {
  const x = b.slice();
  for (let i = 0; i < x.length; i++) {
    for (let j = 0; j <= i; j++) {
      const [row, above] = [a[i], a[j]];
      let rest = row[j];
      for (let k = 0; k < j; k++) rest -= row[k] * above[k];
      a[i][j] = i === j ? Math.sqrt(rest) : rest / a[j][j];
    }
    for (let k = 0; k < i; k++) x[i] -= a[i][k] * x[k];
    x[i] /= a[i][i];
  }
  for (let i = x.length - 1; i >= 0; i--) {
    for (let k = i + 1; k < x.length; k++) x[i] -= a[k][i] * x[k];
    x[i] /= a[i][i];
  }
  return x;
}

const MOST_STEPS = 200;

function dot(a: number[], b: number[]): number {
  return sum(a.map((value, k) => value * b[k]));
}

/**
 * The parameters with the least sum of squared residuals, by Levenberg and Marquardt. A residual of
 * NaN marks parameters that are not allowed.
 */
export function leastSquares(
  residualsAt: (parameters: number[]) => number[],
  start: number[],
): { parameters: number[]; chiSquared: number } {
  let parameters = start;
  let residuals = residualsAt(start);
  let chiSquared = sum(residuals.map(square));
  for (let step = 0, damping = 1e-6; step < MOST_STEPS && damping < 1e8; step++) {
    const slopes = parameters.map((value, k) => {
      const shift = 1e-7 * (Math.abs(value) || 1);
      return residualsAt(parameters.with(k, value + shift)).map(
        (r, i) => (r - residuals[i]) / shift,
      );
    });
    const moves = solveSymmetric(
      slopes.map((a, i) =>
        Float64Array.from(slopes, (b, j) => dot(a, b) * (i === j ? 1 + damping : 1)),
      ),
      slopes.map((slope) => dot(slope, residuals)),
    );
    const trial = parameters.map((value, k) => value - moves[k]);
    const found = residualsAt(trial);
    const gain = chiSquared - sum(found.map(square));
    if (gain > 0) [parameters, residuals, chiSquared] = [trial, found, chiSquared - gain];
    if (Math.abs(gain) < 1e-8) break;
    damping *= gain > 0 ? 0.1 : 10;
  }
  return { parameters, chiSquared };
}
