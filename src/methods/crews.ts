// A crew is some replicas of one sample that stay on one rank and keep their sums together. Crews
// follow from the config alone, so sums over them are the same on any layout.

import { cut, lastAtMost, prefixSums, range } from '../base/math.js';
import { PARCEL_BYTES, type Ranks } from '../cluster/collectives.js';
import type { Segment } from '../engine/engine.js';
import { sharedStream, type Purpose } from '../random/streams.js';
import { blockLength, blocksOf, type Series } from '../stats/binning.js';
import type { Lows } from './chains/lowest.js';
import type { Setting } from './method.js';

/** Of a sample. Over half of the stored ones are in use at any time. */
const STORED_BLOCKS = 128;
const LEAST_BLOCKS = 16;

export interface Muster {
  seed: number;
  /** 0 for the job's own replicas. A pilot has other streams. */
  round: number;
  firstSample: number;
  samples: number;
  copies: number;
  /** The replicas of a crew. It divides `copies`. */
  crew: number;
}

/** Of the job's own replicas. */
export function musterOf({ seed, model }: Setting, copies: number, crew: number): Muster {
  return { seed, round: 0, firstSample: model.first_sample, samples: model.samples, copies, crew };
}

/** The least size from `least` on that divides `copies` and parts no pair; or else all of them. */
export function crewSize(copies: number, least: number): number {
  const fits = (size: number): boolean => copies % size === 0 && size % 2 === copies % 2;
  let size = Math.min(Math.ceil(least), copies);
  while (!fits(size)) size++;
  return size;
}

/** The segments, with each `size` slots on a rung of their own, so that each can be given its own β. */
export function withOwnRungs(segments: Segment[], size: number): Segment[] {
  const starts = prefixSums(segments.map(({ count }) => count / size));
  return segments.map((segment, k) => ({ ...segment, ladder: { rung: starts[k], copies: size } }));
}

/** The blocks of time that each of a sample's crews keeps, so that together they have enough. */
export function blocksPerCrew(crews: number): number {
  let blocks = 1;
  while (blocks * crews < STORED_BLOCKS) blocks *= 2;
  return blocks;
}

/** About `wanted` blocks for a jackknife. Crews are independent, and so are long stretches of time. */
export function independentBlocks(
  records: Float64Array[],
  series: Series,
  measurements: number,
  wanted: number,
): number[][] {
  const stored = Math.floor(measurements / blockLength(series.blocks, measurements));
  const each = Math.ceil(Math.max(wanted, LEAST_BLOCKS) / records.length);
  const merge = Math.max(1, Math.floor(stored / each));
  return records.flatMap((record) => blocksOf(record, series, measurements, merge));
}

/** All that some consecutive crews have kept. */
export interface Logbooks extends Lows {
  records: Float64Array;
}

/** Of one sample's crews, in order. */
export interface SampleBooks extends Lows {
  records: Float64Array[];
}

export interface KeepsLogbooks {
  /** Those of the job's crews from `from` to `to` that are here. */
  cells(stretch: { from: number; to: number }): Logbooks;
}

/** A job's crews in one line, sample by sample. Each rank holds a stretch of it. */
export class Crews {
  readonly perSample: number;
  readonly count: number;

  constructor(
    private readonly muster: Muster,
    private readonly ranks: number,
  ) {
    this.perSample = muster.copies / muster.crew;
    this.count = muster.samples * this.perSample;
  }

  private firstOf(rank: number): number {
    return cut(this.count, this.ranks, rank);
  }

  stretchOf(rank: number): [first: number, count: number] {
    return [this.firstOf(rank), this.firstOf(rank + 1) - this.firstOf(rank)];
  }

  /** The samples, counted from the job's first, of which a rank has a crew. */
  samplesOf(rank: number): number[] {
    const [first, end] = [this.firstOf(rank), this.firstOf(rank + 1)];
    const lowest = Math.floor(first / this.perSample);
    return range(first < end ? Math.ceil(end / this.perSample) - lowest : 0).map((k) => lowest + k);
  }

  /** One for each of those samples. A slot's stream follows from its sample's own number. */
  segmentsOf(rank: number, purpose: Purpose): Segment[] {
    const { seed, round, firstSample, copies, crew } = this.muster;
    return this.samplesOf(rank).map((index) => {
      const sample = firstSample + index;
      const from = Math.max(0, this.firstOf(rank) * crew - index * copies);
      const to = Math.min(copies, this.firstOf(rank + 1) * crew - index * copies);
      const { key, place } = sharedStream(seed, purpose, sample, round);
      return {
        sample,
        key,
        first: place * copies + from,
        count: to - from,
      };
    });
  }

  /** Each sample's books in turn. They are fetched a few at a time, since they may not all fit. */
  async *books(ranks: Ranks<KeepsLogbooks>, width: number): AsyncGenerator<SampleBooks> {
    const batch = Math.ceil(PARCEL_BYTES / (8 * width));
    let held: Logbooks[] = [];
    for (let from = 0; from < this.count;) {
      const owner = lastAtMost(this.ranks, (rank) => this.firstOf(rank), from);
      const to = Math.min(from + batch, this.firstOf(owner + 1));
      const [parcel] = await ranks.each('cells', () => ({ from, to }), [owner]);
      for (let k = 0; k < to - from; k++) {
        held.push(someBooks(parcel, to - from, k, k + 1));
        if (held.length < this.perSample) continue;
        yield {
          records: held.map(({ records }) => records),
          marks: Float64Array.from(held.flatMap(({ marks }) => [...marks])),
          rows: Uint32Array.from(held.flatMap(({ rows }) => [...rows])),
        };
        held = [];
      }
      from = to;
    }
  }
}

/** Of the books of `count` crews, those from `from` to `to`. */
export function someBooks(books: Logbooks, count: number, from: number, to: number): Logbooks {
  const share = ({ length }: ArrayLike<number>): number[] =>
    [from, to].map((crew) => (crew * length) / count);
  const { records, marks, rows } = books;
  return {
    records: records.subarray(...share(records)),
    marks: marks.subarray(...share(marks)),
    rows: rows.subarray(...share(rows)),
  };
}
