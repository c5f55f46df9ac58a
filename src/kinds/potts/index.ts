// The q-state Potts ferromagnet, E = −J Σ δ(s, s′). A state is a colour for each site.

import { log, square } from '../../base/math.js';
import { whole } from '../../config/fields.js';
import type { Model } from '../../custom/interface.js';
import { modelKind } from '../kind.js';
import { graphOf, type Graph } from '../lattices/graph.js';
import { checkGeometry, geometryKeys } from '../lattices/keys.js';
import { fluctuationsOf, momentsOf } from '../lattices/order.js';
import { clusterMoves, heatBath } from './moves.js';

function energyOf(state: Uint8Array, { sites, first, neighbours, coupling }: Graph): number {
  let ends = 0;
  for (let site = 0; site < sites; site++) {
    for (let k = first[site], end = first[site + 1]; k < end; k++)
      ends -= Number(state[neighbours[k]] === state[site]);
  }
  return (coupling * ends) / 2;
}

/** The square of the mean spin, with the q colours as the corners of a regular simplex. */
function orderOf(state: Uint8Array, counts: Int32Array): number {
  const [q, sites] = [counts.length, state.length];
  counts.fill(0);
  for (let site = 0; site < sites; site++) counts[state[site]]++;
  let squares = 0;
  for (let colour = 0; colour < q; colour++) squares += square(counts[colour]);
  return (q * squares - square(sites)) / ((q - 1) * square(sites));
}

export const potts = modelKind({
  keys: { q: whole(2, 256), ...geometryKeys },
  check: checkGeometry,

  create({ q, ...geometry }): Model<Uint8Array> {
    const graph = graphOf(geometry);
    const { sites } = graph;
    const counts = new Int32Array(q);
    const sweep = heatBath(graph, q);
    return {
      sites,
      state: new Uint8Array(sites),
      start: { beta: 0, logZ: sites * log(q) },
      initialise(state, random) {
        for (let site = 0; site < sites; site++) state[site] = random.below(q);
      },
      sweep,
      moves: { 'heat-bath': sweep, ...clusterMoves(graph, q) },
      energy: (state) => energyOf(state, graph),
      measure: (state) => momentsOf(orderOf(state, counts)),
      derive: (means, beta) => fluctuationsOf(means, beta, sites),
    };
  },
});
