// The move of Kandel, Ben-Av and Domany, and Coddington and Han's variants of it. A frustrated tile
// with one unsatisfied bond freezes some of the others, with the chance 1 − e^(−4βJ). Bonds in no
// tile, and fields, freeze as Swendsen and Wang have it.

import * as z from 'zod';
import { concatenate } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { exp, range } from '../../base/math.js';
import { complain, oneOf, real, table } from '../../config/fields.js';
import { commonSizeOf, isSymmetric } from '../../model/model.js';
import { cost } from './bond-rule.js';
import { CERTAIN, thresholdOf } from './dice.js';
import { Forest } from './forest.js';
import { isInRandomOrder } from './random-order.js';
import { every, type ReplicaRule, type Use } from './rule.js';
import { planeFor, tilingsOf } from './tilings.js';

const schema = table({
  name: z.literal('plaquette'),
  every,
  variant: oneOf(['standard', 'forced-flip', 'corners']).default('standard'),
  bias: real(0, 1).optional(),
}).superRefine(({ variant, bias }, context) => {
  if (bias !== undefined && variant !== 'corners')
    complain(context, ['bias'], 'chooses between corners. Set variant = "corners", or remove it');
});

type Plaquette = z.output<typeof schema>;

/** The two sets of sides that may freeze if side `u` alone is unsatisfied. */
function choicesFor(u: number, sides: number, { variant }: Plaquette): number[][] {
  const [next, opposite, last] = [1, 2, sides - 1].map((step) => (u + step) % sides);
  if (sides === 3) return [[next], [last]];
  // The first corner is one of a diagonal pair, and the second of the other pair.
  if (variant === 'corners') return [opposite ^ 1, 3 - opposite].map((side) => [opposite, side]);
  return range(2).map(() => [next, last]);
}

/** Sets of sides as bits. At 3 × (the unsatisfied set) are the two choices, and then the empty one. */
function patternsFor(sides: number, move: Plaquette): Uint32Array {
  const patterns = new Uint32Array(3 << sides);
  const bitsOf = (set: number[]): number => set.reduce((bits, side) => bits | (1 << side), 0);
  for (const u of range(sides)) patterns.set(choicesFor(u, sides, move).map(bitsOf), 3 << u);
  return patterns;
}

function check({ variant }: Plaquette, { model, sample }: Use): string[] {
  const couplings = model.couplings(sample);
  const { sides, whole } = tilingsOf(planeFor('plaquette', model), couplings);
  if (commonSizeOf(couplings.subarray(0, model.links)) === undefined)
    throw new InputError('the "plaquette" move needs bonds of one size. Use "worm" instead.');
  if (sides === 3 && variant === 'corners') {
    throw new InputError(
      'the "corners" variant of "plaquette" is for square lattices: triangles have no such choice. Remove the variant.',
    );
  }
  const faults: [boolean, string][] = [
    [
      !whole,
      'not every plaquette is frustrated, so one cluster fills the sample when it is cold. Use "worm" on a glass, and "wolff" on a magnet',
    ],
    [!isSymmetric(model), 'fields pin its clusters. Unless they are weak, remove it'],
    [
      sides === 3 && variant === 'forced-flip',
      'triangles seldom leave just two clusters, so "forced-flip" gains nothing. Remove the variant',
    ],
    [
      variant === 'corners',
      'its "corners" leave one large cluster and some tiny ones, and so act like a local move. Use variant = "forced-flip"',
    ],
  ];
  const fault = faults.find(([applies]) => applies);
  return fault ? [`Slow move: "plaquette" is correct here, but ${fault[1]}.`] : [];
}

