// ⟨S·S′⟩ is a sum over the axes of any orthonormal frame. Niedermayer's improved estimators average
// each axis's term over all reflections of its clusters, which leaves the pairs within a cluster.

import { range, square } from '../../base/math.js';
import type { Random } from '../../custom/interface.js';
import { momentsOf } from '../lattices/order.js';
import type { Correlations } from './correlations.js';
import type { Reflections } from './reflections.js';
import { drawUnit } from './sphere.js';

type Measured = Record<string, number>;

export function plainEstimators(
  n: number,
  sites: number,
  correlations: Correlations,
): (state: Float64Array) => Measured {
  const component = new Float64Array(sites);
  const alike = new Int32Array(sites);
  return (state) => {
    let m2 = 0;
    correlations.clear();
    for (let c = 0; c < n; c++) {
      let total = 0;
      for (let site = 0; site < sites; site++) total += component[site] = state[site * n + c];
      m2 += square(total / sites);
      correlations.add(component, alike);
    }
    return correlations.enter(momentsOf(m2));
  };
}

/** Draws clusters along each axis of a random frame, flips none, and adds its fields to `found`. */
export function improvedEstimators(
  n: number,
  reflections: Reflections,
  correlations: Correlations,
): (state: Float64Array, beta: number, random: Random, found: Measured) => Measured {
  const { projections, clusters } = reflections;
  const frame = new Float64Array(n * n);
  const axes = range(n).map((c) => frame.subarray(c * n, (c + 1) * n));
  return (state, beta, random, found) => {
    let squares = 0;
    correlations.clear();
    for (let c = 0; c < n; c++) {
      drawUnit(n, frame, c * n, random, 0);
      reflections.divide(state, axes[c], beta, random, (from, to) => {
        let total = 0;
        for (let k = from; k < to; k++) total += projections[clusters.members[k]];
        squares += total * total;
      });
      correlations.add(projections, clusters.labels);
    }
    found.chi_improved = squares / projections.length;
    return correlations.enter(found);
  };
}
