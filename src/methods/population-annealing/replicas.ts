// The replicas on one rank: which slots it holds, and how those are cut into blocks.

import { numbered } from '../../base/records.js';
import type { Peers } from '../../cluster/collectives.js';
import type { DeviceArray } from '../../engine/compute.js';
import { slotCount, type Segment, type SlotEngine } from '../../engine/engine.js';
import { keyOf, sampleOf, type Cohort } from './cohort.js';
import { binsFor, Blocks, Layout, type Span } from './layout.js';
import { widthOf } from './table.js';

/**
 * A block on this rank. `slot` is the rank's number for its first slot, and `first` the population's.
 * `stretch` is the highest node of its bin that the rank has all of.
 * The founders are cut into groups, whose descendants are nearly independent, and a piece is the part of
 * a block that is of one group. Groups and blocks both rise with the slots, so no two pieces have the
 * same `firstPiece + group`. That is a piece's number; some numbers have none.
 */
export const BLOCK = numbered(
  'population',
  'bin',
  'node',
  'stretch',
  'span',
  'slot',
  'first',
  'count',
  'firstPiece',
);
export const BLOCK_WIDTH = widthOf(BLOCK);

/** A span, as the kernels need it. The key is that of its population's resampling. */
export const SPAN = numbered('firstPiece', 'pieces', 'key0', 'key1');
export const SPAN_WIDTH = widthOf(SPAN);

/** The slots of a rank. They last for as long as no population changes its size. */
export class Replicas {
  readonly layout: Layout;
  readonly spans: Span[];
  readonly segments: Segment[];
  /** The job's number for the rank's first slot. */
  readonly first: number;
  readonly count: number;
  /** Of founders, in each population. */
  readonly groups: number;
  /** A row of BLOCK for each block. */
  readonly blocks: Uint32Array;
  readonly blockCount: number;
  readonly longestBlock: number = 0;
  /** How many numbers there are for pieces. */
  readonly pieces: number = 0;
  private readonly spanTable: Uint32Array;

  constructor(
    readonly engine: SlotEngine,
    readonly peers: Peers,
    readonly cohort: Cohort,
    sizes: Float64Array,
  ) {
    this.layout = new Layout(sizes.slice(), peers.size);
    this.spans = this.layout.spansOf(peers.rank);
    this.first = this.layout.firstOf(peers.rank);
    this.count = slotCount(this.spans);
    this.groups = binsFor(cohort.founders);
    this.segments = this.spans.map(({ population, first, count }) => ({
      sample: sampleOf(cohort, population),
      key: keyOf(cohort, population, 'spins'),
      first,
      count,
    }));

    const cuts = this.spans.map(({ population, first, count }) => {
      const all = new Blocks(sizes[population]);
      return { all, from: all.of(first), count: all.of(first + count - 1) + 1 - all.of(first) };
    });
    this.blockCount = slotCount(cuts);
    const blocks = (this.blocks = new Uint32Array(this.blockCount * BLOCK_WIDTH));
    this.spanTable = new Uint32Array(this.spans.length * SPAN_WIDTH);
    let at = 0;
    for (const [span, { population, first, local }] of this.spans.entries()) {
      const { all, from, count } = cuts[span];
      for (let k = 0, start = first; k < count; k++, at += BLOCK_WIDTH) {
        const end = all.start(from + k + 1);
        blocks[at + BLOCK.population] = population;
        blocks[at + BLOCK.bin] = all.binOf(from + k);
        blocks[at + BLOCK.node] = all.count + from + k;
        blocks[at + BLOCK.stretch] = all.stretchOf(from + k, from, from + count);
        blocks[at + BLOCK.span] = span;
        blocks[at + BLOCK.slot] = local + start - first;
        blocks[at + BLOCK.first] = start;
        blocks[at + BLOCK.count] = end - start;
        blocks[at + BLOCK.firstPiece] = this.pieces + k;
        this.longestBlock = Math.max(this.longestBlock, end - start);
        start = end;
      }
      const pieces = count + this.groups - 1;
      this.spanTable.set(
        [this.pieces, pieces, ...keyOf(cohort, population, 'resampling')],
        span * SPAN_WIDTH,
      );
      this.pieces += pieces;
    }
  }

  hasSizes(sizes: Float64Array): boolean {
    return sizes.every((size, k) => size === this.layout.sizes[k]);
  }

  field(block: number, column: number): number {
    return this.blocks[block * BLOCK_WIDTH + column];
  }

  /** The part of a list for all the job's populations that is for the spans here. */
  ofSpans(list: Float64Array, each = 1): Float64Array {
    const first = this.spans.at(0)?.population ?? 0;
    return list.subarray(each * first, each * (first + this.spans.length));
  }

  /** Tells the kernels of these slots. */
  send(to: Record<'blocks' | 'spans', DeviceArray<Uint32Array>>): void {
    to.blocks.assign(this.blocks);
    to.spans.assign(this.spanTable);
  }
}
