// Wang's worm. Its head walks from face to face, and toggles whether each bond that it crosses is
// satisfied. Once the walk closes, the spins on one side of it flip.

import * as z from 'zod';
import { InputError } from '../../base/errors.js';
import { exp } from '../../base/math.js';
import { table, whole } from '../../config/fields.js';
import { isSymmetric } from '../../model/model.js';
import { bondKindsOf, cost } from './bond-rule.js';
import { CERTAIN, thresholdOf } from './dice.js';
import { doorAt, dualOf, type Dual } from './dual.js';
import { every, type Replica, type ReplicaRule } from './rule.js';
import { planeFor } from './tilings.js';

const schema = table({
  name: z.literal('worm'),
  every,
  loops: whole(1, 1_000_000).optional(),
  max_steps: whole(4, 1_000_000_000).optional(),
});

/** On the triangular lattice. The schema's least `max_steps` is the square one's. */
const STEPS_ROUND_A_SPIN = 6;
/** The default `max_steps`, for each spin. */
const STEPS_PER_SPIN = 1000;
/** The default `loops`, which make a pass take longer than its setting up. Loops from an edge are short. */
const [PERIODIC_LOOPS, LOOPS_PER_EDGE_BOND] = [10, 4];

const [LOOPS, STEPS, ABANDONED] = [0, 1, 2];

/** Makes one loop after another on a replica's bonds, and takes the draws in order from number 1. */
function walker(
  { faces, sides, bond, twin, seams, kind }: Dual & { kind: Uint32Array },
  unsatisfied: Uint8Array,
  limit: number,
  { thresholds, dice, tallies }: Replica,
): () => void {
  const outside = bond.length - 4 * faces;
  const rateOf = (door: number): number =>
    unsatisfied[bond[door]] ? CERTAIN : thresholds[kind[door]];
  let index = 1;

  /** The N-fold way: the door by which the head leaves a face in the end. None if it never would. */
  const exitFrom = (face: number): number | undefined => {
    const first = 4 * face;
    const total = rateOf(first) + rateOf(first + 1) + rateOf(first + 2) + rateOf(first + 3);
    let left = Number((BigInt(dice.draw(index++)) * BigInt(total)) >> 48n);
    for (let door = first; door < first + 4; door++) if ((left -= rateOf(door)) < 0) return door;
    return undefined;
  };

  return () => {
    tallies[LOOPS]++;
    const choice = dice.below(index++, outside || sides * faces);
    const start = outside ? 4 * faces + choice : doorAt(choice, sides);
    // A refused first step is a whole loop. To try again would favour states that are easy to leave.
    if (dice.draw(index++) >= rateOf(start)) return;
    const trail: number[] = [];
    for (let door: number | undefined = start, winding = 0; door !== undefined;) {
      trail.push(bond[door]);
      unsatisfied[bond[door]] ^= 1;
      winding ^= seams[bond[door]];
      tallies[STEPS]++;
      const head: number = twin[door] >>> 2;
      // A loop that winds round the torus an odd number of times encloses no spins.
      if (outside ? head >= faces : head === start >>> 2 && winding === 0) return;
      door = trail.length < limit ? exitFrom(head) : undefined;
    }
    for (const crossed of trail) unsatisfied[crossed] ^= 1;
    tallies[ABANDONED]++;
  };
}

export const worm: ReplicaRule<z.output<typeof schema>> = {
  names: ['worm'],
  schema,
  source: 'src/engine/moves/worm.c',
  isErgodic: () => true,

  check({ name, max_steps = Infinity }, { model }) {
    if (planeFor(name, model).lattice === 'triangular' && max_steps < STEPS_ROUND_A_SPIN) {
      throw new InputError(
        `the "worm" move's max_steps is ${max_steps}, but a loop round one spin of this lattice takes ${STEPS_ROUND_A_SPIN}. Raise it, or remove it.`,
      );
    }
    if (isSymmetric(model)) return [];
    throw new InputError(
      'the "worm" move sees only bonds, and would be wrong in a field. Use "houdayer" instead, or remove the fields.',
    );
  },

  prepare({ name, loops: given, max_steps }, { model, couplings, unit }) {
    const { sites, links, ends } = model;
    const dual = dualOf(model, planeFor(name, model));
    const limit = max_steps ?? STEPS_PER_SPIN * sites;
    const { faces, sides, bond, twin, seams, tree } = dual;
    const doors = bond.length;
    const loops = given ?? (LOOPS_PER_EDGE_BOND * (doors - 4 * faces) || PERIODIC_LOOPS);
    const counts = { loops, limit, links, doors, faces, sides };
    // Each door's threshold is that of its bond's size. One more shuts the doors that have no bond.
    const { codes, sizes } = bondKindsOf(couplings);
    const kind = bond.map((link) => (link < links ? codes[link] >>> 1 : sizes.length));
    return {
      tables: { ...counts, ends, couplings, bond, twin, kind, seams, tree },
      scratchWords: 2 * doors + 2 * (links + 1),
      thresholds: (beta) =>
        Float64Array.from({ length: sizes.length + 1 }, (_, k) =>
          k < sizes.length ? thresholdOf(exp(-cost(beta, 2 * unit * sizes[k]))) : 0,
        ),

      update(replica) {
        const { spins, dice } = replica;
        const signOf = (link: number): number => (couplings[link] < 0 ? -1 : 1);
        const unsatisfied = new Uint8Array(links + 1);
        for (let link = 0; link < links; link++)
          unsatisfied[link] = Number(
            spins[ends[2 * link]] * spins[ends[2 * link + 1]] !== signOf(link),
          );
        const loop = walker({ ...dual, kind }, unsatisfied, limit, replica);
        for (let k = 0; k < loops; k++) loop();
        // The bonds fix the spins but for one sign.
        spins[0] = dice.draw(0) < CERTAIN / 2 ? 1 : -1;
        for (const link of tree)
          spins[ends[2 * link + 1]] =
            spins[ends[2 * link]] * signOf(link) * (1 - 2 * unsatisfied[link]);
      },
    };
  },

  tallies: ['loops', 'steps', 'abandoned'],
  report: (_, { loops, steps, abandoned }) => ({
    worm_steps: steps / loops,
    worm_abandoned: abandoned / loops,
  }),
};
