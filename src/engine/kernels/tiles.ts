import type { HeldWord, Segment } from '../engine.js';

/** The 32-bit fields of a `Lane` in kernels/words.h. */
export const LANE = { key0: 0, key1: 1, word: 2, firstBit: 3, bits: 4, firstRow: 5 };
export const LANE_FIELDS = 6;

/** Whether a segment goes on in the very word where the one before it ends. */
function sharesWord(segment: Segment, before: Segment | undefined): boolean {
  if (!before || segment.first % 32 === 0 || segment.first !== before.first + before.count)
    return false;
  return segment.key[0] === before.key[0] && segment.key[1] === before.key[1];
}

/** A shard's words, dealt into tiles of `width` lanes. Lanes that are left over hold no slots. */
export class Tiles {
  readonly count: number;
  /** The lane of each segment's first word. */
  readonly starts: Uint32Array;

  /** Unless samples are `mixed`, each starts a tile of its own. */
  constructor(
    private readonly segments: readonly Segment[],
    private readonly width: number,
    mixed: boolean,
  ) {
    this.starts = new Uint32Array(segments.length);
    let next = 0;
    segments.forEach((segment, k) => {
      const before = k > 0 ? segments[k - 1] : undefined;
      if (!mixed && segment.sample !== before?.sample) next = Math.ceil(next / width) * width;
      else if (sharesWord(segment, before)) next--;
      this.starts[k] = next;
      next += Math.ceil((segment.first + segment.count) / 32) - Math.floor(segment.first / 32);
    });
    this.count = Math.ceil(next / width);
  }

  /** A `Lane` for each word. */
  lanes(): Uint32Array {
    const lanes = new Uint32Array(this.count * this.width * LANE_FIELDS);
    this.forEachWord(({ segment, word, firstBit, bits, firstSlot }, lane) => {
      const at = lane * LANE_FIELDS;
      if (lanes[at + LANE.bits] === 0) {
        lanes[at + LANE.key0] = segment.key[0];
        lanes[at + LANE.key1] = segment.key[1];
        lanes[at + LANE.word] = word;
        lanes[at + LANE.firstBit] = firstBit;
        lanes[at + LANE.firstRow] = firstSlot;
      }
      lanes[at + LANE.bits] += bits;
    });
    return lanes;
  }

  /** `lane` counts through all the tiles. */
  forEachWord(visit: (held: HeldWord, lane: number) => void): void {
    let firstSlot = 0;
    // A population that changes its size is laid out at each step, and `heldWords` would be slow.
    this.segments.forEach((segment, k) => {
      const end = segment.first + segment.count;
      for (let slot = segment.first, lane = this.starts[k]; slot < end; lane++) {
        const firstBit = slot % 32;
        const bits = Math.min(32 - firstBit, end - slot);
        visit({ segment, word: (slot - firstBit) / 32, firstBit, bits, firstSlot }, lane);
        slot += bits;
        firstSlot += bits;
      }
    });
  }
}
