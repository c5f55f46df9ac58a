// The virial of hard cores, σ Σ δ(r − σ), with no extrapolation and no bias.
//
// Hold all particles but one, and let that slide along an axis. It is spread evenly over the free
// stretch between two contacts, so its density at either is 1 / length, and the axis's part of the
// virial is that times the distance along the axis of the two centres at contact. To keep the search
// short, an end counts only from within a window, and the length is cut to the window.

import { exp } from '../../base/math.js';
import type { Cells } from './cells.js';
import { tailSum } from './energy.js';
import type { Fluid } from './fluid.js';

/** In diameters of the sliding particle. It changes the noise and the cost, and not the mean. */
const WINDOW = 0.5;

/** The cell lists must hold the state. */
export class Contacts {
  /** For each of the six directions: the free path, and the species and the lever at its end. */
  private readonly paths = new Float64Array(6);
  private readonly blockers = new Int32Array(6);
  private readonly levers = new Float64Array(6);
  private readonly offset = new Float64Array(3);
  private readonly point = new Int32Array(3);

  constructor(
    private readonly fluid: Fluid,
    private readonly cells: Cells[],
  ) {}

  /** By the two species. An unlike pair is in the row of the small one, which slides farther. */
  virials(state: Int32Array, beta: number): number[][] {
    const { species, pairs } = this.fluid;
    const { paths, blockers, levers } = this;
    return species.map(({ first, end, diameter }, a) => {
      const window = WINDOW * diameter;
      const sums = species.map(() => 0);
      for (let i = first; i < end; i++) {
        this.findPaths(state, a, i, window);
        for (let way = 0; way < 6; way++) {
          const b = blockers[way];
          if (paths[way] >= window || b < a) continue;
          const length = Math.min(paths[way] + paths[way ^ 1], window);
          const weight = pairs[a][a].hasTail ? exp(-beta * this.climb(state, a, i, way)) : 1;
          // A like pair is counted from both sides.
          sums[b] += ((a === b ? 0.5 : 1) * weight * levers[way]) / length;
        }
      }
      return sums;
    });
  }

  private findPaths(state: Int32Array, a: number, i: number, window: number): void {
    const { cells, paths, blockers, levers, offset } = this;
    const { pairs, unit, box } = this.fluid;
    paths.fill(window);
    for (let b = 0; b < cells.length; b++) {
      const { diameter, core } = pairs[a][b];
      const { found, squares } = cells[b];
      const count = cells[b].around(i, diameter + window);
      for (let k = 0; k < count; k++) {
        for (let axis = 0; axis < 3; axis++)
          offset[axis] = ((state[3 * found[k] + axis] - state[3 * i + axis]) | 0) * unit;
        for (let way = 0; way < 6; way++) {
          const along = way & 1 ? -offset[way >> 1] : offset[way >> 1];
          const lever2 = core - squares[k] + along * along;
          if (lever2 <= 0) continue;
          const lever = Math.sqrt(lever2);
          // In a small box, the image of a particle behind may be close ahead.
          const path = (along > 0 ? along : along + box) - lever;
          if (path >= paths[way]) continue;
          paths[way] = path;
          blockers[way] = b;
          levers[way] = lever;
        }
      }
    }
  }

  /** With a tail the spread is not even: this is the energy at the contact, less that at present. */
  private climb(state: Int32Array, a: number, i: number, way: number): number {
    const { point } = this;
    const pair = this.fluid.pairs[a][a];
    const list = this.cells[a];
    for (let axis = 0; axis < 3; axis++) point[axis] = state[3 * i + axis];
    point[way >> 1] += ((way & 1 ? -1 : 1) * this.paths[way]) / this.fluid.unit;
    const there = tailSum(pair, list, list.near(point[0], point[1], point[2], pair.range, i, 0));
    return there - tailSum(pair, list, list.around(i, pair.range));
  }
}
