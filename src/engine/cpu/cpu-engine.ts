import { isDeepStrictEqual } from 'node:util';
import { breathe } from '../../base/process.js';
import { Scratch } from '../../base/arrays.js';
import { tableStride } from '../couplings.js';
import { NO_GUESTS, rungsOf, slotCount } from '../engine.js';
import type { Engine, Overlaps, Passes, Segment } from '../engine.js';
import { moveCodes } from '../moves.js';
import { requireReservoirs } from '../reservoirs.js';
import { rowWordsFor } from '../rows.js';
import { risePerLevel, type SpinSystem } from '../system.js';
import { LANE_FIELDS, Tiles } from '../tiles.js';
import { compilerFlags, hasTables, LIBRARY_SOURCE, withLibrary } from './compiler.js';
import { couplingTables, type CouplingTables } from './coupling-tables.js';
import { chosenSet, type InstructionSet } from './instruction-sets.js';
import {
  loadLibrary,
  MODEL_BYTES,
  type Address,
  type Library,
  type Model,
  type Rows,
  type Task,
} from './library.js';
import { NativeBuffer } from './native-buffer.js';
import { CpuReservoirs } from './reservoirs.js';
import { stripingOf } from './striped.js';

/** Bond visits by a thread in one call of the kernel: some tens of milliseconds. */
const WORK_PER_CALL = { sliced: 1e10, vector: 2e9 };

export interface CpuOptions {
  threads: number;
  warn: (message: string) => void;
  instructionSet?: InstructionSet;
  /** A folder that may hold the library already. */
  prebuilt?: string;
}

/** The SIMD kernels, on one thread or several. */
export class CpuEngine implements Engine {
  readonly backend = 'cpu';
  readonly device: string;
  readonly rowWords: number;
  energies: Float64Array = new Float64Array(0);
  magnetizations: Int32Array = new Int32Array(0);
  readonly reservoirs?: CpuReservoirs;
  private readonly system: SpinSystem;
  private readonly library: Library;
  private readonly width: number;
  /** The library's copy points into the arrays of this one. */
  private readonly model: Model;
  private readonly kept: NativeBuffer;
  private readonly tables: CouplingTables;
  /** For each thread, the spins of the tile that it is sweeping. */
  private readonly scratch: NativeBuffer;
  private readonly scratchWords: number;
  private readonly threads: number;
  private readonly energyStore = new Scratch(Float64Array);
  private readonly magnetizationStore = new Scratch(Int32Array);
  private rows: NativeBuffer;
  private spare: NativeBuffer;
  /** A shuffle is put off, so that the next sweep can make it as it loads the rows. */
  private pending: { old: Rows; parents: Uint32Array } | undefined;
  private segments: readonly Segment[] = [];
  private rungs: Uint32Array | undefined;
  private lanes: Uint32Array = new Uint32Array(0);
  private couplings: BigUint64Array = new BigUint64Array(0);

  constructor(
    given: SpinSystem,
    readonly native: CpuOptions,
  ) {
    const { threads, warn, prebuilt, instructionSet = chosenSet() } = native;
    // A microcanonical sweep waits for memory, not for random bits, so neighbours should lie close.
    const system = (this.system = given.reservoirs ? given.interleaved() : given);
    const { order } = system;
    const library = (this.library = withLibrary(
      { source: LIBRARY_SOURCE, flags: compilerFlags(system, instructionSet) },
      warn,
      loadLibrary,
      prebuilt,
    ));
    const width = (this.width = instructionSet.lanes);
    this.device = instructionSet.name;
    this.rowWords = rowWordsFor(order.sites);
    const graph = {
      ...order,
      bonds: order.bondEntry.length,
      stripes: order.stripeTable.length / 3,
    };
    this.model = { graph, striping: stripingOf(system, width), waves: system.waves };
    this.kept = new NativeBuffer(library).reserve(MODEL_BYTES);
    library.keep(this.kept.address, this.model);
    this.tables = couplingTables(system, width, library);
    this.reservoirs =
      system.reservoirs && new CpuReservoirs(system.reservoirs, order, library, width);
    this.threads = threads;
    const { courses, entryStart } = this.model.striping;
    const stripedWords = courses + 1 + entryStart[courses] * tableStride(system, 1);
    this.scratchWords =
      order.sites + 1 + Math.max(stripedWords, hasTables(system, width) ? 2 * order.sites : 0);
    this.scratch = new NativeBuffer(library).reserve(4 * width * this.scratchWords * threads);
    this.rows = new NativeBuffer(library);
    this.spare = new NativeBuffer(library);
  }

  /** The address of the rows, with any shuffle made. */
  private settled(): Address {
    const { pending, rows } = this;
    if (pending)
      this.library.shuffle(rows.address, pending.old, pending.parents, pending.parents.length);
    this.pending = undefined;
    return rows.address;
  }

