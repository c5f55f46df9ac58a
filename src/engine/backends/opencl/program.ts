import { clamp } from '../../../base/math.js';
import { rowWordsFor } from '../../rows.js';
import type { SpinSystem } from '../../system.js';
import type { Device } from './devices.js';
import type { DeviceBuffer } from './buffers.js';
import type { Argument } from './kernels.js';
import { Queue } from './queue.js';
import { programSource } from './source.js';

/** Spins of one launch, in words × sites: enough to fill a GPU, and few enough to keep it short. */
const LAUNCH_SITES = 1 << 24;
/** A large GPU has some 400 schedulers. With fewer work-items than this, some have no warp of 32. */
export const FILLING_ITEMS = 1 << 14;
/** The items of a launch are counted in 32 bits. */
const MOST_ITEMS = 1 << 30;
/** Local memory that a driver may want for itself. */
const LOCAL_RESERVE = 256;
/** Local memory has so many banks. A word's spins are padded by fewer, to spread a group over them. */
export const BANKS = 32;

/** Some consecutive rows in one buffer. */
export interface Shelf {
  buffer: DeviceBuffer;
  first: number;
  count: number;
}

/** A model's kernels and graph on a device, with the room that they all work in. */
export class Program {
  readonly queue: Queue;
  readonly rowWords: number;
  /** The most rows in one buffer. */
  readonly mostRows: number;
  /** How many words' spins fit local memory. With 0, they are swept in global memory. */
  readonly localWords: number;
  /** GRAPH_PARAMETERS in rows.cl. */
  readonly graph: Argument[];
  /** The most bytes in a buffer that kernels work in. */
  readonly room: number;
  /** The work-items that share the measuring of a word, at least. */
  private readonly parts: number;
  private readonly buffers: Record<'spins' | 'partial', DeviceBuffer>;

  constructor(
    readonly system: SpinSystem,
    device: Device,
  ) {
    const {
      sites,
      links,
      stripeTable,
      bondEntry,
      position,
      site,
      entryStart,
      neighbour,
      bondEnds,
    } = system.order;
    this.rowWords = rowWordsFor(sites);
    this.mostRows = Math.max(
      1,
      Math.floor(Math.min(device.maxAllocation / 4, MOST_ITEMS) / this.rowWords),
    );
    this.localWords = Math.max(
      0,
      Math.floor((device.localBytes - LOCAL_RESERVE) / (4 * (sites + BANKS))),
    );
    this.room = Math.min(device.maxAllocation, device.globalBytes / 16);
    this.parts = clamp(Math.floor(sites / 64), 1, 4096);
    const queue = (this.queue = new Queue(
      device,
      programSource(system, this.localWords > 0, device.isGpu),
    ));
    const tables = [position, site, stripeTable, entryStart, neighbour, bondEnds, bondEntry];
    this.graph = [
      sites,
      stripeTable.length / 3,
      bondEntry.length,
      links,
      ...tables.map((table) => queue.buffer().fill(table)),
    ];
    this.buffers = { spins: queue.buffer(), partial: queue.buffer() };
  }

  /** The most words in a launch, given the bytes that each needs in the caller's largest buffer. */
  mostWords(bytesEach: number, columns: number): number {
    const { sites } = this.system.order;
    const bytes = Math.max(
      bytesEach,
      128 * this.rowWords,
      4 * (sites + 1),
      256 * columns * this.parts,
    );
    return Math.max(1, Math.floor(Math.min(this.room / bytes, LAUNCH_SITES / sites)));
  }

  spinsFor(words: number): DeviceBuffer {
    return this.buffers.spins.reserve(4 * words * (this.system.order.sites + 1));
  }

  private turn(
    kernel: string,
    words: number,
    lanes: DeviceBuffer | null,
    shelf: Shelf,
    firstSlot: number,
  ): void {
    const rows = [shelf.buffer, firstSlot - shelf.first, shelf.count];
    this.queue.launch(kernel, words * this.rowWords, [
      ...this.graph,
      lanes,
      ...rows,
      this.spinsFor(words),
    ]);
  }

  /** The lanes count their rows from `firstSlot`. With no lanes, the shelf's rows fill the words in turn. */
  unpack(words: number, lanes: DeviceBuffer | null, shelf: Shelf, firstSlot: number): void {
    this.turn('unpack', words, lanes, shelf, firstSlot);
  }

  pack(words: number, lanes: DeviceBuffer, shelf: Shelf, firstSlot: number): void {
    this.turn('pack', words, lanes, shelf, firstSlot);
  }

  /** Runs a kernel of measures.cl on the unpacked words, and returns its partial sums and their number. */
  measure(
    kernel: string,
    words: number,
    columns: number,
    args: Argument[],
  ): [DeviceBuffer, number] {
    const { queue, system, room } = this;
    // Few words are cut finer, so that they fill the device. One work-item must then add up the parts.
    const items = Math.min(FILLING_ITEMS, room / (8 * 32 * columns));
    const parts = Math.max(
      this.parts,
      Math.floor(Math.min(items / words, system.order.sites / 16, 256)),
    );
    const partial = this.buffers.partial.reserve(8 * 32 * words * columns * parts);
    queue.launch(kernel, words * parts, [
      ...this.graph,
      this.spinsFor(words),
      ...args,
      parts,
      partial,
    ]);
    return [partial, parts];
  }
}
