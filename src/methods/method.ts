import type { z } from 'zod';
import { counting } from '../base/arrays.js';
import { range } from '../base/math.js';
import type { Caller, Peers } from '../cluster/collectives.js';
import type { AnyModelConfig } from '../config/custom.js';
import type { CustomModel, Span } from '../custom/model.js';
import type { DeviceArray, KernelSet } from '../engine/compute.js';
import type { Engine, SlotEngine } from '../engine/engine.js';
import type { Move } from '../engine/moves/moves.js';
import type { IsingModel, ModelSize } from '../model/model.js';
import type { Column, Shard } from '../store/parts.js';
import type { Findings, Tables } from '../store/results.js';
import type { PartWriter } from '../store/tables.js';

/** A line in the table of methods. */
export interface MethodKind {
  /** The keys of its [method] table. */
  keys: string[];
  /** Checks a [method] table, and gives the method that it describes. */
  schema: z.ZodType<Method>;
  /** The same beside a custom model, if the method takes one. */
  custom?: z.ZodType<AnyMethod>;
}

export type AnyModel = IsingModel | CustomModel;

/** A job's method. The config's checks see to it that it is given only models that it takes. */
export type AnyMethod = Method<AnyModel, SlotEngine>;

/** The rest of a job, as a method needs it. */
export interface Setting {
  seed: number;
  model: AnyModelConfig;
}

export interface Method<Model = IsingModel, Replicas = Engine> {
  /** The [method] table, with its defaults filled in. */
  config: { name: string };
  /** Those of its keys that may change while the job stays the same job. */
  free?: string[];
  /** Of a chain: the sweeps that it is to make in all. A finished job goes on if they are raised. */
  sweeps?: number;
  /** This method, with the defaults that `stored` settled at the job's first start. */
  continuing?(stored: Pick<Method, 'config'>): Method<Model, Replicas>;
  /** The engine is built for them. */
  moves?: readonly Move[];
  /** Its own kernels, and C files by their paths in the package: `lehr submit` compiles them for the nodes. */
  sources?: readonly (string | KernelSet)[];
  /** Throws an InputError, with the reason, if it would be wrong for the model. */
  refuse?: (setting: Setting, model: IsingModel) => void;
  /** If it takes custom models: the temperatures to tell them of, and its own such refusals. */
  custom?: { span: Span; refuse(model: CustomModel): void };
  /** If it packs several samples into a word: see `SpinSystem.share`. */
  share?(setting: Setting): number | undefined;
  /** This method for the slices of a job's samples, with what it settles by their number held fixed. */
  forSlices?(setting: Setting): Method<Model, Replicas>;
  /** The same kind of job on about this share of the slots, to be timed. */
  shrunk(setting: Setting, share: number): { setting: Setting; method: Method<Model, Replicas> };
  footprint(setting: Setting, size: ModelSize): Footprint;
  rankHalf(engine: Replicas, model: Model, peers: Peers, writePart: PartWriter): RankHalf;
  /** `saved` is the `state` of an earlier coordinator half, from a checkpoint. */
  coordinatorHalf(setting: Setting, model: Model, ranks: Caller, saved?: unknown): CoordinatorHalf;
  /** What the rows of that checkpoint's `spins` are, in order. Undefined while they are a pilot's. */
  slots?(setting: Setting, saved: unknown): Iterable<SlotGroup> | undefined;
}

/** Consecutive slots that have these labels in common. */
export interface SlotGroup {
  labels: { sample: number } & Record<string, number>;
  count: number;
  /** Slots after them that hold no replica. */
  spare?: number;
  /** Labels that differ between its slots. All groups of a job have the same ones. */
  marks?: Record<string, Mark>;
}

/** A label that is kept in a column of the checkpoint, as one word for `each` consecutive slots. */
export interface Mark {
  column: string;
  each: number;
  /** What the words stand for, if not for themselves. */
  values?: number[];
}

