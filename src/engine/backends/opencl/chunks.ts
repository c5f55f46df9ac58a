// A shard's words, cut into chunks whose buffers the device allows. A launch works on one chunk.

import { isDeepStrictEqual } from 'node:util';
import { clamp, lastAtMost } from '../../../base/math.js';
import { entryCouplings, mixedCouplings } from '../../kernels/couplings.js';
import type { Segment } from '../../engine.js';
import { LANE_FIELDS, Tiles } from '../../kernels/tiles.js';
import type { Program } from './program.js';
import type { DeviceBuffer } from './buffers.js';
import { rungPatternsOf } from './rung-patterns.js';

export interface Chunk {
  firstWord: number;
  words: number;
  firstSlot: number;
  slots: number;
  /** Its `Lane`s, with rows counted from the chunk's first. */
  lanes: DeviceBuffer;
  /** Each word's pattern of rungs; null if no slot is on a ladder. */
  patternOf: DeviceBuffer | null;
  /** Tables of couplings, their number, and the `Tables` of each word. */
  tables: DeviceBuffer;
  tableCount: number;
  tableOf: DeviceBuffer;
}

/** What keeps buffers of its own for each chunk. */
interface Follower {
  /** The most that a word takes of any of them. */
  readonly bytesEach: number;
  place(tiles: Tiles, chunks: Chunk[]): void;
}

/** The kernels index a chunk's couplings in 32 bits. */
const MOST_TABLE_BYTES = 0x2_0000_0000;

/** The 32-bit fields of a `Run` in rows.cl. */
const RUN = {
  key0: 0,
  key1: 1,
  word: 2,
  firstBit: 3,
  firstSlot: 4,
  firstLane: 5,
  table: 6,
  firstHeld: 7,
};
const RUN_FIELDS = 8;

/** A shard's segments as the device is told them. It works out the words itself, for they are many. */
class Runs {
  readonly fields: Uint32Array;
  /** The sample of each table of couplings, unless each word has its own. */
  readonly samples: number[] = [];
  readonly count: number;

  constructor(segments: readonly Segment[], tiles: Tiles) {
    const fields = (this.fields = new Uint32Array((segments.length + 1) * RUN_FIELDS));
    let [at, slot, firstHeld, lastLane] = [0, 0, 0, -1];
    segments.forEach(({ sample, key, first, count }, k) => {
      if (sample !== this.samples.at(-1)) this.samples.push(sample);
      fields[at + RUN.key0] = key[0];
      fields[at + RUN.key1] = key[1];
      fields[at + RUN.word] = Math.floor(first / 32);
      fields[at + RUN.firstBit] = first % 32;
      fields[at + RUN.firstSlot] = slot;
      fields[at + RUN.firstLane] = tiles.starts[k];
      fields[at + RUN.table] = this.samples.length - 1;
      if (tiles.starts[k] > lastLane) firstHeld = first % 32;
      fields[at + RUN.firstHeld] = firstHeld;
      const more = Math.floor(((first % 32) + count - 1) / 32);
      if (more > 0) firstHeld = 0;
      lastLane = tiles.starts[k] + more;
      [at, slot] = [at + RUN_FIELDS, slot + count];
    });
    fields[at + RUN.firstSlot] = slot;
    fields[at + RUN.firstLane] = tiles.count;
    fields[at + RUN.table] = this.samples.length;
    this.count = segments.length;
  }

  private field(run: number, name: keyof typeof RUN): number {
    return this.fields[run * RUN_FIELDS + RUN[name]];
  }

  private lastWith(name: keyof typeof RUN, most: number): number {
    return lastAtMost(this.count + 1, (run) => this.field(run, name), most);
  }

  tableOf(slot: number): number {
    return this.field(this.lastWith('firstSlot', slot), 'table');
  }

  firstWordOf(table: number): number {
    return this.field(Math.min(this.count, this.lastWith('table', table - 1) + 1), 'firstLane');
  }

