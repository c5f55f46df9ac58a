// Metropolis tries of an edge and of a wall. One uniform number serves a try: its leading bits pick
// the place, and the 32 or more that are left decide.

import { exp } from '../../base/math.js';
import type { Random } from '../../custom/interface.js';
import { findDefects, flipEdge, type Walls } from './walls.js';

function accepts(beta: number, change: number, chance: number): boolean {
  const x = beta * change;
  // The series is below e^x, and settles most tries without the exponential.
  if (x > 0) return chance * (1 + x * (1 + x * (0.5 + x * 0.16))) < 1 && chance < exp(-x);
  // If ties were certain, a sweep at β = 0 would keep the product of all edges. 0 × ∞ is a tie too.
  return x < 0 || chance < 0.5;
}

export class Flips {
  /** The product of each constraint. `findDefects` sets them, and `flipWall` keeps them. */
  readonly signs: Int8Array;

  constructor(
    readonly walls: Walls,
    private readonly couplings: Float64Array,
  ) {
    this.signs = new Int8Array(walls.constraints);
  }

  findDefects(state: Int8Array): number {
    return findDefects(this.walls, state, this.signs);
  }

  /** An edge has two walls of every cube and plane that it touches, so the defects stay. */
  tryEdge(state: Int8Array, beta: number, random: Random): void {
    const { couplings } = this;
    const { count, ofEdge } = this.walls;
    const place = random.uniform() * count;
    const edge = place | 0;
    const a = ofEdge[4 * edge];
    const b = ofEdge[4 * edge + 1];
    const c = ofEdge[4 * edge + 2];
    const d = ofEdge[4 * edge + 3];
    const half =
      couplings[a] * state[a] +
      couplings[b] * state[b] +
      (couplings[c] * state[c] + couplings[d] * state[d]);
    if (accepts(beta, 2 * half, place - edge)) flipEdge(state, ofEdge, edge);
  }

  /** Returns the wall that it flipped, or −1. */
  tryWall(state: Int8Array, beta: number, kappa: number, random: Random): number {
    const place = random.uniform() * this.walls.count;
    const wall = place | 0;
    if (!accepts(beta, this.costOfWall(state, kappa, wall), place - wall)) return -1;
    this.flipWall(state, wall);
    return wall;
  }

  /** What its flip would add to E + κD. */
  costOfWall(state: Int8Array, kappa: number, wall: number): number {
    const { signs } = this;
    const { touched } = this.walls;
    const kept =
      signs[touched[3 * wall]] + signs[touched[3 * wall + 1]] + signs[touched[3 * wall + 2]];
    return 2 * (this.couplings[wall] * state[wall] + kappa * kept);
  }

  flipWall(state: Int8Array, wall: number): void {
    state[wall] *= -1;
    for (let k = 3 * wall; k < 3 * wall + 3; k++) this.signs[this.walls.touched[k]] *= -1;
  }

  sweepEdges(state: Int8Array, beta: number, random: Random): void {
    for (let round = this.walls.count; round > 0; round--) this.tryEdge(state, beta, random);
  }

  sweepEdgesAndWalls(state: Int8Array, beta: number, kappa: number, random: Random): void {
    this.findDefects(state);
    for (let round = this.walls.count; round > 0; round--) {
      this.tryEdge(state, beta, random);
      this.tryWall(state, beta, kappa, random);
    }
  }
}