/** What a job will take, roughly. */
export interface Footprint {
  slots: number;
  /** Beyond what the engine needs. */
  bytesPerSlot: number;
  /** The part of that which is on the rank's device, if it has one. */
  deviceBytesPerSlot?: number;
  coordinatorBytes: number;
  checkpointBytes: number;
  /** The sums that the results are worked out from. */
  resultBytes: number;
  trafficPerStep(ranks: number): number;
  flips: number;
  /** The flips, and the bookkeeping counted as flips. */
  work: number;
  /** The most ranks that it can keep busy, if that does not follow from its slots. */
  parts?: number;
  /** The keys to lower if that is too much. */
  keys: string;
}

/** Its other public methods answer the coordinator half's calls. */
export interface RankHalf {
  shard(): Shard;
}

export interface CoordinatorHalf {
  /** With the ranks' shards, all that a checkpoint needs. */
  readonly state: unknown;
  /** Gives the ranks their slots, empty, for a checkpoint to be read into. */
  place(): Promise<void>;
  /** Runs to the end, from the start or from the checkpoint that was read. */
  run(pace: Pace): Promise<void>;
  progress(): Progress;
  findings(tables: Tables): Promise<Findings>;
}

/** How the job around a method keeps time. None of it may change a result. */
export interface Pace {
  /** How many sweeps or steps, of `flips` attempts each, to make before the next pause. */
  slice(left: number, flips: number, least: number): number;
  announce(message: string): void;
  /** Called where state and shards agree. The job may checkpoint here, or stop by throwing. */
  pause(flipsDone: number): Promise<void>;
}

export interface Progress {
  /** From 0 to 1. */
  share: number;
  /** Of a chain: how many it has made. */
  sweeps?: number;
  /** Of a search on one sample: the least energy so far. */
  least?: number;
  note: string;
}

export function withFewerSamples({ seed, model }: Setting, share: number): Setting {
  return { seed, model: { ...model, samples: Math.ceil(model.samples * share) } };
}

/** The slots of a method that has the same groups of `count` for each sample. */
export function* slotsBySample(
  { model }: Setting,
  groups: Record<string, number>[],
  count: number,
  marks?: SlotGroup['marks'],
): Generator<SlotGroup> {
  for (let k = 0; k < model.samples; k++)
    for (const group of groups)
      yield { labels: { sample: model.first_sample + k, ...group }, count, marks };
}

/** The engine's rows as a column of a checkpoint, `each` of them to an entry. */
export function spinsColumn(engine: SlotEngine, each = 1): Column {
  return {
    words: each * engine.rowWords,
    read: (first, count) => engine.read(counting(each * first, each * count)),
    write: (first, rows) => engine.write(each * first, rows),
  };
}

/** An array on the device as a column of a checkpoint, with `each` of its values to an entry. */
export function deviceColumn(array: DeviceArray, each: number): Column {
  const none = array.read(0, 0);
  return {
    words: (each * none.BYTES_PER_ELEMENT) / 4,
    read(first, count) {
      const { buffer, byteOffset, byteLength } = array.read(each * first, each * count);
      return new Uint32Array(buffer, byteOffset, byteLength / 4);
    },
    write(first, words) {
      const isDouble = none instanceof Float64Array;
      array.write(isDouble ? new Float64Array(words.slice().buffer) : words, each * first);
    },
  };
}

/** The engine's reservoirs, if it has any, as a column for each family. */
export function reservoirColumns({ reservoirs, rowWords }: SlotEngine): Record<string, Column> {
  if (!reservoirs) return {};
  const columnOf = (family: number): Column => ({
    words: reservoirs.plan.planes * rowWords,
    read: (first, count) => reservoirs.read(family, first, count),
    write: (first, rows) => reservoirs.write(family, first, rows),
  });
  return Object.fromEntries(
    range(reservoirs.plan.families).map((k) => [`reservoirs-${k}`, columnOf(k)]),
  );
}
