import type { Key } from '../random/philox.js';
import type { CpuOptions } from './cpu/options.js';
import type { PassRange } from './moves.js';
import type { Reservoirs } from './reservoirs.js';

/** Consecutive slots of one sample and one stream. Slot k draws bit k mod 32 of word ⌊k/32⌋. */
export interface Segment {
  sample: number;
  key: Key;
  first: number;
  count: number;
  /** On a ladder of temperatures: the rung of its first slot, and the slots on each rung. */
  ladder?: { rung: number; copies: number };
}

/**
 * Some passes of moves. Pass p is move p mod M, of the M moves, in sweep ⌊p/M⌋. It is skipped
 * if that move is paired, or not due. Passes are counters of the streams, and must never repeat.
 */
export interface Passes extends PassRange {
  /** For each rung. A slot on no ladder is on rung 0. */
  betas: readonly number[];
  /** For each rung, how many of the sweeps from the one numbered `origin` its slots join in. */
  quota?: { origin: number; sweeps: readonly number[] };
  /**
   * The sweep at which the microcanonical move's schedule began, with a refresh; by default 0. It
   * must begin again after a `place` or a `shuffle`, unless the reservoirs are written.
   */
  freshAt?: number;
  /** For each slot, sums that the moves add their statistics to: see `tallyCount`. */
  tallies?: Float64Array;
}

/** What `overlaps` gives for each pair, with q_i = s_i s′_i. */
export interface Overlaps {
  /** Σ q_i. */
  spin: Float64Array;
  /** Σ q_i q_j over the bonds between spins. */
  link: Float64Array;
  /** |Σ q_i e^(ik·r_i)|², summed over the system's waves, times PHASE_SCALE². */
  wave: Float64Array;
}

/**
 * A shard of replicas, and what can be done to it. Its slots are those of its segments, in order,
 * numbered from 0. Configurations go in and out as rows: see rows.ts. Where a method takes `guests`,
 * numbers past the shard's own slots stand for those rows.
 */
export interface SlotEngine {
  readonly backend: string;
  readonly device: string;
  /** Set if the replicas are in a device's own memory. */
  readonly deviceBytes?: number;
  readonly rowWords: number;
  /** Each slot's total energy, as of the last `sweep`. */
  readonly energies: Float64Array;
  /** If the system has a plan for them. */
  readonly reservoirs?: Reservoirs;

  /** Takes on these slots. They hold nothing until `randomise` or `write`. */
  place(segments: readonly Segment[]): void;
  /** Draws every configuration at the model's start: for spins, at β = 0. */
  randomise(): Promise<void>;
  sweep(passes: Passes): Promise<void>;
  /**
   * Takes on new slots, slot k with the configuration of the old slot `parents[k]`. The arrays must
   * not change until the engine is next used.
   */
  shuffle(segments: readonly Segment[], parents: Uint32Array, guests: Uint32Array): void;
  read(slots: Uint32Array): Uint32Array;
  write(firstSlot: number, rows: Uint32Array): void;
  close(): void;
}

/** One of Ising spins. Its `randomise` measures them, as its `sweep` does. */
export interface Engine extends SlotEngine {
  /** How to run other C beside it: see `loadNative`. The reference back end has none. */
  readonly native?: CpuOptions;
  /** Each slot's sum of spins. */
  readonly magnetizations: Int32Array;

  /** `pairs` has two slots for each pair. */
  overlaps(pairs: Uint32Array, guests: Uint32Array): Overlaps;
  /**
   * Houdayer's move: each pair swaps one connected cluster of the sites where it differs. Of those
   * sites, in order, the seed is the one at the share `seeds[k]`.
   */
  swapClusters(pairs: Uint32Array, seeds: Float64Array): void;
}

export const NO_GUESTS = new Uint32Array(0);

export function slotCount(segments: readonly { count: number }[]): number {
  return segments.reduce((total, { count }) => total + count, 0);
}

/** The rung of each slot; undefined if no slot is on a ladder. */
export function rungsOf(segments: readonly Segment[]): Uint32Array | undefined {
  if (!segments.some(({ ladder }) => ladder)) return undefined;
  const rungs = new Uint32Array(slotCount(segments));
  let slot = 0;
  for (const { count, ladder } of segments) {
    for (let k = 0; k < count; k++)
      rungs[slot++] = ladder ? ladder.rung + Math.floor(k / ladder.copies) : 0;
  }
  return rungs;
}

/** The part of one word of 32 slots that a segment holds. */
export interface HeldWord {
  segment: Segment;
  word: number;
  firstBit: number;
  bits: number;
  /** The shard's number for the slot at `firstBit`. */
  firstSlot: number;
}

export function* heldWords(segments: readonly Segment[]): Generator<HeldWord> {
  let firstSlot = 0;
  for (const segment of segments) {
    const end = segment.first + segment.count;
    for (let slot = segment.first; slot < end;) {
      const firstBit = slot % 32;
      const bits = Math.min(32 - firstBit, end - slot);
      yield { segment, word: (slot - firstBit) / 32, firstBit, bits, firstSlot };
      slot += bits;
      firstSlot += bits;
    }
  }
}
