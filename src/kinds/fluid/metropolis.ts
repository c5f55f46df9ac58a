import { exp } from '../../base/math.js';
import type { Random } from '../../custom/interface.js';
import type { Cells } from './cells.js';
import { costOfMove } from './energy.js';
import { displaced, type Fluid } from './fluid.js';

/** The trials behind one measurement of an acceptance rate. */
const TRIALS = 16;

/** Displacements of single particles. The cell lists must hold the state. */
export class Metropolis {
  /** By species, in points of the grid. */
  private readonly reaches: number[];

  constructor(
    private readonly fluid: Fluid,
    private readonly cells: Cells[],
    steps: number[],
  ) {
    this.reaches = steps.map((step) => step / fluid.unit);
  }

  /** One attempt for each particle, in order. */
  sweep(state: Int32Array, beta: number, random: Random): void {
    for (let a = 0; a < this.cells.length; a++) {
      const { first, end } = this.fluid.species[a];
      for (let i = first; i < end; i++) this.attempt(state, a, i, beta, random, true);
    }
  }

  /** The share of some trials that would be taken. None is. */
  acceptance(state: Int32Array, a: number, beta: number, random: Random): number {
    const { first, count } = this.fluid.species[a];
    let taken = 0;
    for (let trial = 0; trial < TRIALS; trial++)
      if (this.attempt(state, a, first + random.below(count), beta, random, false)) taken++;
    return taken / TRIALS;
  }

  private attempt(
    state: Int32Array,
    a: number,
    i: number,
    beta: number,
    random: Random,
    move: boolean,
  ): boolean {
    const reach = this.reaches[a];
    const x = displaced(state[3 * i], reach, random);
    const y = displaced(state[3 * i + 1], reach, random);
    const z = displaced(state[3 * i + 2], reach, random);
    const cost = costOfMove(this.fluid.pairs[a], this.cells, i, x, y, z);
    // Cores stay hard at β = 0.
    if (cost === Infinity || (cost > 0 && random.uniform() >= exp(-beta * cost))) return false;
    if (move) this.cells[a].move(i, x, y, z);
    return true;
  }
}
