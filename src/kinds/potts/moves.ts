import { exp } from '../../base/math.js';
import type { Random, Update } from '../../custom/interface.js';
import { Clusters, type Joins } from '../lattices/clusters.js';
import type { Graph } from '../lattices/graph.js';

/**
 * Draws each site's colour in turn, in a time that does not grow with q: all colours have the
 * weight of one that no neighbour has, and those of the neighbours have an excess on top.
 */
export function heatBath(graph: Graph, q: number): Update<Uint8Array> {
  const { sites, first, neighbours, degree, coupling } = graph;
  const counts = new Int32Array(q);
  const seen = new Uint8Array(q + 1);
  /** By how many fewer neighbours have a colour than have the commonest, so that none overflows. */
  const weights = new Float64Array(degree + 1).fill(1);

  return (state, beta, random) => {
    for (let k = 1; k <= degree; k++) weights[k] = exp(-beta * coupling * k);
    for (let site = 0; site < sites; site++) {
      let distinct = 0;
      let most = 0;
      for (let k = first[site], end = first[site + 1]; k < end; k++) {
        const colour = state[neighbours[k]];
        const count = ++counts[colour];
        seen[distinct] = colour;
        distinct += Number(count === 1);
        most = Math.max(most, count);
      }
      const least = weights[most];
      let total = q * least;
      for (let k = 0; k < distinct; k++) total += weights[most - counts[seen[k]]] - least;

      let rest = random.uniform() * total - q * least;
      // Rounding may reach q.
      let chosen = rest < 0 ? Math.min(Math.floor(-rest / least), q - 1) : 0;
      for (let k = 0; k < distinct; k++) {
        if (rest >= 0) chosen = seen[k];
        rest -= weights[most - counts[seen[k]]] - least;
        counts[seen[k]] = 0;
      }
      state[site] = chosen;
    }
  };
}

export function clusterMoves(graph: Graph, q: number): Record<string, Update<Uint8Array>> {
  const clusters = new Clusters(graph);

  function bonds(state: Uint8Array, beta: number, random: Random): Joins {
    const broken = exp(-beta * graph.coupling);
    return (site, other) => state[site] === state[other] && random.uniform() > broken;
  }

  function paint(state: Uint8Array, from: number, to: number, colour: number): void {
    for (let k = from; k < to; k++) state[clusters.members[k]] = colour;
  }

  return {
    'swendsen-wang'(state, beta, random) {
      clusters.all(bonds(state, beta, random), (from, to) =>
        paint(state, from, to, random.below(q)),
      );
    },
    wolff(state, beta, random) {
      const seed = random.below(graph.sites);
      // At β = 0 a cluster is one site. If it had to change, two colours would keep their parity.
      const shift = beta === 0 ? random.below(q) : 1 + random.below(q - 1);
      const size = clusters.single(seed, bonds(state, beta, random));
      paint(state, 0, size, (state[seed] + shift) % q);
    },
  };
}
