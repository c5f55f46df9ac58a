// Which sheets of sums by energy a rank fills, and in which order it adds them up. A device makes the
// additions of fold.ts itself, since the sheets of all its blocks would be too much for the bus.

import { TALLY } from './census.js';
import { partOfPair, SOURCE_WIDTH } from './energy-sheets.js';
import { MOST_PARTS } from './energy-sums.js';
import { binsFor, Blocks } from './layout.js';
import { PAIR_RUN, PAIR_RUN_WIDTH } from './pair-sums.js';
import { BLOCK, type Replicas } from './replicas.js';
import { KEY, type Table } from './table.js';

/** Sheets are filled for whole populations at a time, until there are so many. They then still fit a cache. */
const MOST_SHEETS = 1024;

/** The sheets of one total, as they come. `heights` has how far up the tree each joins the one before. */
interface Total {
  sheets: number[];
  heights: number[];
  node: number;
  additions: number[];
}

function addUpTo({ sheets, heights, additions }: Total, height: number): void {
  while (sheets.length > 1 && heights[heights.length - 1] <= height) {
    heights.pop();
    const sheet = sheets.pop() as number;
    additions.push(sheets[sheets.length - 1], sheet);
  }
}

/** The arguments of the kernels for some populations. */
export class SheetBatch {
  readonly sources: number[] = [];
  readonly additions: number[] = [];
  readonly starts = [0];
  /** For each total: its population, bin and node, and its place among the parts of single replicas and of pairs. */
  readonly keys: number[] = [];
  private readonly open = new Map<number, Total>();

  get sheets(): number {
    return this.sources.length / SOURCE_WIDTH;
  }

  /** `node` is that of the sheet's block. Blocks of different bins join at the height `top`, from left to right. */
  add(
    node: number,
    top: number,
    span: number,
    ofPairs: number,
    part: number,
    first: number,
    count: number,
  ): void {
    const place = ofPairs * MOST_PARTS + part;
    const total = this.open.get(place) ?? { sheets: [], heights: [], node, additions: [] };
    const height = Math.min(top, 32 - Math.clz32(node ^ total.node));
    addUpTo(total, height);
    total.sheets.push(this.sheets);
    total.heights.push(height);
    total.node = node;
    this.open.set(place, total);
    this.sources.push(span, ofPairs, part, first, count);
  }

  /** Ends the totals of a stretch. */
  close(population: number, bin: number, node: number): void {
    for (const [place, total] of [...this.open].sort(([a], [b]) => a - b)) {
      addUpTo(total, Infinity);
      total.additions.forEach((sheet) => this.additions.push(sheet));
      this.additions.push(total.sheets[0]);
      this.starts.push(this.additions.length);
      this.keys.push(population, bin, node, place);
    }
    this.open.clear();
  }
}

/** `tallies` has a row for each number of a piece, and `runs` are those of the rank's pairs. */
export function* sheetBatches(
  replicas: Replicas,
  tallies: Table,
  runs: Uint32Array,
  parts: number,
): Generator<SheetBatch> {
  const { spans, layout, groups, cohort } = replicas;
  // The parts of pairs go round twice as the founders rise.
  const turnsOf = (founder: number): number =>
    partOfPair(founder, cohort.founders, parts) + (2 * founder < cohort.founders ? 0 : parts);
  let [batch, block, piece, run] = [new SheetBatch(), 0, 0, 0];
  for (const [span, { population, first, count }] of spans.entries()) {
    const size = layout.sizes[population];
    const [blocks, bins] = [new Blocks(size), binsFor(size)];
    const top = 32 - Math.clz32(blocks.count / bins);
    const firstNode = replicas.field(block, BLOCK.node);
    const endNode = blocks.count + blocks.of(first + count - 1) + 1;
    const isWhole = count === size;

    for (let node = firstNode; node < endNode; node++, block++) {
      let slot = replicas.field(block, BLOCK.slot);
      let head = -1;
      let tail = -1;
      let part = -1;
      for (const end = slot + replicas.field(block, BLOCK.count); slot < end; piece++) {
        const slots = tallies.get(piece, TALLY.count);
        if (slots === 0) continue;
        // The jackknife's parts are groups of founders, so a lineage stays in one at every temperature.
        const own = Math.floor((tallies.get(piece, KEY.group) / groups) * parts);
        if (own === part) batch.sources[batch.sources.length - 1] += slots;
        else batch.add(node, top, span, 0, (part = own), slot, slots);
        if (head < 0) head = tallies.get(piece, TALLY.headFamily);
        tail = tallies.get(piece, TALLY.tailFamily);
        slot += slots;
      }

      if (runs[run + PAIR_RUN.block] === block) {
        const start = runs[run + PAIR_RUN.start];
        const pairs = runs[run + PAIR_RUN.count];
        const from = turnsOf(head);
        const to = turnsOf(tail);
        for (let k = from; k <= to && k < from + parts && pairs > 0; k++)
          batch.add(node, top, span, 1, k % parts, start, pairs);
        run += PAIR_RUN_WIDTH;
      }
      // A population that is all here is added up to the root of its tree.
      const stretch = replicas.field(block, BLOCK.stretch);
      if (
        node + 1 === endNode ||
        (!isWhole && stretch !== replicas.field(block + 1, BLOCK.stretch))
      )
        batch.close(population, replicas.field(block, BLOCK.bin), isWhole ? 1 : stretch);
    }
    if (batch.sheets < MOST_SHEETS && span + 1 < spans.length) continue;
    yield batch;
    batch = new SheetBatch();
  }
}
