import type { DeviceArray, List } from '../../compute.js';
import { areSameSegments, overlapArrays, slotCount } from '../../engine.js';
import type { DeviceOverlaps, Engine, Passes, Segment } from '../../engine.js';
import type { SpinSystem } from '../../system.js';
import type { OpenClArray } from './buffers.js';
import { Chunks, type Chunk } from './chunks.js';
import { OpenClCompute } from './compute.js';
import type { Device } from './devices.js';
import { PairWork } from './pair-work.js';
import { Program, type Shelf } from './program.js';
import { DeviceReservoirs } from './reservoirs.js';
import { copyRows, RowStore } from './row-store.js';
import type { Shape } from './shapes.js';
import { Sweeper } from './sweeper.js';

/** The kernels on an OpenCL device. Replicas stay there, and so do their energies. */
export class OpenClEngine implements Engine {
  readonly backend = 'opencl';
  readonly device: string;
  readonly deviceBytes: number;
  readonly rowWords: number;
  readonly program: Program;
  readonly compute: OpenClCompute;
  readonly measured: {
    energies: OpenClArray<Float64Array>;
    magnetizations: OpenClArray<Int32Array>;
  };
  readonly reservoirs?: DeviceReservoirs;
  /** What the host has asked to see since the last measurement. */
  private seen: { energies?: Float64Array; magnetizations?: Int32Array } = {};
  private readonly chunks: Chunks;
  private readonly sweeper: Sweeper;
  private readonly pairWork: PairWork;
  /** Rows on their way to or from the host. */
  private readonly dock: RowStore;
  private rows: RowStore;
  private spare: RowStore;
  private segments: readonly Segment[] = [];

  /** `shapes` replaces the work-group shapes that would be tried. */
  constructor(system: SpinSystem, device: Device, shapes?: Shape[]) {
    const program = (this.program = new Program(system.interleaved(), device));
    this.device = `${device.name} #${device.index}`;
    this.deviceBytes = device.globalBytes;
    this.rowWords = program.rowWords;
    this.compute = new OpenClCompute(program.queue);
    this.measured = {
      energies: this.compute.array('measured energies', Float64Array),
      magnetizations: this.compute.array('measured magnetizations', Int32Array),
    };
    this.reservoirs = system.reservoirs && new DeviceReservoirs(system.reservoirs, program);
    this.chunks = new Chunks(program, this.reservoirs);
    this.sweeper = new Sweeper(program, this.reservoirs, shapes);
    this.pairWork = new PairWork(program);
    [this.dock, this.rows, this.spare] = [0, 0, 0].map(() => new RowStore(program));
  }

  get paths(): Engine['paths'] {
    return this.sweeper.paths;
  }

  get slots(): number {
    return this.measured.energies.length;
  }

  get energies(): Float64Array {
    return (this.seen.energies ??= this.measured.energies.read());
  }

  get magnetizations(): Int32Array {
    return (this.seen.magnetizations ??= this.measured.magnetizations.read());
  }

  place(segments: readonly Segment[]): void {
    if (!areSameSegments(segments, this.segments)) {
      this.chunks.place(segments);
      for (const array of Object.values(this.measured)) array.resize(slotCount(segments));
      this.seen = {};
    }
    this.segments = segments;
    this.rows.arrange(this.chunks.all.map(({ firstSlot, slots }) => firstSlot + slots));
  }

  randomise(): Promise<void> {
    const { queue, graph, system } = this.program;
    for (const chunk of this.chunks.all) {
      const stripes = system.order.stripeTable.length / 3;
      const spins = this.program.spinsFor(chunk.words);
      queue.launch('randomise', chunk.words * stripes, [...graph, chunk.lanes, spins]);
      this.measureAndPack(chunk);
    }
    return queue.wait();
  }

  async sweep(passes: Passes): Promise<void> {
    const { program } = this;
    this.sweeper.begin(passes, this.chunks.patterns);
    for (const chunk of this.chunks.all) {
      program.unpack(chunk.words, chunk.lanes, this.rows.shelfOf(chunk.firstSlot), chunk.firstSlot);
      await this.sweeper.sweep(chunk, passes);
      this.measureAndPack(chunk);
    }
    await (passes.queued ? program.queue.keepUp() : program.queue.wait());
  }

  private measureAndPack({ words, lanes, firstSlot, tables, tableOf }: Chunk): void {
    const { program, measured } = this;
    const { unit, offset } = program.system;
    program.pack(words, lanes, this.rows.shelfOf(firstSlot), firstSlot);
    const partial = program.measure('measure', words, 2, [tables, tableOf]);
    program.queue.launch('add_energies', 32 * words, [
      ...[...partial, lanes, firstSlot, { double: unit }, { double: offset }],
      ...[measured.energies.buffer, measured.magnetizations.buffer],
    ]);
    this.seen = {};
  }

  /** Some rows, and after them the guests. */
  private withGuests(rows: RowStore, guests: Uint32Array): Shelf[] {
    this.dock.hold(guests.length / this.rowWords).write(0, guests);
    return [...rows.shelves, ...this.dock.after(rows.count)];
  }

  shuffle(segments: readonly Segment[], parents: List<Uint32Array>, guests: Uint32Array): void {
    [this.rows, this.spare] = [this.spare, this.rows];
    this.place(segments);
    copyRows(this.program, parents.length, this.rows, {
      shelves: this.withGuests(this.spare, guests),
      list: this.compute.bufferOf(parents, 'slots'),
    });
  }

  overlaps(pairs: List<Uint32Array>, guests: Uint32Array): DeviceOverlaps {
    const overlaps = overlapArrays(this.compute, pairs.length / 2);
    const shelves = this.withGuests(this.rows, guests);
    this.pairWork.overlaps(shelves, this.compute.bufferOf(pairs, 'slots'), overlaps);
    return overlaps;
  }

  swapClusters(pairs: List<Uint32Array>, seeds: List<Float64Array>): void {
    const { compute } = this;
    const [slots, shares] = [compute.bufferOf(pairs, 'slots'), compute.bufferOf(seeds, 'seeds')];
    this.pairWork.swapClusters(this.rows.shelves, slots, shares, seeds.length);
  }

  private gather(slots: List<Uint32Array>, shelves: Shelf[]): void {
    const from = { shelves: this.rows.shelves, list: this.compute.bufferOf(slots, 'slots') };
    copyRows(this.program, slots.length, { shelves }, from);
  }

  read(slots: Uint32Array): Uint32Array {
    this.gather(slots, this.dock.hold(slots.length).shelves);
    return this.dock.readAll();
  }

  copyRows(slots: List<Uint32Array>, rows: DeviceArray<Uint32Array>): void {
    this.gather(slots, [{ buffer: (rows as OpenClArray).buffer, first: 0, count: slots.length }]);
  }

  write(firstSlot: number, rows: Uint32Array): void {
    this.rows.write(firstSlot, rows);
  }

  close(): void {
    this.program.queue.close();
  }
}
