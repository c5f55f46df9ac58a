// Wolff's embedding: the signs of the spins' projections on an axis are Ising spins, with the
// couplings J |a a′|. To flip one is to reflect the spin in the plane normal to the axis.

import { exp } from '../../base/math.js';
import type { Random, Update } from '../../custom/interface.js';
import { Clusters } from '../lattices/clusters.js';
import type { Graph } from '../lattices/graph.js';
import { dot, drawUnit } from './sphere.js';

/** `cost` is β times the energy that the bond would gain if one end alone were reflected. */
function freezes(cost: number, random: Random): boolean {
  return cost > 0 && random.uniform() > exp(-cost);
}

export class Reflections {
  readonly clusters: Clusters;
  readonly projections: Float64Array;
  private readonly axis: Float64Array;

  constructor(
    private readonly graph: Graph,
    private readonly n: number,
  ) {
    this.clusters = new Clusters(graph);
    this.projections = new Float64Array(graph.sites);
    this.axis = new Float64Array(n);
  }

  readonly wolff: Update<Float64Array> = (state, beta, random) => {
    const { n, axis, projections } = this;
    const strength = 2 * beta * this.graph.coupling;
    drawUnit(n, axis, 0, random);
    const seed = random.below(this.graph.sites);
    // Only the sites that the cluster touches are projected.
    projections[seed] = dot(n, state, seed * n, axis, 0);
    const size = this.clusters.single(seed, (site, other) => {
      projections[other] = dot(n, state, other * n, axis, 0);
      return freezes(strength * projections[site] * projections[other], random);
    });
    this.reflect(state, 0, size);
  };

  readonly swendsenWang: Update<Float64Array> = (state, beta, random) => {
    drawUnit(this.n, this.axis, 0, random);
    this.divide(state, this.axis, beta, random, (from, to) => {
      if (random.uniform() < 0.5) this.reflect(state, from, to);
    });
  };

  /** Projects all spins on an axis, and visits each of their clusters. */
  divide(
    state: Float64Array,
    axis: Float64Array,
    beta: number,
    random: Random,
    visit: (from: number, to: number) => void,
  ): void {
    const { n, projections } = this;
    const strength = 2 * beta * this.graph.coupling;
    for (let site = 0; site < projections.length; site++)
      projections[site] = dot(n, state, site * n, axis, 0);
    this.clusters.all(
      (site, other) => freezes(strength * projections[site] * projections[other], random),
      visit,
    );
  }

  private reflect(state: Float64Array, from: number, to: number): void {
    const { n, axis, projections } = this;
    for (let k = from; k < to; k++) {
      const site = this.clusters.members[k];
      for (let c = 0; c < n; c++) state[site * n + c] -= 2 * projections[site] * axis[c];
    }
  }
}
