// Ground-state energies per spin, taken to L = ∞ by e(L) = e_∞ + a L^(−b).

import { exp, log, range } from '../base/math.js';
import type { ModelConfig } from '../config/model.js';
import { normal } from '../random/distributions.js';
import { Stream, streamKey } from '../random/streams.js';
import { bootstrapError, REDRAWS } from '../stats/bootstrap.js';
import { leastSquares } from '../stats/least-squares.js';
import type { Extrapolation } from './findings.js';

/** The leading correction: a surface, the SK model's N^(−2/3), or else a term of order one in the total. */
export function usualExponent(model: ModelConfig): number {
  if (!('shape' in model) || model.lattice === 'complete') return 2 / 3;
  return model.boundary === 'open' ? 1 : model.shape.filter((side) => side > 1).length;
}

/** With `isFree`, the exponent is only where the fit starts. */
export function extrapolate(
  points: Extrapolation['points'],
  exponent: number,
  isFree: boolean,
): Extrapolation {
  // Against the smallest size, amplitude and exponent are all but uncorrelated.
  const smallest = points[0].side;
  const fit = (energies: number[], start: number[]): ReturnType<typeof leastSquares> =>
    leastSquares(
      ([limit, rise, power = exponent]) =>
        points.map(
          ({ side, energy_per_spin: { error } }, k) =>
            (limit + rise * exp(power * log(smallest / side)) - energies[k]) / error,
        ),
      start,
    );
  const means = points.map(({ energy_per_spin }) => energy_per_spin.mean);
  const held = fit(means, [means[means.length - 1], 0]);
  const { parameters, chiSquared } = isFree ? fit(means, [...held.parameters, exponent]) : held;

  const stream = new Stream(streamKey(0, 'bootstrap', 0));
  const named = ([limit, rise, power = exponent]: number[]): number[] => [
    limit,
    rise * exp(power * log(smallest)),
    power,
  ];
  const redrawn = range(REDRAWS).map(() => {
    const energies = points.map(
      ({ energy_per_spin: { mean, error } }) => mean + error * normal(stream),
    );
    return named(fit(energies, parameters).parameters);
  });
  const [energy_per_spin, amplitude, power] = named(parameters).map((mean, k) => ({
    mean,
    error: bootstrapError(redrawn.map((own) => own[k])),
  }));
  return {
    points,
    energy_per_spin,
    amplitude,
    exponent: isFree ? power : { mean: exponent, error: 0 },
    chi_squared: chiSquared,
    degrees_of_freedom: points.length - parameters.length,
  };
}
