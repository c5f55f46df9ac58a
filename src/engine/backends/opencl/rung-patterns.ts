import { rungsOf, type Segment } from '../../engine.js';
import { LANE, LANE_FIELDS, type Tiles } from '../../kernels/tiles.js';

const NO_LADDER = new Uint32Array(32);

/**
 * The lists of 32 rungs that a shard's words have, and the list of each word. Ladders repeat, so
 * the lists are few, and so are the thresholds that a device must work out and keep in its cache.
 */
export function rungPatternsOf(
  segments: readonly Segment[],
  tiles: Tiles,
): { patterns: Uint32Array; patternOf?: Uint32Array } {
  const rungs = rungsOf(segments);
  if (!rungs) return { patterns: NO_LADDER };
  const lanes = tiles.lanes();
  const numbers = new Map<string, number>();
  const patterns: number[] = [];
  const own = new Uint32Array(32);
  const patternOf = new Uint32Array(tiles.count).map((_, word) => {
    const lane = lanes.subarray(word * LANE_FIELDS);
    const first = lane[LANE.firstRow];
    own.fill(0).set(rungs.subarray(first, first + lane[LANE.bits]), lane[LANE.firstBit]);
    const key = own.join();
    if (!numbers.has(key)) {
      numbers.set(key, numbers.size);
      patterns.push(...own);
    }
    return numbers.get(key) as number;
  });
  return { patterns: Uint32Array.from(patterns), patternOf };
}
