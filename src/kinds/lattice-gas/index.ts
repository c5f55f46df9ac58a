// A fixed number of particles on a periodic lattice, E = −ε Σ n n′. A state is n, 0 or 1, by site.

import { log } from '../../base/math.js';
import { withCommas } from '../../base/text.js';
import { complain, oneOf, whole } from '../../config/fields.js';
import type { Model } from '../../custom/interface.js';
import { latticeSize, type Geometry } from '../../model/lattice.js';
import { modelKind } from '../kind.js';
import { graphOf } from '../lattices/graph.js';
import { checkGeometry, geometryKeys, MAX_SITES } from '../lattices/keys.js';
import { contacts, geometric, kawasaki } from './moves.js';
import { structureFactors } from './structure.js';

/** Only on a torus is every point the centre of a reflection. */
function torus({ lattice, shape }: Omit<Geometry, 'boundary'>): Geometry {
  return { lattice, shape, boundary: 'periodic' };
}

function logBinomial(total: number, chosen: number): number {
  let sum = 0;
  for (let k = 1; k <= chosen; k++) sum += log((total - chosen + k) / k);
  return sum;
}

export const latticeGas = modelKind({
  keys: {
    lattice: oneOf(['hypercubic', 'triangular']).default('hypercubic'),
    shape: geometryKeys.shape,
    particles: whole(1, MAX_SITES),
    interaction: oneOf(['attractive', 'repulsive']).default('attractive'),
  },

  check(keys, context) {
    checkGeometry(torus(keys), context);
    const { sites } = latticeSize(torus(keys));
    if (keys.particles >= sites) {
      const mend = 'Lower it, or make model.shape larger';
      complain(
        context,
        ['particles'],
        `must be below the number of sites, ${withCommas(sites)}. ${mend}`,
      );
    }
  },

  create(keys): Model<Uint8Array> {
    const graph = graphOf(torus(keys));
    const { sites } = graph;
    const attraction = keys.interaction === 'attractive' ? 1 : -1;
    const sweep = kawasaki(graph, attraction);
    return {
      sites,
      state: new Uint8Array(sites),
      start: { beta: 0, logZ: logBinomial(sites, keys.particles) },
      initialise(state, random) {
        for (let site = 0, left = keys.particles; left > 0; site++) {
          state[site] = Number(random.below(sites - site) < left);
          left -= state[site];
        }
      },
      sweep,
      moves: { kawasaki: sweep, geometric: geometric(graph, keys.shape, attraction) },
      energy(state) {
        let ends = 0;
        for (let site = 0; site < sites; site++)
          ends -= attraction * state[site] * contacts(state, site, graph);
        return ends / 2;
      },
      measure: structureFactors(torus(keys), sites),
      describe: (state) => state.join(''),
    };
  },
});
