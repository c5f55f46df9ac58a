// Metropolis and the heat bath at sites drawn at random, with replacement. Each replica draws its own.

import * as z from 'zod';
import { exp, powerOfTwo } from '../../base/math.js';
import { keysOf, oneOf, table } from '../../config/fields.js';
import { LOCAL_MOVES } from './local-moves.js';
import { adjacencyOf, byEntry, type Adjacency } from './adjacency.js';
import { cost } from './bond-rule.js';
import { CERTAIN, thresholdOf } from './dice.js';
import { every, type ReplicaMove, type ReplicaRule } from './rule.js';

const names = keysOf(LOCAL_MOVES);
const schema = table({
  name: oneOf(names),
  every,
  order: z.literal('random', { error: 'must be "random", or left out to go colour by colour' }),
});

export function isInRandomOrder(move: Partial<ReplicaMove>): boolean {
  return 'order' in move;
}

/** A site's level is the sum of J s s over its bonds. Its weight is a product over its digits. */
const DIGIT_BITS = 6;
const BASE = 1 << DIGIT_BITS;

function digitsFor({ start }: Adjacency, couplings: Int32Array, sites: number): number {
  let digits = 1;
  for (let site = 0; site < sites; site++) {
    let reach = 0;
    for (let entry = start[site]; entry < start[site + 1]; entry++)
      reach += Math.abs(couplings[entry]);
    while (reach >= powerOfTwo(DIGIT_BITS * digits)) digits++;
  }
  return digits;
}

/** e^(−β |ΔE|) */
function weightOf(level: number, digits: number, thresholds: Float64Array): number {
  let weight = 1;
  for (let k = 0, rest = Math.abs(level); k < digits; k++, rest >>>= DIGIT_BITS)
    weight *= thresholds[BASE * k + (rest % BASE)] / CERTAIN;
  return weight;
}

export const randomOrder: ReplicaRule<z.output<typeof schema>> = {
  names,
  claims: isInRandomOrder,
  schema,
  source: 'src/engine/moves/random-order.c',
  isErgodic: () => true,
  check: () => [],

  prepare({ name }, { model, couplings: byBond, unit }) {
    const { sites } = model;
    const graph = adjacencyOf(model, byBond.length);
    const { start, neighbour } = graph;
    const couplings = byEntry(graph, byBond);
    const digits = digitsFor(graph, couplings, sites);
    const isBath = name === 'heat-bath';
    return {
      tables: { isBath: Number(isBath), digits, start, neighbour, couplings },
      scratchWords: 0,
      thresholds: (beta) =>
        Float64Array.from({ length: BASE * digits }, (_, k) => {
          const level = (k % BASE) * powerOfTwo(DIGIT_BITS * Math.floor(k / BASE));
          return thresholdOf(exp(-cost(beta, 2 * unit * level)));
        }),

      update({ spins, thresholds, dice }) {
        // At β = 0 Metropolis takes every flip, so a fixed count would fix the parity of the down spins.
        const attempts = sites + [-1, 0, 0, 1][dice.below(0, 4)];
        for (let k = 1; k <= attempts; k++) {
          const site = dice.below(2 * k, sites);
          let level = 0;
          for (let entry = start[site]; entry < start[site + 1]; entry++)
            level += couplings[entry] * spins[site] * spins[neighbour[entry]];
          const weight = weightOf(level, digits, thresholds);
          const u = dice.draw(2 * k + 1) / CERTAIN;
          const flips = isBath ? u * (1 + weight) < weight !== level < 0 : level < 0 || u < weight;
          if (flips) spins[site] *= -1;
        }
      },
    };
  },

  tallies: [],
  report: () => ({}),
};
