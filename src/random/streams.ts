import { highWord, philox, type Key } from './philox.js';

/**
 * Names everything that decides which random number goes where: this file, the engine's counters
 * and the order of a sweep. A run continues only on the streams that it started with.
 */
export const STREAM_VERSION = 2;

/** The one list of what random numbers are drawn for. A number is never changed or reused. */
const PURPOSES = {
  bonds: 1,
  fields: 2,
  spins: 3,
  resampling: 4,
  pilotSpins: 5,
  pilotResampling: 6,
  chains: 7,
  exchange: 8,
  clusters: 9,
  taskSeeds: 10,
  quench: 11,
  search: 20,
  searchChoices: 21,
  bondWalk: 22,
  simulatedTempering: 30,
  simulatedTemperingChoices: 31,
  multicanonical: 32,
  pseudocritical: 33,
  invasion: 34,
  bootstrap: 40,
} as const;

export type Purpose = keyof typeof PURPOSES;

/** The key of one purpose, sample and run. It is a hash, so nearby seeds share nothing. */
export function streamKey(seed: number, purpose: Purpose, sample: number, run = 0): Key {
  const [k0, k1] = philox([seed, highWord(seed)], PURPOSES[purpose], sample, run, 0);
  return [k0, k1];
}

const SAMPLES_PER_KEY = 4096;

/** Samples share a stream, and so its words, in groups: the key of this one's, and its place there. */
export function sharedStream(
  seed: number,
  purpose: Purpose,
  sample: number,
  run = 0,
): { key: Key; place: number } {
  return {
    key: streamKey(seed, purpose, Math.floor(sample / SAMPLES_PER_KEY), run),
    place: sample % SAMPLES_PER_KEY,
  };
}

/** The seed of an array's task. With seed + task, arrays on the seeds 1 and 2 would share tasks. */
export function derivedSeed(seed: number, task: number): number {
  const [low, high] = streamKey(seed, 'taskSeeds', task);
  return (high >>> 16) * 0x1_0000_0000 + low;
}

/** A sequence of uniform numbers, named by a key and two 32-bit labels. */
export class Stream {
  private readonly block = new Uint32Array(4);
  private blockIndex = -1;
  private position = 0;

  constructor(
    private readonly key: Key,
    private readonly label = 0,
    private readonly sublabel = 0,
  ) {}

  /** Number `index` of the sequence: 52 random bits, strictly between 0 and 1. */
  at(index: number): number {
    const blockIndex = Math.floor(index / 2);
    if (blockIndex !== this.blockIndex) {
      philox(this.key, blockIndex, highWord(blockIndex), this.label, this.sublabel, this.block);
      this.blockIndex = blockIndex;
    }
    const half = 2 * (index - 2 * blockIndex);
    return (
      (this.block[half] * 0x10_0000 + (this.block[half + 1] >>> 12) + 0.5) / 0x10_0000_0000_0000
    );
  }

  uniform(): number {
    return this.at(this.position++);
  }
}