export const plaquette: ReplicaRule<Plaquette> = {
  names: ['plaquette'],
  schema,
  source: 'src/engine/moves/plaquette.c',
  isErgodic: () => false,
  lacks: (moves) =>
    moves.some(isInRandomOrder)
      ? undefined
      : 'does not reach every state without a local move in random order. Add { name = "metropolis", order = "random" } to the moves',
  // Ground states on a torus have winding numbers, which only clusters that go round it can change.
  roamsAtZero: (move, use) =>
    use.model.plane?.lattice === 'hypercubic' &&
    use.model.plane.boundary === 'periodic' &&
    check(move, use).length === 0,
  check,

  prepare(move, { model, couplings, unit }) {
    const { sites, ends } = model;
    const count = couplings.length;
    const { sides, tilings } = tilingsOf(planeFor(move.name, model), couplings);
    const tiles = Uint32Array.from(tilings, (tiling) => tiling.tiles);
    const loose = concatenate(
      Uint32Array,
      tilings.map((tiling) => tiling.bonds.subarray(sides * tiling.tiles)),
    );
    // For each bond of each tiling: its ends, and its sign.
    const links = new Int32Array(6 * count);
    tilings.forEach(({ bonds }, colour) =>
      bonds.forEach((bond, k) => {
        const link = [ends[2 * bond], ends[2 * bond + 1], couplings[bond] < 0 ? -1 : 1];
        links.set(link, 3 * (colour * count + k));
      }),
    );
    const patterns = patternsFor(sides, move);
    const firstShare = move.bias ?? 0.5;
    const forced = move.variant === 'forced-flip';

    return {
      tables: { count, sides, forced: Number(forced), tiles, links, patterns },
      scratchWords: 2 * (sites + 1),
      thresholds(beta) {
        const chance = (gap: number): number => 1 - exp(-cost(beta, Math.abs(gap) * unit));
        const [tile, own] = [chance(4 * couplings[0]), Array.from(loose, (b) => couplings[b])];
        const chances = [firstShare * tile, tile, ...own.map((coupling) => chance(2 * coupling))];
        return Float64Array.from(chances, thresholdOf);
      },

      // Draw k is for the tiling's bond k, or the tile that starts there. Then come the clusters'.
      update({ spins, thresholds, dice, tallies }) {
        const colour = dice.below(count + sites + 1, 2);
        const link = links.subarray(3 * colour * count);
        const forest = new Forest(sites + 1);
        const freeze = (k: number): void => forest.unite(link[3 * k], link[3 * k + 1]);
        const isUnsatisfied = (k: number): boolean =>
          spins[link[3 * k]] * spins[link[3 * k + 1]] !== link[3 * k + 2];

        let k = 0;
        for (; k < sides * tiles[colour]; k += sides) {
          let unsatisfied = 0;
          for (let side = 0; side < sides; side++)
            if (isUnsatisfied(k + side)) unsatisfied |= 1 << side;
          const drawn = dice.draw(k);
          const choice = drawn < thresholds[0] ? 0 : drawn < thresholds[1] ? 1 : 2;
          for (let side = 0; side < sides; side++)
            if (patterns[3 * unsatisfied + choice] & (1 << side)) freeze(k + side);
        }
        for (let at = 2 + colour * (count - sides * tiles[0]); k < count; k++, at++)
          if (!isUnsatisfied(k) && dice.draw(k) < thresholds[at]) freeze(k);

        const all = forest.clusters();
        const free = all.filter((cluster) => cluster.at(-1) !== sites);
        const sizes = all.map((cluster) => cluster.length - Number(cluster.at(-1) === sites));
        const flips = free.map(([lowest]) => dice.draw(count + lowest) < CERTAIN / 2);
        if (forced && free.length === 2) flips[1] = !flips[0];
        for (const site of free.filter((_, n) => flips[n]).flat()) spins[site] *= -1;
        tallies[0]++;
        tallies[1] += sizes.filter(Boolean).length;
        tallies[2] += sizes.reduce((a, b) => Math.max(a, b));
      },
    };
  },

  tallies: ['passes', 'clusters', 'largest'],
  report: (_, { passes, clusters, largest }, { sites }) => ({
    plaquette_clusters: clusters / passes,
    plaquette_largest_share: largest / passes / sites,
  }),
};