  /** The shard's number for the slot after the last of a word. */
  endOf(word: number): number {
    const run = this.lastWith('firstLane', word);
    const bits = 32 * (word + 1 - this.field(run, 'firstLane')) - this.field(run, 'firstBit');
    return Math.min(this.field(run, 'firstSlot') + bits, this.field(run + 1, 'firstSlot'));
  }
}

export class Chunks {
  all: Chunk[] = [];
  /** The lists of 32 rungs that its words have. */
  patterns: Uint32Array = new Uint32Array(32);
  private readonly runs: DeviceBuffer;
  /** Kept from one placement to the next, with the samples whose couplings they hold. */
  private readonly buffers: (Record<'lanes' | 'patternOf' | 'tables' | 'tableOf', DeviceBuffer> & {
    samples: number[];
  })[] = [];

  constructor(
    private readonly program: Program,
    private readonly reservoirs?: Follower,
  ) {
    this.runs = program.queue.buffer();
  }

  place(segments: readonly Segment[]): void {
    const { system, queue } = this.program;
    const tiles = new Tiles(segments, 1, system.share !== undefined);
    // Each sample has a table. But where words mix samples, one number holds the signs of them all.
    const tableEach = system.share !== undefined && system.sizes !== undefined;
    const runs = new Runs(segments, tiles);
    const tableBytes = 4 * system.order.bond.length;
    const mostWords = this.program.mostWords(this.reservoirs?.bytesEach ?? 0, 2);
    const room = Math.min(queue.device.maxAllocation, MOST_TABLE_BYTES);
    const mostTables = Math.max(1, Math.floor(room / tableBytes));
    const { patterns, patternOf } = rungPatternsOf(segments, tiles);
    this.patterns = patterns;
    this.runs.fill(runs.fields);

    this.all = [];
    for (let firstWord = 0, firstSlot = 0; firstWord < tiles.count;) {
      const firstTable = runs.tableOf(firstSlot);
      const tablesEnd = tableEach
        ? firstWord + mostTables
        : runs.firstWordOf(firstTable + mostTables);
      const words = clamp(Math.min(tiles.count, tablesEnd) - firstWord, 1, mostWords);
      const slots = runs.endOf(firstWord + words - 1) - firstSlot;
      const own = (this.buffers[this.all.length] ??= {
        lanes: queue.buffer(),
        patternOf: queue.buffer(),
        tables: queue.buffer(),
        tableOf: queue.buffer(),
        samples: [],
      });
      const [lanes, tableOf] = [
        own.lanes.reserve(4 * LANE_FIELDS * words),
        own.tableOf.reserve(8 * words),
      ];
      const place = [firstWord, firstSlot, firstTable, Number(tableEach)];
      queue.launch('lay_out', words, [this.runs, runs.count, ...place, lanes, tableOf]);

      const samples = runs.samples.slice(firstTable, runs.tableOf(firstSlot + slots - 1) + 1);
      if (tableEach) own.tables.reserve(words * tableBytes);
      else if (!isDeepStrictEqual(samples, own.samples)) {
        own.tables.reserve(samples.length * tableBytes);
        samples.forEach((sample, k) =>
          own.tables.write(entryCouplings(system, sample), k * tableBytes),
        );
        own.samples = samples;
      }
      this.all.push({
        firstWord,
        words,
        firstSlot,
        slots,
        lanes,
        patternOf: patternOf
          ? own.patternOf.fill(patternOf.subarray(firstWord, firstWord + words))
          : null,
        tables: own.tables,
        tableCount: tableEach ? words : samples.length,
        tableOf,
      });
      [firstWord, firstSlot] = [firstWord + words, firstSlot + slots];
    }
    if (tableEach) {
      mixedCouplings(system, tiles, 1, (table, word) => {
        const { tables, firstWord } = this.all.findLast(
          (chunk) => chunk.firstWord <= word,
        ) as Chunk;
        tables.write(table, (word - firstWord) * tableBytes);
      });
    }
    this.reservoirs?.place(tiles, this.all);
  }
}
