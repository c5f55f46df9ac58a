import { forEachBond, latticeSize, periodOf, type Geometry } from '../../model/lattice.js';

export interface Graph {
  sites: number;
  /** A site's neighbours are from first[site] up to first[site + 1], once for each bond. */
  first: Int32Array;
  neighbours: Int32Array;
  /** The most bonds that a site has. */
  degree: number;
  /** J: 1, or 1/N on a complete graph, as for Ising spins. */
  coupling: number;
}

export function graphOf(geometry: Geometry): Graph {
  const { sites, bonds } = latticeSize(geometry);
  const first = new Int32Array(sites + 1);
  forEachBond(geometry, (site, other) => {
    first[site + 1]++;
    first[other + 1]++;
  });
  let degree = 0;
  for (let site = 0; site < sites; site++) {
    degree = Math.max(degree, first[site + 1]);
    first[site + 1] += first[site];
  }
  const neighbours = new Int32Array(2 * bonds);
  const next = first.slice();
  forEachBond(geometry, (site, other) => {
    neighbours[next[site]++] = other;
    neighbours[next[other]++] = site;
  });
  const coupling = geometry.lattice === 'complete' ? 1 / sites : 1;
  return { sites, first, neighbours, degree, coupling };
}

/** The longest side, and the step in site numbers along each axis that has it. */
export function longestAxes(shape: number[]): { side: number; strides: number[] } {
  const period = periodOf({ lattice: 'hypercubic', boundary: 'periodic', shape });
  // A single site has no axis.
  return period ?? { side: 1, strides: [] };
}
