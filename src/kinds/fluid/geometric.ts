// The generalized geometric cluster algorithm of Liu and Luijten (Luijten 2006, section 4).
// A particle is reflected through a pivot. Each other one follows with the chance 1 − exp(−βΔ),
// where Δ is what their pair's energy would rise by if it stayed. Nothing is rejected.

import { exp } from '../../base/math.js';
import type { Random } from '../../custom/interface.js';
import type { Cells } from './cells.js';
import { displaced, speciesOf, type Fluid } from './fluid.js';
import type { Pair } from './pair.js';

/** The cell lists must hold the state. */
export class Geometric {
  /** They are out of the cell lists while the cluster grows, so none can join twice. */
  private readonly members: Int32Array;
  private size = 0;
  /** Twice the pivot: the image of x is mirror − x. */
  private readonly mirror = new Int32Array(3);
  private readonly reach: number;

  /** The pivot is in a cube of side `pivotRange` around the seed. Half the box leaves it unbiased. */
  constructor(
    private readonly fluid: Fluid,
    private readonly cells: Cells[],
    pivotRange: number,
  ) {
    this.members = new Int32Array(fluid.particles);
    this.reach = pivotRange / fluid.unit;
  }

  /** Grows one cluster and reflects it. */
  reflect(state: Int32Array, beta: number, random: Random): void {
    this.grow(state, beta, random);
    for (let k = 0; k < this.size; k++) {
      const at = 3 * this.members[k];
      for (let axis = 0; axis < 3; axis++) state[at + axis] = this.mirror[axis] - state[at + axis];
    }
    this.putBack();
  }

  /** The share of the particles in one cluster, which stays where it is. */
  share(state: Int32Array, beta: number, random: Random): number {
    this.grow(state, beta, random);
    this.putBack();
    return this.size / this.fluid.particles;
  }

  private grow(state: Int32Array, beta: number, random: Random): void {
    const { fluid, cells, members, mirror } = this;
    const seed = random.below(fluid.particles);
    for (let axis = 0; axis < 3; axis++) {
      const from = state[3 * seed + axis];
      mirror[axis] = from + displaced(from, this.reach, random);
    }
    this.size = 0;
    this.join(cells[speciesOf(fluid, seed)], seed);
    for (let k = 0; k < this.size && this.size < fluid.particles; k++) {
      const i = members[k];
      const pairs = fluid.pairs[speciesOf(fluid, i)];
      for (let b = 0; b < cells.length; b++)
        this.recruit(state, i, pairs[b], cells[b], beta, random);
    }
  }

  /** Tries the bonds from member `i` to one species. */
  private recruit(
    state: Int32Array,
    i: number,
    pair: Pair,
    list: Cells,
    beta: number,
    random: Random,
  ): void {
    const { found, squares } = list;
    const limit = pair.range * pair.range;
    const x = (this.mirror[0] - state[3 * i]) | 0;
    const y = (this.mirror[1] - state[3 * i + 1]) | 0;
    const z = (this.mirror[2] - state[3 * i + 2]) | 0;

    const met = list.near(x, y, z, pair.range, i, 0);
    for (let k = 0; k < met; k++) {
      const j = found[k];
      if (squares[k] < pair.core) {
        this.join(list, j);
        continue;
      }
      const before = this.squareTo(state, j, state[3 * i], state[3 * i + 1], state[3 * i + 2]);
      const rise = pair.tail(squares[k]) - (before < limit ? pair.tail(before) : 0);
      if (bonds(rise, beta, random)) this.join(list, j);
    }

    if (!pair.attracts) return;
    const left = list.around(i, pair.range);
    for (let k = 0; k < left; k++) {
      // One that is in range of both places has had its chance.
      if (this.squareTo(state, found[k], x, y, z) < limit) continue;
      if (bonds(-pair.tail(squares[k]), beta, random)) this.join(list, found[k]);
    }
  }

  private join(list: Cells, i: number): void {
    list.remove(i);
    this.members[this.size++] = i;
  }

  private putBack(): void {
    const { fluid, cells, members } = this;
    for (let k = 0; k < this.size; k++) cells[speciesOf(fluid, members[k])].insert(members[k]);
  }

  /** To the last bit as a search of the cells has it. */
  private squareTo(state: Int32Array, j: number, x: number, y: number, z: number): number {
    const dx = (state[3 * j] - x) | 0;
    const dy = (state[3 * j + 1] - y) | 0;
    const dz = (state[3 * j + 2] - z) | 0;
    return (dx * dx + dy * dy + dz * dz) * (this.fluid.unit * this.fluid.unit);
  }
}

function bonds(rise: number, beta: number, random: Random): boolean {
  if (rise <= 0) return false;
  // 1 − exp(−x) is below x, which settles most weak bonds without the exponential.
  const chance = random.uniform();
  return chance < beta * rise && chance < 1 - exp(-beta * rise);
}
