// The random numbers of one slot in one pass. dice.h spells out the same.

import { highWord, multiplyHigh, philox, type Key } from '../../random/philox.js';

/** Draws are whole numbers below this, so a chance p is the threshold ⌊p × CERTAIN⌋. */
export const CERTAIN = 0x1_0000_0000_0000;

export function thresholdOf(chance: number): number {
  return Math.floor(chance * CERTAIN);
}

/** Beside the tags of kernels/random.h. */
const TAG_DICE = 2;

/**
 * Philox gives 128 bits for the slot and pass. They key SplitMix64 (Steele, Lea and Flood 2014),
 * whose every number can be had by its index for three multiplications.
 */
export class Dice {
  private readonly key: Uint32Array;
  /** The 64-bit number being mixed. */
  private low = 0;
  private high = 0;

  /** `slot` is its number in the stream of `key`, and `place` the move's in the list. */
  constructor(key: Key, slot: number, sweep: number, place: number) {
    const labels = highWord(sweep) | (place << 16) | (TAG_DICE << 24);
    this.key = philox(key, Math.floor(slot / 32), slot % 32, sweep, labels);
  }

  /** Number `index`: 48 random bits. */
  draw(index: number): number {
    const { key } = this;
    [this.low, this.high] = [index | 0, highWord(index)];
    this.multiply(0x9e37_79b9, 0x7f4a_7c15);
    const low = (this.low >>> 0) + key[0];
    this.low = low | 0;
    this.high = (this.high + key[1] + highWord(low)) | 0;
    this.fold(30);
    this.multiply(0xbf58_476d, 0x1ce4_e5b9);
    this.low ^= key[2];
    this.high ^= key[3];
    this.fold(27);
    this.multiply(0x94d0_49bb, 0x1331_11eb);
    this.fold(31);
    return (this.high >>> 0) * 0x1_0000 + (this.low >>> 16);
  }

  /** Number `index`, as a whole number below `count` < 2³². */
  below(index: number, count: number): number {
    const drawn = this.draw(index);
    const [top, rest] = [Math.floor(drawn / 0x1_0000), drawn % 0x1_0000];
    const carry = highWord((Math.imul(top, count) >>> 0) + Math.floor((rest * count) / 0x1_0000));
    return (multiplyHigh(top, count) >>> 0) + carry;
  }

  private multiply(high: number, low: number): void {
    this.high =
      (multiplyHigh(this.low, low) + Math.imul(this.low, high) + Math.imul(this.high, low)) | 0;
    this.low = Math.imul(this.low, low);
  }

  /** z ^= z >> shift */
  private fold(shift: number): void {
    this.low ^= (this.low >>> shift) | (this.high << (32 - shift));
    this.high ^= this.high >>> shift;
  }
}
