// The tree of ranks that calls go down.
// A branch is a run of consecutive ranks. Its first is its head, and passes a call on to the rest.

import { cut, range } from '../base/math.js';

const FAN_OUT = 4;

/** Stands for the coordinator among the ranks' numbers. */
export const ROOT = -1;

/** The heads of the branches just below a rank, in order. */
export function headsBelow(rank: number, size: number): number[] {
  for (let [head, end] = [ROOT, size]; ;) {
    const count = Math.min(FAN_OUT, end - head - 1);
    const heads = range(count).map((k) => head + 1 + cut(end - head - 1, count, k));
    if (head === rank) return heads;
    const branch = heads.findLastIndex((first) => first <= rank);
    [head, end] = [heads[branch], heads.at(branch + 1) ?? end];
  }
}
