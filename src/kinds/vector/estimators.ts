// ⟨S·S′⟩ is a sum over the axes of any orthonormal frame. Niedermayer's improved estimators average
// each axis's term over all reflections of its clusters, which leaves the pairs within a cluster.

import { range, square } from '../../base/math.js';
import type { Random } from '../../custom/interface.js';
import type { Geometry } from '../../model/lattice.js';
import { longestAxes } from '../lattices/graph.js';
import { momentsOf } from '../lattices/order.js';
import type { Reflections } from './reflections.js';
import { drawUnit } from './sphere.js';

type Measured = Record<string, number>;

/** The mean of a a′ over the pairs at a distance, where pairs of unlike labels count as 0. */
type Correlate = (values: Float64Array, labels: Int32Array, distance: number) => number;

export function correlator({ shape, boundary }: Geometry): Correlate {
  const { side, strides } = longestAxes(shape);
  return (values, labels, distance) => {
    const starts = boundary === 'periodic' ? side : side - distance;
    let total = 0;
    for (const stride of strides) {
      // The sites of a block agree in all later coordinates.
      const block = side * stride;
      for (let base = 0; base < values.length; base += block) {
        for (let site = base, end = base + starts * stride; site < end; site++) {
          let other = site + distance * stride;
          if (other >= base + block) other -= block;
          total += values[site] * values[other] * Number(labels[site] === labels[other]);
        }
      }
    }
    return total / (strides.length * (values.length / side) * starts);
  };
}

export function plainEstimators(
  n: number,
  sites: number,
  distances: number[],
  correlate: Correlate,
): (state: Float64Array) => Measured {
  const component = new Float64Array(sites);
  const alike = new Int32Array(sites);
  return (state) => {
    const found: Measured = {};
    let m2 = 0;
    for (let c = 0; c < n; c++) {
      let total = 0;
      for (let site = 0; site < sites; site++) total += component[site] = state[site * n + c];
      m2 += square(total / sites);
      for (const r of distances) add(found, `correlation_${r}`, correlate(component, alike, r));
    }
    return { ...momentsOf(m2), ...found };
  };
}

/** Draws clusters along each axis of a random frame, and flips none. */
export function improvedEstimators(
  n: number,
  reflections: Reflections,
  distances: number[],
  correlate: Correlate,
): (state: Float64Array, beta: number, random: Random) => Measured {
  const { projections, clusters } = reflections;
  const frame = new Float64Array(n * n);
  const axes = range(n).map((c) => frame.subarray(c * n, (c + 1) * n));
  return (state, beta, random) => {
    const found: Measured = {};
    for (let c = 0; c < n; c++) {
      let squares = 0;
      drawUnit(n, frame, c * n, random, 0);
      reflections.divide(state, axes[c], beta, random, (from, to) => {
        let total = 0;
        for (let k = from; k < to; k++) total += projections[clusters.members[k]];
        squares += total * total;
      });
      add(found, 'chi_improved', squares / projections.length);
      for (const r of distances)
        add(found, `correlation_${r}_improved`, correlate(projections, clusters.labels, r));
    }
    return found;
  };
}

function add(found: Measured, name: string, term: number): void {
  found[name] = (found[name] ?? 0) + term;
}
