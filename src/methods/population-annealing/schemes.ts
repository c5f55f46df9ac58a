// The six resampling schemes of Gessert, Janke and Weigel (2023), split so that no process sees
// more than its own replicas. A replica's mass is the number of copies that it expects.

import { lastAtMost, prefixSums } from '../../base/math.js';
import { binomial, poisson } from '../../random/distributions.js';
import type { Stream } from '../../random/streams.js';

/** The consecutive replicas of one block of a population, on a rank. */
export interface Draw {
  masses: Float64Array;
  /** The block's stretch of the line from 0 to the population's total mass. */
  from: number;
  to: number;
  /** The same for every block of the population. */
  shared: Stream;
  own: Stream;
}

export interface Scheme {
  /** Whether a replica gets the whole part of its mass outright, and only the rest is drawn. */
  keepsWhole?: boolean;
  /** Cuts the line from 0 to `total` among stretches with these masses. Few schemes ask for the stream. */
  allot(masses: number[], total: number, shared: () => Stream): ArrayLike<number>;
  /** On a rank: adds each replica's copies to `copies`. */
  draw(block: Draw, copies: Uint32Array): void;
}

/** Each stretch gets its own mass. The end is exact, whatever the rounding before it. */
function byMass(masses: number[], total: number): number[] {
  const edges = [0];
  for (let k = 0, reach = 0; k + 1 < masses.length; k++)
    edges.push(Math.min((reach += masses[k]), total));
  edges.push(total);
  return edges;
}

/** Each stretch gets a whole number of draws: a multinomial, as a chain of binomials. */
function byLot(masses: number[], total: number, streamOf: () => Stream): Float64Array {
  const shared = streamOf();
  const tails = prefixSums(masses.toReversed()).reverse();
  let left = total;
  const draws = masses.map((mass, k) => {
    const count = mass > 0 ? binomial(shared, left, mass / tails[k]) : 0;
    left -= count;
    return count;
  });
  return prefixSums(draws);
}

/** Each unit of the line has one pointer: at one offset in all, or at its own. */
function pointersBelow(edge: number, offsets: Stream | number): number {
  const unit = Math.floor(edge);
  const offset = typeof offsets === 'number' ? offsets : offsets.at(unit);
  return unit + Math.ceil(edge - unit - offset); // the last term is 0 or 1, without a branch
}

/** A replica gets the pointers on its stretch of the line. */
function countPointers(
  { masses, from, to }: Draw,
  copies: Uint32Array,
  offsets: Stream | number,
): void {
  let passed = pointersBelow(from, offsets);
  let reach = 0;
  for (let k = 0; k < masses.length; k++) {
    reach += masses[k];
    const edge = k === masses.length - 1 || from + reach > to ? to : from + reach;
    const below = pointersBelow(edge, offsets);
    copies[k] += below - passed;
    passed = below;
  }
}

/** The block's draws fall independently on its replicas. */
function throwDarts({ masses, from, to, own }: Draw, copies: Uint32Array): void {
  const edges = prefixSums(masses);
  const edgeAt = (k: number): number => edges[k];
  for (let dart = from; dart < to; dart++) {
    copies[lastAtMost(masses.length, edgeAt, own.uniform() * edges[masses.length])]++;
  }
}

function independently(count: (own: Stream, mass: number) => number): Scheme {
  return {
    allot: byMass,
    draw: ({ masses, own }, copies) => masses.forEach((mass, k) => (copies[k] += count(own, mass))),
  };
}

export const SCHEMES = {
  systematic: {
    allot: byMass,
    draw: (block, copies) => countPointers(block, copies, block.shared.at(0)),
  },
  stratified: {
    allot: byMass,
    draw: (block, copies) => countPointers(block, copies, block.shared),
  },
  residual: { keepsWhole: true, allot: byLot, draw: throwDarts },
  multinomial: { allot: byLot, draw: throwDarts },
  'nearest-integer': independently(
    (own, mass) => Math.floor(mass) + Number(own.uniform() < mass % 1),
  ),
  poisson: independently(poisson),
} satisfies Record<string, Scheme>;

export type SchemeName = keyof typeof SCHEMES;
