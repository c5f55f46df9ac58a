// The search of Kaupužs, Rimšāns and Melnik (2010) for the β at which U = ⟨m⁴⟩/⟨m²⟩² has a given value.

import * as z from 'zod';
import { InputError } from '../../base/errors.js';
import { clamp, range, square, sum } from '../../base/math.js';
import { real, table, whole } from '../../config/fields.js';
import { movesSchema, passesOf } from '../../engine/moves/moves.js';
import { isSymmetric } from '../../model/model.js';
import { COMMON_KEYS, type Course, type Finder } from './finder.js';
import { addMoments, MOMENT_SUMS, momentsAt, POWERS } from './moments.js';

export const pseudocriticalTable = table({
  name: z.literal('pseudocritical'),
  ...COMMON_KEYS,
  u: real(1.05, 2.9).default(1.6),
  clusters: whole(1, 1_000_000).default(8),
  start_beta: real(1e-100, 1e100).optional(),
});

/** Mean-field theory's β_c is too low by about this factor on a cubic lattice. */
const BEYOND_MEAN_FIELD = 1.33;
const MOST_REACH = 0.3;

/** The shift of β at which U is `target`, by Newton's method; NaN if the sums do not reach so far. */
function shiftFor(sums: number[], target: number): number {
  const reach = 1 / Math.sqrt(momentsAt(sums, 0).variance);
  let shift = 0;
  for (let k = 0; k < 20; k++) {
    const { u, slope } = momentsAt(sums, shift);
    if (Math.abs(u - target) < 1e-12) return shift;
    shift = clamp(shift - (u - target) / slope, -reach, reach);
  }
  return NaN;
}

/**
 * Newton's step. Far from the transition U is flat, so steps have a limit, which halves when they
 * turn. That `reach` and the last `step` are shares of β. Energies count from `origin`.
 */
function nextCourse({ beta, origin, reach, step }: Course, sums: number[], target: number): Course {
  const { u, slope, energy, variance } = momentsAt(sums, 0);
  const wanted = slope < 0 ? (target - u) / slope / beta : u > target ? Infinity : -Infinity;
  const grown = wanted * step < 0 ? reach / 2 : Math.abs(step) < reach ? reach : 1.2 * reach;
  const limit = Math.min(
    MOST_REACH,
    Math.max(grown, 0.3 / (beta * Math.sqrt(variance || Infinity))),
  );
  const next = clamp(wanted, -limit, limit);
  return { beta: beta * (1 + next), origin: origin + energy, reach: limit, step: next };
}

export function pseudocriticalFinder(config: z.output<typeof pseudocriticalTable>): Finder {
  const moves = movesSchema.parse([{ name: 'wolff', clusters: config.clusters }]);
  return {
    moves,
    purpose: 'pseudocritical',
    width: MOMENT_SUMS,
    slowest: [POWERS, 2 * POWERS],
    rounds: [...range(20).map(() => 1), 2, 2, 4, 4, 8, 16, 4],
    cost: 200,

    refuse({ model: { first_sample } }, model) {
      const couplings = model.couplings(first_sample);
      const needs = 'method "pseudocritical" follows the magnetization of a ferromagnet, but';
      if (!isSymmetric(model))
        throw new InputError(`${needs} in a field there is no transition. Remove the fields.`);
      if (!(3 * sum(couplings) > sum(couplings.map(Math.abs))))
        throw new InputError(
          `${needs} a third or more of these bonds, by size, are negative. Use "parallel-tempering" on several sizes, and lehr analyze.`,
        );
    },

    firstCourse(model, sample) {
      const total = sum(model.couplings(sample));
      const strength = sum(model.couplings(sample).map(Math.abs));
      return {
        beta: config.start_beta ?? (BEYOND_MEAN_FIELD * model.sites) / (2 * strength),
        origin: model.offset - total,
        reach: config.start_beta ? 0.01 : 0.1,
        step: 0,
      };
    },

    nextCourse: (course, sums) => nextCourse(course, sums, config.u),

    sweeper:
      (engine, { sites }, segments) =>
      async (sweep, courses, sums) => {
        const bySlot = segments.flatMap(({ count }, k) =>
          new Array<Course>(count).fill(courses[k]),
        );
        await engine.sweep({ ...passesOf(moves, sweep, 1), betas: bySlot.map(({ beta }) => beta) });
        bySlot.forEach(({ origin }, slot) => {
          const m2 = square(engine.magnetizations[slot] / sites);
          addMoments(sums[slot], engine.energies[slot] - origin, m2);
        });
      },

    estimate(course, sums, { sites }) {
      const shift = shiftFor(sums, config.u);
      const { energy, variance, m2 } = momentsAt(sums, shift);
      const beta = course.beta + shift;
      return {
        beta,
        energy_per_spin: (course.origin + energy) / sites,
        specific_heat: (square(beta) * variance) / sites,
        m2,
        chi: sites * m2,
      };
    },

    symptoms: [
      {
        shows: ({ sums }) =>
          !(square(shiftFor(sums, config.u)) * momentsAt(sums, 0).variance < square(0.7)),
        words: `the search had not come near U = ${config.u} when the warm-up ended. Raise method.warmup, or give method.start_beta`,
      },
    ],
  };
}
