import { breathe } from '../../../base/process.js';
import type { DeviceArray, List } from '../../compute.js';
import { areSameSegments, overlapArrays, rungsOf, slotCount } from '../../engine.js';
import type { DeviceOverlaps, Engine, Passes, Segment } from '../../engine.js';
import { requireReservoirs } from '../../reservoirs.js';
import { rowWordsFor } from '../../rows.js';
import type { SpinSystem } from '../../system.js';
import { LANE_FIELDS, Tiles } from '../../kernels/tiles.js';
import { HostArray, onHost } from '../../host-compute.js';
import { CpuCompute } from './compute.js';
import { couplingTables, type CouplingTables } from './coupling-tables.js';
import type { Task } from './library.js';
import type { CpuOptions } from '../../native/options.js';
import { Program } from './program.js';
import { Regimes } from './regimes.js';
import { CpuReservoirs } from './reservoirs.js';
import { RowStore } from './row-store.js';

/** Bond visits by a thread in one call of the kernel: some tens of milliseconds. */
const WORK_PER_CALL = { sliced: 1e10, vector: 2e9 };

/** The SIMD kernels, on one thread or several. */
export class CpuEngine implements Engine {
  readonly backend = 'cpu';
  readonly device: string;
  readonly rowWords: number;
  readonly compute: CpuCompute;
  readonly measured = {
    energies: new HostArray(Float64Array),
    magnetizations: new HostArray(Int32Array),
  };
  readonly reservoirs?: CpuReservoirs;
  private readonly system: SpinSystem;
  private readonly program: Program;
  private readonly width: number;
  private readonly rows: RowStore;
  private readonly tables: CouplingTables;
  private readonly regimes: Regimes;
  private segments: readonly Segment[] = [];
  private rungs: Uint32Array | undefined;
  private lanes: Uint32Array = new Uint32Array(0);
  private couplings: BigUint64Array = new BigUint64Array(0);

  constructor(
    given: SpinSystem,
    readonly native: CpuOptions,
  ) {
    // A microcanonical sweep waits for memory, not for random bits, so neighbours should lie close.
    const system = (this.system = given.reservoirs ? given.interleaved() : given);
    const { order } = system;
    const { library, instructionSet } = (this.program = new Program(system, native));
    const width = (this.width = instructionSet.lanes);
    this.compute = new CpuCompute(this.program, native);
    this.device = instructionSet.name;
    this.rowWords = rowWordsFor(order.sites);
    this.rows = new RowStore(this.program, this.rowWords);
    this.tables = couplingTables(system, width, library);
    this.regimes = new Regimes(system);
    this.reservoirs =
      system.reservoirs && new CpuReservoirs(system.reservoirs, order, library, width);
  }

  get slots(): number {
    return this.measured.energies.length;
  }

  get energies(): Float64Array {
    return this.measured.energies.values;
  }

  get magnetizations(): Int32Array {
    return this.measured.magnetizations.values;
  }

  place(segments: readonly Segment[]): void {
    this.rows.resize(slotCount(segments));
    this.arrange(segments);
  }

  shuffle(segments: readonly Segment[], parents: List<Uint32Array>, guests: Uint32Array): void {
    this.rows.shuffle(slotCount(segments), onHost(parents), guests);
    this.arrange(segments);
  }

  /** Lays the slots out in tiles. */
  private arrange(segments: readonly Segment[]): void {
    if (areSameSegments(segments, this.segments)) return;
    const slots = slotCount(segments);
    const tiles = new Tiles(segments, this.width, this.system.share !== undefined);
    this.segments = segments;
    this.lanes = tiles.lanes();
    this.couplings = this.tables.build(tiles, segments);
    this.reservoirs?.place(tiles);
    this.rungs = rungsOf(segments);
    this.measured.energies.resize(slots);
    this.measured.magnetizations.resize(slots);
  }

  randomise(): Promise<void> {
    return this.run({ betas: [], moves: [], from: 0, to: 0 }, true);
  }

  sweep(passes: Passes): Promise<void> {
    return this.run(passes, false);
  }

  private async run(passes: Passes, randomise: boolean): Promise<void> {
    const { moves, from, to, betas, quota, freshAt = 0 } = passes;
    const { system, reservoirs } = this;
    const { library, model, threads } = this.program;
    requireReservoirs(system, moves);
    const { old, parents, rows } = this.rows.forSweep();
    const task: Task = {
      model,
      old,
      parents,
      rows,
      couplings: this.couplings,
      lanes: this.lanes,
      tiles: 0,
      randomise: Number(randomise),
      rungs: this.rungs ?? null,
      regime: this.regimes.of(betas, moves),
      quotas: quota ? Uint32Array.from(quota.sweeps) : null,
      quotaOrigin: quota?.origin ?? 0,
      from,
      to,
      reservoirs: null,
      tracks: reservoirs?.tracks ?? null,
      freshAt,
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

  overlaps(pairs: List<Uint32Array>, guests: Uint32Array): DeviceOverlaps {
    const count = pairs.length / 2;
    const overlaps = overlapArrays(this.compute, count);
    const { library, model } = this.program;
    const task = {
      model,
      rows: this.rows.withGuests(guests),
      pairs: onHost(pairs),
      count,
      spin: onHost(overlaps.spin),
      link: onHost(overlaps.link),
      wave: onHost(overlaps.wave),
    };
    library.overlaps(task);
    return overlaps;
  }

  swapClusters(pairs: List<Uint32Array>, seeds: List<Float64Array>): void {
    const { library, model } = this.program;
    const rows = this.rows.settled();
    library.swapClusters(model, rows, onHost(pairs), onHost(seeds), seeds.length);
  }

  read(slots: Uint32Array): Uint32Array {
    return this.rows.read(slots);
  }

  copyRows(slots: List<Uint32Array>, rows: DeviceArray<Uint32Array>): void {
    this.rows.read(onHost(slots), onHost(rows));
  }

  write(firstSlot: number, rows: Uint32Array): void {
    this.rows.write(firstSlot, rows);
  }

  close(): void {
    for (const memory of [this.rows, this.tables, this.program]) memory.release();
    this.reservoirs?.release();
  }
}
