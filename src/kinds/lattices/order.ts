// The fields of an order parameter, under the names and formulas of the Ising model's.

import { square } from '../../base/math.js';

export function momentsOf(m2: number): Record<string, number> {
  return { abs_magnetization: Math.sqrt(m2), m2, m4: m2 * m2 };
}

export function fluctuationsOf(
  { abs_magnetization: m, m2, m4 }: Record<string, number>,
  beta: number,
  sites: number,
): Record<string, number> {
  return { susceptibility: beta * sites * (m2 - m * m), binder_m: (3 - m4 / square(m2)) / 2 };
}
