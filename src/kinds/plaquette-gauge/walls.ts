// The geometry of a periodic cubic lattice. Sites are numbered with the first axis running fastest.
// Edge 3x + a runs from site x along axis a. Cube x and wall 3x + a, which is normal to that axis,
// have x as their lowest corner.

import { prefixSums } from '../../base/math.js';
import { forEachBond } from '../../model/lattice.js';

export interface Walls {
  shape: number[];
  cubes: number;
  /** Of walls, and of edges too. */
  count: number;
  /** The cubes, and after them the planes. In a physical state the walls of each multiply to +1. */
  constraints: number;
  /** Four for each edge: the walls that it borders. */
  ofEdge: Int32Array;
  /** Six for each cube. */
  ofCube: Int32Array;
  /** Three constraints for each wall: the cubes on its two sides, and its plane. */
  touched: Int32Array;
}

export function wallsOf(shape: number[]): Walls {
  const cubes = shape[0] * shape[1] * shape[2];
  const count = 3 * cubes;
  const planesBefore = prefixSums(shape);
  const [ofEdge, ofCube, touched] = [4, 2, 3].map((each) => new Int32Array(each * count));
  forEachBond({ lattice: 'hypercubic', shape, boundary: 'periodic' }, (site, next, at, axis) => {
    const [near, far] = [3 * site + axis, 3 * next + axis];
    ofCube.set([near, far], 2 * near);
    touched[3 * near] = touched[3 * far + 1] = site;
    touched[3 * near + 2] = cubes + planesBefore[axis] + at[axis];
    // Two walls hold the bond. Each has an edge across it at either of its ends.
    for (const turn of [0, 1]) {
      const across = (axis + 1 + turn) % 3;
      const wall = 3 * site + 3 - axis - across;
      ofEdge[4 * (3 * site + across) + 2 * turn] = wall;
      ofEdge[4 * (3 * next + across) + 2 * turn + 1] = wall;
    }
  });
  return { shape, cubes, count, constraints: cubes + planesBefore[3], ofEdge, ofCube, touched };
}

export function flipEdge(state: Int8Array, ofEdge: Int32Array, edge: number): void {
  for (let k = 4 * edge; k < 4 * edge + 4; k++) state[ofEdge[k]] *= -1;
}

/** Fills in each constraint's product, and returns the paper's D: twice the number that are −1. */
export function findDefects({ count, touched }: Walls, state: Int8Array, signs: Int8Array): number {
  signs.fill(1);
  for (let wall = 0; wall < count; wall++) {
    const value = state[wall];
    signs[touched[3 * wall]] *= value;
    signs[touched[3 * wall + 1]] *= value;
    signs[touched[3 * wall + 2]] *= value;
  }
  let defects = 0;
  for (let k = 0; k < signs.length; k++) defects += 1 - signs[k];
  return defects;
}
