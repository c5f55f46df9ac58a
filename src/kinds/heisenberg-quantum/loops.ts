// Each operator joins the two world lines below it, and the two above it. That closes the lines
// into loops, and any loop can be flipped at no cost.

import type { Random } from '../../custom/interface.js';
import { COUNT, SPINS } from './world-lines.js';

/** So many random bits are drawn at once. */
const COINS = 16;

/** Work space. Arc i starts at site i at time 0, and arc `sites` + p just above operator p. */
export class Loops {
  /** An earlier arc of the same loop; after `trace`, its first. */
  private readonly loopOf: Int32Array;
  /** The arc that ends at each operator. */
  private readonly below: Int32Array;
  private readonly arcAt: Int32Array;
  /** One number for each loop. */
  private readonly tally: Int32Array;

  constructor(
    private readonly sites: number,
    private readonly ends: Uint32Array,
    room: number,
  ) {
    this.loopOf = new Int32Array(sites + room);
    this.below = new Int32Array(room);
    this.arcAt = new Int32Array(sites);
    this.tally = new Int32Array(sites + room);
  }

  private join(a: number, b: number): void {
    const { loopOf } = this;
    for (; loopOf[a] !== a; a = loopOf[a]) loopOf[a] = loopOf[loopOf[a]];
    for (; loopOf[b] !== b; b = loopOf[b]) loopOf[b] = loopOf[loopOf[b]];
    loopOf[Math.max(a, b)] = Math.min(a, b);
  }

  private trace(state: Int32Array): void {
    const { sites, ends, loopOf, below, arcAt } = this;
    const arcs = sites + state[COUNT];
    for (let site = 0; site < sites; site++) arcAt[site] = loopOf[site] = site;
    for (let arc = sites; arc < arcs; arc++) {
      const end = state[SPINS + arc] & ~1;
      const i = ends[end];
      const j = ends[end + 1];
      below[arc - sites] = arcAt[i];
      this.join(arcAt[i], arcAt[j]);
      arcAt[i] = arcAt[j] = loopOf[arc] = arc;
    }
    for (let site = 0; site < sites; site++) this.join(site, arcAt[site]);
    for (let arc = 0; arc < arcs; arc++) loopOf[arc] = loopOf[loopOf[arc]];
  }

  /** Flips each loop with chance ½. */
  flip(state: Int32Array, random: Random): void {
    this.trace(state);
    const { sites, loopOf, below, tally: flipped } = this;
    const arcs = sites + state[COUNT];
    // Every arc tosses a coin, and then follows the first of its loop.
    for (let arc = 0, coins = 0; arc < arcs; arc++, coins >>= 1) {
      if (arc % COINS === 0) coins = random.below(1 << COINS);
      flipped[arc] = coins & 1;
      flipped[arc] = flipped[loopOf[arc]];
      if (arc < sites) state[SPINS + arc] *= 1 - 2 * flipped[arc];
      else state[SPINS + arc] ^= flipped[arc] ^ flipped[below[arc - sites]];
    }
  }

  /** (Σ Sᶻ)² and (Σ ±Sᶻ)², averaged over all flips of the loops, which removes the cross terms. */
  squaredMoments(state: Int32Array): { uniform: number; staggered: number } {
    this.trace(state);
    const { sites, loopOf, below, tally } = this;
    const count = state[COUNT];
    const squares = (): number => {
      let sum = 0;
      for (let loop = 0; loop < sites; loop++) sum += tally[loop] * tally[loop];
      return sum;
    };

    tally.fill(0, 0, sites);
    for (let site = 0; site < sites; site++) tally[loopOf[site]] += state[SPINS + site];
    const uniform = squares() / 4;

    // The staggered spin is the same all along a loop, so its moment is the number of sites that it
    // holds. That changes with time: an operator hands two sites from one loop to another.
    tally.fill(0, 0, sites + count);
    for (let site = 0; site < sites; site++) tally[loopOf[site]]++;
    let now = squares();
    let total = now;
    for (let p = 0; p < count; p++) {
      const from = loopOf[below[p]];
      const to = loopOf[sites + p];
      now -= 4 * (tally[from] - 1);
      tally[from] -= 2;
      now += 4 * (tally[to] + 1);
      tally[to] += 2;
      total += now;
    }
    return { uniform, staggered: total / (count + 1) / 4 };
  }
}
