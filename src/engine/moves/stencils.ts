import type { Adjacency } from './adjacency.js';

/** The neighbours of a lattice in a byte for each site: the full table of a large one would miss every cache. */
export interface Stencils {
  degree: number;
  stencilOf: Uint8Array;
  /** For each stencil, WIDTH steps from a site to its neighbours, in the order of its entries. */
  steps: Int32Array;
}

const WIDTH = 8;
const MOST_STENCILS = 256;

/** Undefined unless all sites have the same few neighbours, in few arrangements. */
export function stencilsOf({ start, neighbour }: Adjacency, sites: number): Stencils | undefined {
  const degree = start[1];
  if (degree === 0 || degree > WIDTH) return undefined;
  const [stencilOf, steps] = [new Uint8Array(sites), new Int32Array(WIDTH * MOST_STENCILS)];
  const fits = (site: number, stencil: number): boolean => {
    for (let k = 0; k < degree; k++)
      if (site + steps[WIDTH * stencil + k] !== neighbour[degree * site + k]) return false;
    return true;
  };
  for (let site = 0, count = 0, stencil = 0; site < sites; site++) {
    if (start[site + 1] !== degree * (site + 1)) return undefined;
    if (stencil === count || !fits(site, stencil))
      for (stencil = 0; stencil < count && !fits(site, stencil);) stencil++;
    if (stencil === count) {
      if (count++ === MOST_STENCILS) return undefined;
      for (let k = 0; k < degree; k++)
        steps[WIDTH * stencil + k] = neighbour[degree * site + k] - site;
    }
    stencilOf[site] = stencil;
  }
  return { degree, stencilOf, steps };
}
