import { LOCAL_MOVES, threshold, type LocalMove } from '../../moves/local-moves.js';
import { stripesOf, type SweepOrder } from '../../sweep-order.js';
import { risePerLevel, type SpinSystem } from '../../system.js';
import {
  BIT_LAYOUTS,
  draw,
  DRAWS_PER_SITE,
  isBelow,
  stripeGenerator,
  type Pass,
} from './word-random.js';

export interface Slot {
  /** In the shard. */
  number: number;
  /** By position. */
  spins: Int8Array;
  bit: number;
  beta: number;
}

/** The sum of J s s over the bonds of one position. */
export function levelAt(
  { entryStart, neighbour, bond }: SweepOrder,
  couplings: Int32Array,
  spins: Int8Array,
  position: number,
): number {
  let level = 0;
  for (let entry = entryStart[position]; entry < entryStart[position + 1]; entry++)
    level += couplings[bond[entry]] * spins[position] * spins[neighbour[entry]];
  return level;
}

/** One pass of a local move over some slots of one word. */
export function sweepWord(
  system: SpinSystem,
  couplings: Int32Array,
  slots: Slot[],
  move: LocalMove,
  pass: Pass,
): void {
  const layout = BIT_LAYOUTS[system.kernel];
  const draws = new Uint32Array(DRAWS_PER_SITE);

  for (const [stripe, positions] of stripesOf(system.order)) {
    const generator = stripeGenerator(pass, stripe);
    for (let turn = 0; turn < positions.length; turn++) {
      const position = positions[turn];
      for (let k = 0; k < draws.length; k++) draws[k] = draw(generator);
      for (const { spins, bit, beta } of slots) {
        const level = levelAt(system.order, couplings, spins, position);
        const reverse = level < 0 && LOCAL_MOVES[move].mirrored;
        const rise = risePerLevel(system, beta) * (reverse ? -level : Math.max(level, 0));
        if (
          isBelow(threshold(move, rise), layout, draws, pass, 32 * stripe + turn, bit) !== reverse
        )
          spins[position] *= -1;
      }
    }
  }
}
