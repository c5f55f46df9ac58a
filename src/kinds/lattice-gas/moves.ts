// In both moves `attraction` is the ε of E = −ε Σ n n′, and the lattice is periodic.

import { exp } from '../../base/math.js';
import type { Random, Update } from '../../custom/interface.js';
import { Clusters } from '../lattices/clusters.js';
import type { Graph } from '../lattices/graph.js';

/** The particles beside a site, once for each bond. */
export function contacts(state: Uint8Array, site: number, { first, neighbours }: Graph): number {
  let count = 0;
  for (let k = first[site], end = first[site + 1]; k < end; k++) count += state[neighbours[k]];
  return count;
}

/** Tries to exchange the ends of a random bond, as many times as there are sites. */
export function kawasaki(graph: Graph, attraction: number): Update<Uint8Array> {
  const { sites, neighbours, degree } = graph;
  const chances = new Float64Array(degree + 1);
  return (state, beta, random) => {
    for (let cost = 1; cost <= degree; cost++) chances[cost] = exp(-beta * cost);
    for (let attempt = 0; attempt < sites; attempt++) {
      const end = random.below(neighbours.length);
      const site = Math.floor(end / degree);
      const other = neighbours[end];
      if (state[site] === state[other]) continue;
      const from = state[site] === 1 ? site : other;
      const to = site + other - from;
      // Lifted off the lattice, the particle is not its own neighbour.
      state[from] = 0;
      const cost = attraction * (contacts(state, from, graph) - contacts(state, to, graph));
      state[cost <= 0 || random.uniform() < chances[cost] ? to : from] = 1;
    }
  };
}

/** The point reflection x → a + b − x, which exchanges the sites a and b. */
class Mirror {
  private readonly sides: Int32Array;
  private readonly sums: Int32Array;

  constructor(shape: number[]) {
    this.sides = Int32Array.from(shape);
    this.sums = new Int32Array(shape.length);
  }

  placeBetween(a: number, b: number): void {
    for (let axis = 0; axis < this.sides.length; axis++) {
      const side = this.sides[axis];
      this.sums[axis] = (a + b) % side;
      a = Math.floor(a / side);
      b = Math.floor(b / side);
    }
  }

  imageOf(site: number): number {
    let image = 0;
    for (let axis = 0, stride = 1; axis < this.sides.length; axis++) {
      const side = this.sides[axis];
      const later = (site / side) | 0;
      const x = this.sums[axis] - (site - later * side);
      image += stride * (x < 0 ? x + side : x);
      stride *= side;
      site = later;
    }
    return image;
  }
}

function drawSite(state: Uint8Array, occupation: number, random: Random): number {
  for (;;) {
    const site = random.below(state.length);
    if (state[site] === occupation) return site;
  }
}

/**
 * The geometric cluster of Heringa and Blöte: sites trade places with their images in a point.
 * The point lies midway between a random particle and a random hole, on a site or between sites.
 * Any such pair may then be a cluster by itself, so nothing but the particle number is conserved.
 */
export function geometric(graph: Graph, shape: number[], attraction: number): Update<Uint8Array> {
  const clusters = new Clusters(graph);
  const mirror = new Mirror(shape);
  const { labels, members } = clusters;
  return (state, beta, random) => {
    const seed = drawSite(state, 1, random);
    mirror.placeBetween(seed, drawSite(state, 0, random));
    const broken = exp(-beta);
    // The cluster lists one site of each pair, and each bond stands for its image too. To exchange
    // only the first pair costs ε (n − n′)(m − m′): ε if site and other are alike, and −ε if not.
    const size = clusters.single(seed, (site, other) => {
      if ((state[site] === state[other]) !== attraction > 0) return false;
      const image = mirror.imageOf(other);
      // A pair of equals, such as a site that is its own image, has nothing to exchange.
      return state[image] !== state[other] && labels[image] === 0 && random.uniform() > broken;
    });
    for (let k = 0; k < size; k++) {
      state[members[k]] ^= 1;
      state[mirror.imageOf(members[k])] ^= 1;
    }
  };
}
