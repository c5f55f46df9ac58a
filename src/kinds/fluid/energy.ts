import { OVERLAP, type Cells } from './cells.js';
import type { Fluid } from './fluid.js';
import type { Pair } from './pair.js';

/** The tails towards the `count` particles that a search has just found. */
export function tailSum(pair: Pair, { squares }: Cells, count: number): number {
  let energy = 0;
  for (let k = 0; k < count; k++) energy += pair.tail(squares[k]);
  return energy;
}

/** What it would cost to move particle `i`, whose potentials are `pairs`; Infinity for an overlap. */
export function costOfMove(
  pairs: Pair[],
  cells: Cells[],
  i: number,
  x: number,
  y: number,
  z: number,
): number {
  let cost = 0;
  for (let b = 0; b < cells.length; b++) {
    const pair = pairs[b];
    const count = cells[b].near(x, y, z, pair.range, i, pair.core);
    if (count === OVERLAP) return Infinity;
    if (!pair.hasTail) continue;
    cost += tailSum(pair, cells[b], count);
    cost -= tailSum(pair, cells[b], cells[b].around(i, pair.range));
  }
  return cost;
}

/** The sum of a tail's energy or virial over all pairs. It loads the lists that it needs. */
export function overPairs(
  { species, pairs }: Fluid,
  cells: Cells[],
  state: Int32Array,
  term: 'tail' | 'virial',
): number {
  let total = 0;
  for (let b = 0; b < cells.length; b++) {
    if (!pairs[b][b].hasTail) continue;
    const list = cells[b];
    list.load(state);
    for (let a = 0; a <= b; a++) {
      const pair = pairs[a][b];
      if (!pair.hasTail) continue;
      for (let i = species[a].first; i < species[a].end; i++) {
        // With those that are done taken out, each pair is met once.
        if (a === b) list.remove(i);
        const count = list.around(i, pair.range);
        for (let k = 0; k < count; k++) total += pair[term](list.squares[k]);
      }
    }
  }
  return total;
}
