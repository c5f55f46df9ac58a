import { kernel } from '../../engine/compute.js';
import { NO_SLOT, type SlotEngine } from '../../engine/engine.js';

/** A low state that a cell has held: its energy, the step, and the configuration. */
export interface Lows {
  /** Two numbers for each cell. */
  marks: Float64Array;
  rows: Uint32Array;
}

/**
 * Looks for a new best state among the cells from `from` to `to`, which are of one sample, and marks
 * the cell that holds it. Returns its slot, or NO_SLOT. A cell notes a state only if it beats all that
 * the rank has seen of the sample, so the earliest of the lowest is always among the notes, on any layout.
 */
function markLowest(
  marks: Float64Array,
  energies: Float64Array,
  from: number,
  to: number,
  copies: number,
  step: number,
): number {
  let best = Infinity;
  for (let cell = from; cell < to; cell++) best = Math.min(best, marks[2 * cell]);
  let winner = NO_SLOT;
  for (let slot = from * copies; slot < to * copies; slot++)
    if (energies[slot] < best) best = energies[(winner = slot)];
  if (winner !== NO_SLOT) {
    const cell = Math.floor(winner / copies);
    marks[2 * cell] = best;
    marks[2 * cell + 1] = step;
  }
  return winner;
}

/** An item is a sample. `winners` gets a slot, or NO_SLOT, for each of its cells. */
export const findLowest = kernel(
  {
    energies: 'double *',
    marks: 'double *',
    winners: 'u32 *',
    cells: 'u32',
    firstRung: 'u32',
    rungs: 'u32',
    copies: 'u32',
    step: 'double',
  },
  (sample, { energies, marks, winners, cells, firstRung, rungs, copies, step }) => {
    const from = Math.max(0, sample * rungs - firstRung);
    const to = Math.min(cells, (sample + 1) * rungs - firstRung);
    for (let cell = from; cell < to; cell++) winners[cell] = NO_SLOT;
    const winner = markLowest(marks, energies, from, to, copies, step);
    if (winner !== NO_SLOT) winners[Math.floor(winner / copies)] = winner;
  },
);

/** Keeps each sample's best state, for the methods whose step is on the host. */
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
      const winner = markLowest(marks, energies, first, (first += count / copies), copies, step);
      if (winner !== NO_SLOT) winners.push(winner);
    }
    if (winners.length === 0) return;

    const rows = engine.read(Uint32Array.from(winners));
    winners.forEach((slot, k) => {
      const cell = Math.floor(slot / copies);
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
