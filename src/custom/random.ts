import { normal } from '../random/distributions.js';
import { highWord, philox, type Key } from '../random/philox.js';
import type { Random } from './interface.js';

/** What a slot's numbers are drawn for. A number is never changed or reused. */
export const USE = { initialise: 0, update: 1, measure: 2 };

/** xoshiro128++ (Blackman and Vigna 2021), which Philox seeds anew for every call to a model. */
export class ModelRandom implements Random {
  private readonly seeds = new Uint32Array(4);
  private readonly words = new Int32Array(this.seeds.buffer);

  seek(key: Key, use: number, slot = 0, pass = 0): this {
    philox(key, slot, pass, highWord(pass), 4 * highWord(slot) + use, this.seeds);
    return this;
  }

  /** It changes with every number that is drawn. */
  get position(): string {
    return this.words.join();
  }

  private next(): number {
    const s = this.words;
    const sum = (s[0] + s[3]) | 0;
    const result = (((sum << 7) | (sum >>> 25)) + s[0]) | 0;
    const shifted = s[1] << 9;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = (s[3] << 11) | (s[3] >>> 21);
    return result;
  }

  // Functions of their own, so that a model may take them out of the object.
  readonly uniform = (): number =>
    ((this.next() >>> 6) * 0x400_0000 + (this.next() >>> 6) + 0.5) / 0x10_0000_0000_0000;

  readonly below = (count: number): number => Math.floor(this.uniform() * count);

  readonly normal = (): number => normal(this);
}
