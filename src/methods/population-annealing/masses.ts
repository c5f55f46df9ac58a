// How the copies that a population is to have are shared among its stretches.

import { prefixSums, sum } from '../../base/math.js';
import { numbered } from '../../base/records.js';
import type { Key } from '../../random/philox.js';
import { Stream } from '../../random/streams.js';
import { keyOf, type Cohort } from './cohort.js';
import type { Divide } from './fold.js';
import { SCHEMES, type Scheme } from './schemes.js';
import { KEYS, widthOf } from './table.js';

/** Of a stretch: the weight that is left to the draw, and the copies that are given outright. */
export const MASS = numbered(...KEYS, 'mass', 'whole');
export const MASS_WIDTH = widthOf(MASS);

/** Of the replicas of a tally. */
export const WEIGHT = numbered(...KEYS, 'weight', 'count');
export const WEIGHT_WIDTH = widthOf(WEIGHT);

/** How many children some consecutive populations have in a branch, from the one numbered `first`. */
export interface Births {
  first: number;
  counts: Float64Array;
}

/** Those of consecutive branches together. */
export function addBirths(all: Births[]): Births {
  const some = all.filter(({ counts }) => counts.length > 0);
  const [first, last] = [some.at(0)?.first ?? 0, some.at(-1)];
  const counts = new Float64Array(last ? last.first + last.counts.length - first : 0);
  for (const own of some)
    own.counts.forEach((count, k) => (counts[own.first - first + k] += count));
  return { first, counts };
}

/** Where the children of each branch start, among those of all. */
export function firstChildren(all: Births[]): Float64Array {
  return prefixSums(all.map(({ counts }) => sum(counts)));
}

/** Sets the streams of the tree's nodes apart from those of the blocks. */
const NODE_STREAMS = 0x8000_0000;

/** The random numbers that all the blocks of a population share in one step of resampling. */
export function sharedStreamOf(cohort: Cohort, population: number, step: number): Stream {
  return new Stream(keyOf(cohort, population, 'resampling'), step);
}

/** Cuts the lines of one step. `scales` turns each population's masses into copies. */
export function dividerOf(cohort: Cohort, step: number, scales: Float64Array): Divide {
  const scheme: Scheme = SCHEMES[cohort.resampling];
  const keys = new Map<number, Key>();
  return (population, node, left, right, from, to) => {
    const key = keys.get(population) ?? keyOf(cohort, population, 'resampling');
    keys.set(population, key);
    const masses = [left * scales[population], right * scales[population]];
    const stream = (): Stream => new Stream(key, NODE_STREAMS + step, node);
    return Math.min(to, from + scheme.allot(masses, to - from, stream)[1]);
  };
}
