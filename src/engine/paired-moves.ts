import type { List } from './compute.js';
import type { Engine, Passes } from './engine.js';
import { isPaired, nextPass } from './moves/moves.js';

/**
 * Makes the passes, those of Houdayer's move among them, and ends with the energies measured.
 * `seedsAt` gives a uniform number for each of the `pairs` in a pass.
 */
export async function sweepWithPairs(
  engine: Engine,
  passes: Passes,
  pairs: List<Uint32Array>,
  seedsAt: (pass: number) => List<Float64Array>,
): Promise<void> {
  // A spread would do, but it is slow enough to show in the short steps of one ladder.
  const { moves, to, betas, quota, freshAt, tallies, queued } = passes;
  // Each stretch of other moves ends by measuring energies, even an empty one at the end.
  for (let { from } = passes; from <= to;) {
    const stop = nextPass({ moves, from, to }, isPaired);
    if (from < stop || stop === to)
      await engine.sweep({ moves, from, to: stop, betas, quota, freshAt, tallies, queued });
    if (stop < to) engine.swapClusters(pairs, seedsAt(stop));
    from = stop + 1;
  }
}
