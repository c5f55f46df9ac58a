// The structure of the last species: the large particles of a mixture.

import { cosTurns, lastAtMost, square } from '../../base/math.js';
import type { Cells } from './cells.js';
import { cube, GRID, pairCount, type Fluid } from './fluid.js';

/**
 * S(k) at k = 2π/L, averaged over the axes: the slowest mode of the density. Reflecting the whole
 * box leaves it as it is, so a cluster that holds everything gains nothing by it.
 */
export function structureFactor({ species }: Fluid, state: Int32Array): number {
  const { first, end, count } = species[species.length - 1];
  let total = 0;
  for (let axis = 0; axis < 3; axis++) {
    let real = 0;
    let imaginary = 0;
    for (let i = first; i < end; i++) {
      const turns = state[3 * i + axis] / GRID;
      const cosine = cosTurns(turns);
      real += cosine;
      // A root costs far less than a second series.
      imaginary += Math.sign(turns) * Math.sqrt(Math.abs(1 - cosine * cosine));
    }
    total += square(real) + square(imaginary);
  }
  return total / (3 * count);
}

/** g(r) between each two `edges`: the pairs there, over those of an ideal gas of as many particles. */
export function pairDistribution(fluid: Fluid, cells: Cells[], edges: number[]): number[] {
  const a = cells.length - 1;
  const list = cells[a];
  const bins = edges.length - 1;
  const squareOfEdge = (bin: number): number => square(edges[bin]);
  const counts = new Array<number>(bins).fill(0);
  for (let i = fluid.species[a].first; i < fluid.species[a].end; i++) {
    const count = list.around(i, edges[bins]);
    for (let k = 0; k < count; k++)
      if (list.found[k] > i && list.squares[k] >= squareOfEdge(0))
        counts[lastAtMost(bins, squareOfEdge, list.squares[k])]++;
  }
  return counts.map((count, bin) => {
    const shell = ((4 * Math.PI) / 3) * (cube(edges[bin + 1]) - cube(edges[bin]));
    return (count * fluid.volume) / (pairCount(fluid, a, a) * shell);
  });
}
