// The moves of one spin in the field of its neighbours.

import { exp } from '../../base/math.js';
import type { Random, Update } from '../../custom/interface.js';
import type { Graph } from '../lattices/graph.js';
import { dot } from './sphere.js';

/** Over-relaxation gives Metropolis updates to one site in so many. */
const SITES_PER_UPDATE = 16;

export class LocalMoves {
  /** The sum of a site's neighbours. */
  private readonly field: Float64Array;

  constructor(
    private readonly graph: Graph,
    private readonly n: number,
  ) {
    this.field = new Float64Array(n);
  }

  readonly metropolis: Update<Float64Array> = (state, beta, random) => {
    for (let site = 0; site < this.graph.sites; site++) this.turn(state, site, beta, random);
  };

  /** The reflections keep the energy. The few Metropolis updates make the move ergodic. */
  readonly overRelaxation: Update<Float64Array> = (state, beta, random) => {
    const { sites } = this.graph;
    this.reflectAll(state);
    for (let k = 0; k < sites; k += SITES_PER_UPDATE)
      this.turn(state, random.below(sites), beta, random);
  };

  /** Reflects each spin in turn about its field. */
  reflectAll(state: Float64Array): void {
    const { n, field } = this;
    for (let site = 0; site < this.graph.sites; site++) {
      this.gather(state, site);
      const strength = dot(n, field, 0, field, 0);
      if (strength === 0) continue;
      const scale = (2 * dot(n, state, site * n, field, 0)) / strength;
      for (let c = 0; c < n; c++) state[site * n + c] = scale * field[c] - state[site * n + c];
    }
  }

  private gather(state: Float64Array, site: number): void {
    const { n, field } = this;
    const { first, neighbours } = this.graph;
    for (let c = 0; c < n; c++) {
      let total = 0;
      for (let k = first[site], end = first[site + 1]; k < end; k++)
        total += state[neighbours[k] * n + c];
      field[c] = total;
    }
  }

  /** Proposes a rotation in the plane of each two successive components. Together they give all. */
  private turn(state: Float64Array, site: number, beta: number, random: Random): void {
    const { n, field } = this;
    const strength = beta * this.graph.coupling;
    this.gather(state, site);
    for (let c = 0, at = site * n; c < n - 1; c++, at++) {
      const x = state[at];
      const y = state[at + 1];
      // Turned by θ, the spin has −βE = along cos θ + across sin θ, and a constant.
      const along = strength * (x * field[c] + y * field[c + 1]);
      const across = strength * (x * field[c + 1] - y * field[c]);
      // No turn changes this amplitude, so a step that is fitted to it stays symmetric.
      const amplitude = Math.sqrt(along * along + across * across);
      const t = (4 * random.uniform() - 2) / Math.sqrt(1 + 2 * amplitude); // tan(θ/2)
      const sin = (2 * t) / (1 + t * t);
      const cos = 1 - t * sin;
      const gain = sin * (across - t * along);
      if (gain < 0 && random.uniform() > exp(gain)) continue;
      state[at] = cos * x - sin * y;
      state[at + 1] = sin * x + cos * y;
    }
  }
}
