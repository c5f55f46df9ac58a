import { lastAtMost } from '../../base/math.js';
import type { DeviceArray } from '../compute.js';
import type { HeldWord } from '../engine.js';
import type { ReservoirPlan, Reservoirs } from '../reservoirs.js';
import { rowWordsFor, transposeBits } from '../rows.js';
import type { SweepOrder } from '../sweep-order.js';
import type { Tiles } from './tiles.js';

type Placed = HeldWord & { lane: number };

/**
 * Reservoirs as the kernels keep them: for each word and family, at [plane][position], with one spare
 * position as the spins have. They become rows only to be stored.
 */
export abstract class ReservoirWords implements Reservoirs {
  /** The numbers that one word has for one family. */
  protected readonly familyWords: number;
  private placed: Placed[] = [];

  constructor(
    readonly plan: ReservoirPlan,
    protected readonly order: SweepOrder,
  ) {
    this.familyWords = plan.planes * (order.sites + 1);
  }

  abstract countQuanta(family: number, quanta: DeviceArray<Float64Array>): void;
  protected abstract fetch(lane: number, family: number, into: Int32Array): void;
  protected abstract store(lane: number, family: number, words: Int32Array): void;

  protected list(tiles: Tiles): void {
    this.placed = [];
    tiles.forEachWord((held, lane) => this.placed.push({ ...held, lane }));
  }

  /** The words that hold some of these slots, cut down to them. Slots now count from `first`. */
  private *wordsOf(first: number, count: number): Generator<Placed> {
    const { placed } = this;
    const start = lastAtMost(placed.length, (k) => placed[k].firstSlot, first);
    for (let k = start; k < placed.length && placed[k].firstSlot < first + count; k++) {
      const { firstSlot, firstBit, bits } = placed[k];
      const [from, to] = [Math.max(first, firstSlot), Math.min(first + count, firstSlot + bits)];
      const cut = {
        firstSlot: from - first,
        firstBit: firstBit + from - firstSlot,
        bits: to - from,
      };
      yield { ...placed[k], ...cut };
    }
  }

  /** Hands `visit` each square of 32 sites of a plane, turned so that it has a row's word for each slot. */
  private forEachSquare(words: Int32Array, visit: (square: Int32Array, at: number) => void): void {
    const { sites, position } = this.order;
    const square = new Int32Array(32);
    for (let plane = 0, at = 0; plane < this.plan.planes; plane++) {
      const own = words.subarray(plane * (sites + 1));
      for (let first = 0; first < sites; first += 32) {
        const count = Math.min(32, sites - first);
        for (let k = 0; k < 32; k++) square[k] = k < count ? own[position[first + k]] : 0;
        transposeBits(square, 0);
        visit(square, at++);
        transposeBits(square, 0);
        for (let k = 0; k < count; k++) own[position[first + k]] = square[k];
      }
    }
  }

  read(family: number, first: number, count: number): Uint32Array {
    const length = this.plan.planes * rowWordsFor(this.order.sites);
    const [rows, words] = [new Uint32Array(count * length), new Int32Array(this.familyWords)];
    for (const { lane, firstSlot, firstBit, bits } of this.wordsOf(first, count)) {
      this.fetch(lane, family, words);
      this.forEachSquare(words, (square, at) => {
        for (let k = 0; k < bits; k++) rows[(firstSlot + k) * length + at] = square[firstBit + k];
      });
    }
    return rows;
  }

  write(family: number, first: number, rows: Uint32Array): void {
    const length = this.plan.planes * rowWordsFor(this.order.sites);
    const words = new Int32Array(this.familyWords);
    for (const { lane, firstSlot, firstBit, bits } of this.wordsOf(first, rows.length / length)) {
      this.fetch(lane, family, words);
      this.forEachSquare(words, (square, at) => {
        for (let k = 0; k < bits; k++) square[firstBit + k] = rows[(firstSlot + k) * length + at];
      });
      this.store(lane, family, words);
    }
  }
}
