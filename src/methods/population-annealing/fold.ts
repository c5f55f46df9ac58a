// Sums over a population go up a binary tree, from its blocks to its bins. The tree follows from the
// population's size alone, so it does not matter which process joins which two halves.
// The halves of node n are 2n and 2n + 1. A stretch is the rows of one node, by rising group.

import { concatenate } from '../../base/arrays.js';
import { KEY, KEYS, Table } from './table.js';

/** Adds the sums of the row that starts at `from` to those of the row at `to`. */
export type Add = (values: Float64Array, to: number, from: number, width: number) => void;

export const addPlainly: Add = (values, to, from, width) => {
  for (let k = KEYS.length; k < width; k++) values[to + k] += values[from + k];
};

/** Where to cut the line from `from` to `to` that a node has, given the first sum of each half. */
export type Divide = (
  population: number,
  node: number,
  left: number,
  right: number,
  from: number,
  to: number,
) => number;

/** What is noted of each join. `after` counts the stretches that had come by then. */
const JOIN = { after: 0, population: 1, node: 2, left: 3, right: 4 };
const JOIN_WIDTH = 5;

function areHalves(values: Float64Array, left: number, right: number): boolean {
  const node = values[left + KEY.node];
  return (
    values[right + KEY.bin] === values[left + KEY.bin] &&
    values[right + KEY.node] === node + 1 &&
    values[right + KEY.population] === values[left + KEY.population] &&
    node % 2 === 0
  );
}

/** Consecutive lists of stretches, joined as far as they go. */
export class Fold extends Table {
  private readonly joins: number[];
  private readonly lengths: number[];

  constructor(lists: Float64Array[], width: number, add = addPlainly) {
    // A lone list is copied only if it must change. Small populations have nothing to join.
    let values = lists.length === 1 ? lists[0] : concatenate(Float64Array, lists);
    const [starts, joins]: number[][] = [[], []];
    let end = 0;
    for (let from = 0, to = 0, stretches = 1; from < values.length; from = to, stretches++) {
      const population = values[from + KEY.population];
      const node = values[from + KEY.node];
      do to += width;
      while (
        to < values.length &&
        values[to + KEY.node] === node &&
        values[to + KEY.population] === population
      );
      if (end < from) values.copyWithin(end, from, to);
      let right = end;
      end += to - from;
      while (starts.length > 0 && areHalves(values, starts[starts.length - 1], right)) {
        if (values === lists[0]) values = values.slice();
        const left = starts.pop() as number;
        const parent = values[left + KEY.node] / 2;
        joins.push(
          stretches,
          population,
          parent,
          values[left + KEYS.length],
          values[right + KEYS.length],
        );
        end = join(values, width, add, left, right, end);
        right = left;
      }
      starts.push(right);
    }
    super(values.subarray(0, end), width);
    this.joins = joins;
    this.lengths = lists.map(({ length }) => length / width);
  }

  /**
   * For stretches of one row each. Given the two ends of each joined stretch's line, gives those of
   * the stretches in each list. It undoes the joins, from the last to the first.
   */
  share(ends: Float64Array, divide: Divide): Float64Array[] {
    const { joins } = this;
    const all = new Float64Array(2 * (this.rows + joins.length / JOIN_WIDTH));
    all.set(ends);
    // The lines that are still to be cut or handed out lie before `top`.
    let [top, at] = [ends.length, joins.length - JOIN_WIDTH];
    for (let stretch = all.length / 2; at >= 0; stretch--, top -= 2) {
      for (; at >= 0 && joins[at + JOIN.after] === stretch; at -= JOIN_WIDTH, top += 2) {
        const to = all[top - 1];
        all[top - 1] = all[top] = divide(
          joins[at + JOIN.population],
          joins[at + JOIN.node],
          joins[at + JOIN.left],
          joins[at + JOIN.right],
          all[top - 2],
          to,
        );
        all[top + 1] = to;
      }
      all[2 * stretch - 1] = all[top - 1];
      all[2 * stretch - 2] = all[top - 2];
    }
    let next = 0;
    return this.lengths.map((length) => all.subarray(next, (next += 2 * length)));
  }
}

/** Makes one stretch of two halves, in place, and returns its end. A group that is in both becomes one row. */
function join(
  values: Float64Array,
  width: number,
  add: Add,
  left: number,
  right: number,
  end: number,
): number {
  const parent = values[left + KEY.node] / 2;
  // The left half's rows come first in a group, and mostly all its groups come first too.
  let at = left;
  for (let next = right; next < end; next += width) {
    const group = values[next + KEY.group];
    while (at < right && values[at + KEY.group] < group) at += width;
    if (at < right && values[at + KEY.group] === group) {
      add(values, at, next, width);
      continue;
    }
    if (at === right) values.copyWithin(at, next, next + width);
    else {
      const row = values.slice(next, next + width);
      values.copyWithin(at + width, at, right).set(row, at);
    }
    right += width;
  }
  for (at = left; at < right; at += width) values[at + KEY.node] = parent;
  return right;
}
