// The T_c and ν at which the sizes' curves are most nearly one function of x = L^(1/ν) (T − T_c)/T_c.

import { clamp, exp, log, range, square, sum } from '../base/math.js';
import { bootstrapError } from '../stats/bootstrap.js';
import { interpolate } from '../stats/interpolation.js';
import { leastSquares } from '../stats/least-squares.js';
import type { Size } from './crossings.js';
import type { Collapse, ScalingObservable } from './findings.js';

const POINTS = 21;
/** The window keeps this far inside the data, so that the fit has room to move. */
const MARGIN = 0.8;
/** The window depends on ν, so the fit is repeated with the one that the last fit gave. */
const ROUNDS = 4;

/** T_c and 1/ν. */
type Parameters = number[];

/** How much narrower a size's stretch of T is than that of the smallest. */
function narrowing(sizes: Size[], inverseNu: number): number[] {
  return sizes.map(({ side }) => exp(inverseNu * log(sizes[0].side / side)));
}

/** The stretch of (T − T_c)/T_c around T_c on which a size's curve is known. */
function knownAround({ betas, values }: Size, critical: number): number[] {
  const isKnown = (k: number): boolean => Number.isFinite(values[k]);
  let cold = betas.findIndex((beta) => beta * critical >= 1);
  let hot = cold;
  while (isKnown(hot - 1)) hot--;
  while (isKnown(cold + 1)) cold++;
  return [cold, hot].map((k) => 1 / (betas[k] * critical) - 1);
}

/** The points of the fit, as (T − T_c)/T_c of the smallest size. They stay put while ν varies. */
function windowOf(sizes: Size[], [critical, inverseNu]: Parameters, most: number): number[] {
  const widest = Math.min(MARGIN, most * exp(-inverseNu * log(sizes[0].side)));
  let [from, to] = [-widest, widest];
  narrowing(sizes, inverseNu).forEach((factor, k) => {
    const [low, high] = knownAround(sizes[k], critical);
    from = Math.max(from, (MARGIN * low) / factor);
    to = Math.min(to, (MARGIN * high) / factor);
  });
  return range(POINTS).map((k) => from + (k * (to - from)) / (POINTS - 1));
}

/** For each point of the window, each size's trace there. */
function scaled(
  sizes: Size[],
  traces: number[][],
  window: number[],
  [critical, inverseNu]: Parameters,
): number[][] {
  const factors = narrowing(sizes, inverseNu);
  return window.map((t) =>
    sizes.map(({ betas }, k) =>
      interpolate(betas, traces[k], 1 / (critical * (1 + t * factors[k]))),
    ),
  );
}

/** The weights are fixed at the start, or the fit would drift to where the error bars are large. */
function fitter(
  sizes: Size[],
  window: number[],
  start: Parameters,
): (traces: number[][]) => ReturnType<typeof leastSquares> {
  const errors = scaled(
    sizes,
    sizes.map((size) => size.errors),
    window,
    start,
  );
  const weights = errors.map((own) => own.map((error) => 1 / square(error)));
  return (traces) =>
    leastSquares(
      (parameters) =>
        scaled(sizes, traces, window, parameters).flatMap((values, point) => {
          const centre =
            sum(values.map((value, k) => value * weights[point][k])) / sum(weights[point]);
          return values.map((value, k) => (value - centre) / errors[point][k]);
        }),
      start,
    );
}

/** Starts from a crossing. Undefined if the curves are not all known there. */
export function collapseOf(
  observable: ScalingObservable,
  sizes: Size[],
  crossing: number,
  most: number,
): Collapse | undefined {
  const whole = sizes.map(({ values }) => values);
  let start = [crossing, 1];
  let window: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    window = windowOf(sizes, start, most);
    const [critical, inverseNu] = fitter(sizes, window, start)(whole).parameters;
    start = [critical, clamp(inverseNu, 0.1, 5)];
  }
  const fit = fitter(sizes, window, start);
  const {
    parameters: [critical, inverseNu],
    chiSquared,
  } = fit(whole);
  if (!(chiSquared >= 0 && inverseNu > 0 && window[POINTS - 1] > window[0])) return undefined;

  const redrawn = sizes[0].redraws.map(
    (_, k) => fit(sizes.map(({ redraws }) => redraws[k])).parameters,
  );
  const quality = chiSquared / (POINTS * (sizes.length - 1));
  // Where the curves do not collapse within their errors, the errors are scaled up until they do.
  const errorOf = (k: number): number =>
    bootstrapError(redrawn.map((own) => own[k])) * Math.sqrt(Math.max(1, quality));
  return {
    observable,
    sides: sizes.map(({ side }) => side),
    t_c: { mean: critical, error: errorOf(0) },
    nu: { mean: 1 / inverseNu, error: errorOf(1) / square(inverseNu) },
    window: Math.max(-window[0], window[POINTS - 1]) * exp(inverseNu * log(sizes[0].side)),
    quality,
  };
}