  private rowsWith(guests: Uint32Array): Rows {
    return { own: this.settled(), count: this.energies.length, guests, words: this.rowWords };
  }

  place(segments: readonly Segment[]): void {
    this.pending = undefined;
    const same = isDeepStrictEqual(segments, this.segments);
    const slots = same ? this.energies.length : slotCount(segments);
    this.rows.reserve(4 * slots * this.rowWords);
    if (same) return;
    const tiles = new Tiles(segments, this.width, this.system.share !== undefined);
    this.segments = segments;
    this.lanes = tiles.lanes;
    this.couplings = this.tables.build(tiles, segments);
    this.reservoirs?.place(tiles);
    this.rungs = rungsOf(segments);
    this.energies = this.energyStore.take(slots);
    this.magnetizations = this.magnetizationStore.take(slots);
  }

  randomise(): Promise<void> {
    return this.run({ betas: [], moves: [], from: 0, to: 0 }, true);
  }

  sweep(passes: Passes): Promise<void> {
    return this.run(passes, false);
  }

  private async run(passes: Passes, randomise: boolean): Promise<void> {
    const { moves, from, to, betas, quota, freshAt = 0 } = passes;
    const { system, library, threads, reservoirs } = this;
    requireReservoirs(system, moves);
    const { old, parents } = this.pending ?? { old: this.rowsWith(NO_GUESTS), parents: null };
    this.pending = undefined;
    const task: Task = {
      old,
      parents,
      couplings: this.couplings,
      lanes: this.lanes,
      tiles: 0,
      model: this.kept.address,
      randomise: Number(randomise),
      rows: this.rows.address,
      spins: this.scratch.address,
      threads,
      scratchWords: this.scratchWords,
      rungs: this.rungs ?? null,
      rises: new Float64Array(betas.map((beta) => risePerLevel(system, beta))),
      quotas: quota ? Uint32Array.from(quota.sweeps) : null,
      quotaOrigin: quota?.origin ?? 0,
      from,
      to,
      moves: moveCodes(moves),
      moveCount: moves.length,
      reservoirs: null,
      tracks: reservoirs?.tracks ?? null,
      freshAt,
      unit: system.unit,
      offset: system.offset,
      energies: this.energies,
      magnetizations: this.magnetizations,
    };
    // Calls are short, so that the rank stays responsive.
    const tileWork =
      32 * this.width * (system.order.neighbour.length + system.order.sites) * (to - from + 1);
    const step = threads * Math.ceil(WORK_PER_CALL[system.kernel] / tileWork);
    for (let tile = 0; tile < this.couplings.length; tile += step) {
      task.couplings = this.couplings.subarray(tile, tile + step);
      task.lanes = this.lanes.subarray(tile * this.width * LANE_FIELDS);
      task.reservoirs = reservoirs?.addressOf(tile * this.width) ?? null;
      task.tiles = task.couplings.length;
      library.sweep(task);
      await breathe();
    }
  }

  shuffle(segments: readonly Segment[], parents: Uint32Array, guests: Uint32Array): void {
    const old = this.rowsWith(guests);
    [this.rows, this.spare] = [this.spare, this.rows];
    this.place(segments);
    this.pending = { old, parents };
  }

  overlaps(pairs: Uint32Array, guests: Uint32Array): Overlaps {
    const count = pairs.length / 2;
    const all = new Float64Array(3 * count);
    const [spin, link, wave] = [0, 1, 2].map((k) => all.subarray(k * count, (k + 1) * count));
    const { threads, scratchWords } = this;
    const [model, rows, scratch] = [this.kept.address, this.rowsWith(guests), this.scratch.address];
    this.library.overlaps({
      model,
      rows,
      pairs,
      count,
      threads,
      scratchWords,
      scratch,
      spin,
      link,
      wave,
    });
    return { spin, link, wave };
  }

  swapClusters(pairs: Uint32Array, seeds: Float64Array): void {
    const { kept, scratch } = this;
    this.library.swapClusters(
      kept.address,
      this.settled(),
      pairs,
      seeds,
      seeds.length,
      scratch.address,
    );
  }

  read(slots: Uint32Array): Uint32Array {
    const rows = new Uint32Array(slots.length * this.rowWords);
    this.library.shuffle(rows, this.rowsWith(NO_GUESTS), slots, slots.length);
    return rows;
  }

  write(firstSlot: number, rows: Uint32Array): void {
    if (firstSlot + rows.length / this.rowWords > this.energies.length) {
      throw new RangeError('rows would be written past the end of the shard');
    }
    const to = this.settled() + BigInt(4 * firstSlot * this.rowWords);
    this.library.copy(to, rows, rows.byteLength);
  }

  close(): void {
    for (const memory of [this.rows, this.spare, this.tables, this.scratch, this.kept])
      memory.release();
    this.reservoirs?.release();
  }
}
