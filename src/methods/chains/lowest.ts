import type { SlotEngine } from '../../engine/engine.js';

/** A low state that a cell has held: its energy, the step, and the configuration. */
export interface Lows {
  /** Two numbers for each cell. */
  marks: Float64Array;
  rows: Uint32Array;
}

/**
 * Keeps each sample's best state. A cell notes a state only if it beats all that the rank has seen
 * of the sample, so the earliest of the lowest is always among the notes, on any layout.
 */
export class Lowest implements Lows {
  readonly marks: Float64Array;
  readonly rows: Uint32Array;

  constructor(
    private readonly engine: SlotEngine,
    cells: number,
    private readonly copies: number,
  ) {
    this.marks = new Float64Array(2 * cells).fill(Infinity);
    this.rows = new Uint32Array(cells * engine.rowWords);
  }

  /** `ladders` has the rank's number of slots of each of its samples. */
  update(step: number, ladders: readonly { count: number }[]): void {
    const { engine, copies, marks } = this;
    const { energies, rowWords } = engine;
    const winners: number[] = [];
    let first = 0;
    for (const { count } of ladders) {
      let best = Infinity;
      for (let cell = first / copies; cell < (first + count) / copies; cell++)
        best = Math.min(best, marks[2 * cell]);
      let winner = -1;
      for (let slot = first; slot < first + count; slot++) {
        if (energies[slot] < best) best = energies[(winner = slot)];
      }
      if (winner >= 0) winners.push(winner);
      first += count;
    }
    if (winners.length === 0) return;

    const rows = engine.read(Uint32Array.from(winners));
    winners.forEach((slot, k) => {
      const cell = Math.floor(slot / copies);
      marks.set([energies[slot], step], 2 * cell);
      this.rows.set(rows.subarray(k * rowWords, (k + 1) * rowWords), cell * rowWords);
    });
  }
}

/** The best among the notes of one sample's cells. Ties go to the earliest step, then the lowest slot. */
export function bestRow({ marks, rows }: Lows): Uint32Array {
  let best = 0;
  for (let at = 2; at < marks.length; at += 2) {
    if ((marks[at] - marks[best] || marks[at + 1] - marks[best + 1]) < 0) best = at;
  }
  const words = (2 * rows.length) / marks.length;
  return rows.subarray((best / 2) * words, (best / 2 + 1) * words);
}

export function leastEnergy({ marks }: Lows): number {
  return marks.reduce((least, mark, at) => (at % 2 === 0 ? Math.min(least, mark) : least));
}
