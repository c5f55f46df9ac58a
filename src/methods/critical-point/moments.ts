// Averages at a β near the one that was run, from Taylor series in the moments of the energy.

import { range, square } from '../../base/math.js';

/** The powers of the energy from 0 on, times each of 1, m² and m⁴. */
export const POWERS = 9;
export const MOMENT_SUMS = 3 * POWERS;

export function addMoments(sums: Float64Array, energy: number, m2: number): void {
  for (let k = 0, term = 1; k < POWERS; k++, term *= energy) {
    sums[k] += term;
    sums[POWERS + k] += term * m2;
    sums[2 * POWERS + k] += term * m2 * m2;
  }
}

export interface Moments {
  energy: number;
  variance: number;
  m2: number;
  /** ⟨m⁴⟩/⟨m²⟩², and its derivative by β. */
  u: number;
  slope: number;
}

/** At `shift` more than the β of the sums. It holds while the shift is below about 1/σ_E. */
export function momentsAt(sums: number[], shift: number): Moments {
  /** Σ m^2n E^power e^(−shift E) */
  const series = (n: number, power: number): number => {
    let total = 0;
    for (let k = POWERS - 1 - power; k >= 0; k--)
      total = sums[n * POWERS + power + k] - (shift * total) / (k + 1);
    return total;
  };
  const [z, m2, m4] = range(3).map((n) => series(n, 0));
  const [energy, withM2, withM4] = range(3).map((n) => series(n, 1) / series(n, 0));
  const u = (m4 * z) / square(m2);
  return {
    energy,
    variance: Math.max(0, series(0, 2) / z - square(energy)),
    m2: m2 / z,
    u,
    slope: u * (2 * withM2 - withM4 - energy),
  };
}
