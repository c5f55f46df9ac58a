// The O(n) ferromagnet, E = −J Σ S·S′. A state is a unit vector of n components for each site.

import * as z from 'zod';
import { maximum } from '../../base/math.js';
import { withCommas } from '../../base/text.js';
import { complain, listOf, whole } from '../../config/fields.js';
import type { Model } from '../../custom/interface.js';
import { latticeSize } from '../../model/lattice.js';
import { modelKind } from '../kind.js';
import { graphOf, type Graph } from '../lattices/graph.js';
import { checkGeometry, geometryKeys, MAX_SITES } from '../lattices/keys.js';
import { fluctuationsOf } from '../lattices/order.js';
import { Correlations } from './correlations.js';
import { improvedEstimators, plainEstimators } from './estimators.js';
import { LocalMoves } from './local.js';
import { Reflections } from './reflections.js';
import { dot, drawUnit } from './sphere.js';

/** A state of 512 MiB. */
const MAX_COMPONENTS = 1 << 26;

function energyOf(state: Float64Array, n: number, graph: Graph): number {
  const { sites, first, neighbours, coupling } = graph;
  let total = 0;
  for (let site = 0; site < sites; site++) {
    for (let k = first[site], end = first[site + 1]; k < end; k++)
      if (neighbours[k] > site) total -= dot(n, state, site * n, state, neighbours[k] * n);
  }
  return coupling * total;
}

export const vector = modelKind({
  keys: {
    n: whole(2, 64),
    ...geometryKeys,
    distances: listOf(whole(1, MAX_SITES), 'a list of distances, such as [1, 4, 16]').optional(),
    improved_estimators: z.boolean({ error: 'must be true or false' }).default(false),
  },

  check({ n, distances, ...geometry }, context) {
    checkGeometry(geometry, context);
    if (n * latticeSize(geometry).sites > MAX_COMPONENTS) {
      const most = withCommas(MAX_COMPONENTS);
      complain(
        context,
        ['shape'],
        `gives more than ${most} components. Make it or model.n smaller`,
      );
    }
    if (distances === undefined) return;
    const refuse = (message: string): void => complain(context, ['distances'], message);
    const side = maximum(geometry.shape);
    if (geometry.lattice === 'complete') refuse('has no meaning on a complete graph. Remove it');
    else if (maximum(distances) >= side)
      refuse(`must all be below the longest side, ${side}. Remove those that are not`);
    else if (new Set(distances).size < distances.length)
      refuse('has a distance twice. Remove one of them');
  },

  create({ n, distances = [], improved_estimators: improve, ...geometry }): Model<Float64Array> {
    const graph = graphOf(geometry);
    const { sites } = graph;
    const local = new LocalMoves(graph, n);
    const reflections = new Reflections(graph, n);
    const plain = plainEstimators(n, sites, new Correlations(geometry, distances));
    const improved = improvedEstimators(
      n,
      reflections,
      new Correlations(geometry, distances, '_improved'),
    );
    return {
      sites,
      state: new Float64Array(sites * n),
      // Each spin's sphere has the measure 1.
      start: { beta: 0, logZ: 0 },
      initialise(state, random) {
        for (let site = 0; site < sites; site++) drawUnit(n, state, site * n, random);
      },
      sweep: local.metropolis,
      moves: {
        metropolis: local.metropolis,
        'over-relaxation': local.overRelaxation,
        'swendsen-wang': reflections.swendsenWang,
        wolff: reflections.wolff,
      },
      energy: (state) => energyOf(state, n, graph),
      measure: improve
        ? (state, beta, random) => improved(state, beta, random, plain(state))
        : plain,
      derive: (means, beta) => ({ ...fluctuationsOf(means, beta, sites), chi: sites * means.m2 }),
    };
  },
});
