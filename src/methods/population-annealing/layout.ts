// Where the slots of the populations are. All sums go over blocks, which follow from a
// population's size alone, and a rank holds whole blocks: so no result depends on the ranks.

import { cut, lastAtMost, prefixSums } from '../../base/math.js';

/** The contiguous bins of the jackknife. A bin must be much longer than a family. */
export function binsFor(size: number): number {
  return Math.min(size, size < 1024 ? 16 : size < 32_768 ? 32 : 64);
}

export const MAX_BLOCK = 4096;

/** A population's blocks: the same number in each bin, a power of two. */
export class Blocks {
  readonly count: number;

  constructor(private readonly size: number) {
    this.count = binsFor(size);
    while (this.count * MAX_BLOCK < size) this.count *= 2;
  }

  start(block: number): number {
    return cut(this.size, this.count, block);
  }

  /** The block that holds a slot. */
  of(slot: number): number {
    return lastAtMost(this.count, (block) => this.start(block), slot);
  }

  /** The highest node above a block, up to its bin's, whose blocks are all among those from `first` to `end`. */
  stretchOf(block: number, first: number, end: number): number {
    let height = 0;
    for (let size = 2; size * binsFor(this.size) <= this.count; size *= 2, height++) {
      const start = block - (block % size);
      if (start < first || start + size > end) break;
    }
    return (this.count + block) >> height;
  }

  binOf(block: number): number {
    return Math.floor((block * binsFor(this.size)) / this.count);
  }
}

/** The slots of one population that a rank holds. */
export interface Span {
  population: number;
  /** The first of them, by its number in the population and by its number on the rank. */
  first: number;
  local: number;
  count: number;
}

/** The populations' slots stand in one line, the job's slots, and each rank holds a stretch. */
export class Layout {
  /** Where each population starts; then the total. */
  readonly starts: Float64Array;

  constructor(
    readonly sizes: Float64Array,
    private readonly ranks: number,
  ) {
    this.starts = prefixSums(sizes);
  }

  get total(): number {
    return this.starts[this.sizes.length];
  }

  private populationOf(slot: number): number {
    return lastAtMost(this.sizes.length, (k) => this.starts[k], slot);
  }

  /** The first slot of a rank: an even share, moved back to the start of its block. */
  firstOf(rank: number): number {
    if (rank === this.ranks) return this.total;
    const even = cut(this.total, this.ranks, rank);
    const population = this.populationOf(even);
    const blocks = new Blocks(this.sizes[population]);
    return this.starts[population] + blocks.start(blocks.of(even - this.starts[population]));
  }

  /** The populations that some of the ranks from `first` on have a part of, up to but without the rank `end`. */
  populationsOf(first: number, end: number): [from: number, to: number] {
    const [from, to] = [this.firstOf(first), this.firstOf(end)];
    return from < to ? [this.populationOf(from), this.populationOf(to - 1) + 1] : [0, 0];
  }

  rankOf(slot: number): number {
    return lastAtMost(this.ranks, (rank) => this.firstOf(rank), slot);
  }

  spansOf(rank: number): Span[] {
    const [from, to] = [this.firstOf(rank), this.firstOf(rank + 1)];
    const spans: Span[] = [];
    for (let slot = from, population = this.populationOf(from); slot < to; population++) {
      const end = Math.min(to, this.starts[population + 1]);
      const first = slot - this.starts[population];
      spans.push({ population, first, local: slot - from, count: end - slot });
      slot = end;
    }
    return spans;
  }
}
