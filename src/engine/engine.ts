import { isDeepStrictEqual } from 'node:util';
import type { Key } from '../random/philox.js';
import type { Compute, DeviceArray, List } from './compute.js';
import type { CpuOptions } from './native/options.js';
import type { PassRange } from './moves/moves.js';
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
  /** Whether `sweep` may return while a device is still at work. `compute.wait` then ends it. */
  queued?: boolean;
}

/** What `overlaps` gives for each pair, with q_i = s_i s′_i. */
export interface Overlaps<Values = Float64Array> {
  /** Σ q_i. */
  spin: Values;
  /** Σ q_i q_j over the bonds between spins. */
  link: Values;
  /** |Σ q_i e^(ik·r_i)|², summed over the system's waves, times PHASE_SCALE². */
  wave: Values;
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
  readonly slots: number;
  /** Runs a method's own kernels where the replicas are. */
  readonly compute: Compute;
  /** Each slot's total energy, as of the last `sweep`. */
  readonly measured: { energies: DeviceArray<Float64Array> };
  /** The same on the host. From a GPU they must cross the bus, so a step should use `measured`. */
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
  shuffle(segments: readonly Segment[], parents: List<Uint32Array>, guests: Uint32Array): void;
  read(slots: Uint32Array): Uint32Array;
  /** Sets row k of `rows` to the configuration of `slots[k]`. Where that is NO_SLOT, the row stays. */
  copyRows(slots: List<Uint32Array>, rows: DeviceArray<Uint32Array>): void;
  write(firstSlot: number, rows: Uint32Array): void;
  close(): void;
}

/** One of Ising spins. Its `randomise` measures them, as its `sweep` does. */
export interface Engine extends SlotEngine {
  /** How to run other C beside it: see `loadNative`. The reference back end has none. */
  readonly native?: CpuOptions;
  /** A magnetization is a slot's sum of spins. */
  readonly measured: SlotEngine['measured'] & { magnetizations: DeviceArray<Int32Array> };
  readonly magnetizations: Int32Array;
  /** The ways to sweep that it chooses among, if several. A check sets `forced` to try each. */
  readonly paths?: { readonly all: readonly string[]; forced?: string };

  /** `pairs` has two slots for each pair. The next call uses the same arrays again. */
  overlaps(pairs: List<Uint32Array>, guests: Uint32Array): DeviceOverlaps;
  /**
   * Houdayer's move: each pair swaps one connected cluster of the sites where it differs. Of those
   * sites, in order, the seed is the one at the share `seeds[k]`.
   */
  swapClusters(pairs: List<Uint32Array>, seeds: List<Float64Array>): void;
}

export type DeviceOverlaps = Overlaps<DeviceArray<Float64Array>>;

export const NO_GUESTS = new Uint32Array(0);
export const NO_SLOT = 0xffff_ffff;

/** The arrays that an engine gives the overlaps of so many pairs in. */
export function overlapArrays(compute: Compute, pairs: number): DeviceOverlaps {
  const array = (name: string): DeviceArray<Float64Array> =>
    compute.array(name, Float64Array).resize(pairs);
  return {
    spin: array('spin overlaps'),
    link: array('link overlaps'),
    wave: array('wave overlaps'),
  };
}

export function readOverlaps({ spin, link, wave }: DeviceOverlaps): Overlaps {
  return { spin: spin.read(), link: link.read(), wave: wave.read() };
}

/** A method that keeps its slots hands over the very same list, which is quick to tell. */
export function areSameSegments(a: readonly Segment[], b: readonly Segment[]): boolean {
  return a === b || isDeepStrictEqual(a, b);
}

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
