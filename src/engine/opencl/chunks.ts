// A shard's words, cut into chunks whose buffers the device allows. A launch works on one chunk.

import { isDeepStrictEqual } from 'node:util';
import { entryCouplings, mixedCouplings, tableStride } from '../couplings.js';
import { rungsOf, type Segment } from '../engine.js';
import { LANE, LANE_FIELDS, Tiles } from '../tiles.js';
import type { Program } from './program.js';
import type { DeviceBuffer } from './queue.js';

export interface Chunk {
  firstWord: number;
  words: number;
  firstSlot: number;
  slots: number;
  /** Its `Lane`s, with rows counted from the chunk's first. */
  fields: Uint32Array;
  lanes: DeviceBuffer;
  rungs: DeviceBuffer | null;
  /** Tables of couplings, and the table of each word. */
  tables: DeviceBuffer;
  tableOf: DeviceBuffer;
}

/** What keeps buffers of its own for each chunk. */
interface Follower {
  /** The most that a word takes of any of them. */
  readonly bytesEach: number;
  place(tiles: Tiles, chunks: Chunk[]): void;
}

/** No `Acceptance` is larger. A word has one for each of the two kinds of move. */
export function acceptanceBytes({ system }: Program): number {
  const levels = system.kernel === 'sliced' ? 2 * (2 * Math.max(...system.degrees) + 1) : 2;
  return 2 * (4 * 16 * levels + 8 * 32);
}

export class Chunks {
  all: Chunk[] = [];
  /** Kept from one placement to the next, with the samples whose couplings they hold. */
  private readonly buffers: (Record<'lanes' | 'rungs' | 'tables' | 'tableOf', DeviceBuffer> & {
    samples: number[];
  })[] = [];

  constructor(
    private readonly program: Program,
    private readonly reservoirs?: Follower,
  ) {}

  place(segments: readonly Segment[]): void {
    const { system, queue } = this.program;
    const tiles = new Tiles(segments, 1, system.share !== undefined);
    // A table is named by its sample, or where words mix samples, by its word.
    const names = new Uint32Array(tiles.count);
    tiles.forEachWord(({ segment }, word) => (names[word] = system.share ? word : segment.sample));
    const tableBytes = 4 * system.order.bond.length * tableStride(system, 1);
    const mostWords = this.program.mostWords(
      Math.max(acceptanceBytes(this.program), this.reservoirs?.bytesEach ?? 0),
      2,
    );
    const mostTables = Math.max(1, Math.floor(queue.device.maxAllocation / tableBytes));
    const rungs = rungsOf(segments);

    this.all = [];
    const homes: { tables: DeviceBuffer; offset: number }[] = [];
    for (let first = 0, end = 0; first < tiles.count; first = end) {
      const held: number[] = [];
      const tableOf: number[] = [];
      for (; end < tiles.count && end - first < mostWords; end++) {
        if (names[end] !== held.at(-1) && held.length === mostTables) break;
        if (names[end] !== held.at(-1)) held.push(names[end]);
        tableOf.push(held.length - 1);
      }
      const chunk = this.upload(
        first,
        tiles.lanes.slice(first * LANE_FIELDS, end * LANE_FIELDS),
        tableOf,
        rungs,
      );
      const kept = this.buffers[this.all.push(chunk) - 1];
      if (!system.share && isDeepStrictEqual(held, kept.samples)) continue;
      chunk.tables.reserve(held.length * tableBytes);
      kept.samples = held;
      if (system.share)
        homes.push(...held.map((_, k) => ({ tables: chunk.tables, offset: k * tableBytes })));
      else
        held.forEach((sample, k) =>
          chunk.tables.write(entryCouplings(system, sample), k * tableBytes),
        );
    }
    if (system.share)
      mixedCouplings(system, tiles, 1, (table, word) =>
        homes[word].tables.write(table, homes[word].offset),
      );
    this.reservoirs?.place(tiles, this.all);
  }

  private upload(
    firstWord: number,
    fields: Uint32Array,
    tableOf: number[],
    rungs: Uint32Array | undefined,
  ): Chunk {
    const { queue } = this.program;
    const buffers = (this.buffers[this.all.length] ??= {
      lanes: queue.buffer(),
      rungs: queue.buffer(),
      tables: queue.buffer(),
      tableOf: queue.buffer(),
      samples: [],
    });
    const firstSlot = fields[LANE.firstRow];
    let slots = 0;
    for (let at = 0; at < fields.length; at += LANE_FIELDS) {
      fields[at + LANE.firstRow] -= firstSlot;
      slots += fields[at + LANE.bits];
    }
    return {
      firstWord,
      words: tableOf.length,
      firstSlot,
      slots,
      fields,
      lanes: buffers.lanes.fill(fields),
      rungs: rungs ? buffers.rungs.fill(rungs.subarray(firstSlot, firstSlot + slots)) : null,
      tables: buffers.tables,
      tableOf: buffers.tableOf.fill(Uint32Array.from(tableOf)),
    };
  }
}
