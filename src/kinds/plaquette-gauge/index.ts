// The random plaquette gauge model in three dimensions, in the wall form of Cirauqui et al. (2024).
// A state is the value η = ±1 of each wall, the product of its four edges, and H = −Σ J η.

import { exp, log, sum } from '../../base/math.js';
import type { Model, Random, Update } from '../../custom/interface.js';
import { modelKind } from '../kind.js';
import { Cleanup } from './cleanup.js';
import { Flips } from './flips.js';
import { checkGauge, DEFAULTS, gaugeKeys, type GaugeKeys } from './keys.js';
import { flipEdge, wallsOf } from './walls.js';

/** What the two forms do not share. */
type Form = Pick<Model<Int8Array>, 'start' | 'initialise' | 'relaxed' | 'optimiserFrom'> & {
  sweep: Update<Int8Array>;
};

function drawCouplings(keys: GaugeKeys, count: number, disorder: Random): Float64Array {
  return Float64Array.from({ length: count }, () => {
    const size = keys.couplings === 'gaussian' ? Math.abs(disorder.normal()) : 1;
    return disorder.uniform() < keys.negative_share ? -size : size;
  });
}

function plain(flips: Flips): Form {
  const { cubes, count, ofEdge } = flips.walls;
  return {
    // Of the cubes' constraints all but one are independent, and of the planes' three.
    start: { beta: 0, logZ: (2 * cubes - 2) * Math.LN2 },
    // Random walls would not be physical.
    initialise(state, random) {
      state.fill(1);
      for (let edge = 0; edge < count; edge++)
        if (random.uniform() < 0.5) flipEdge(state, ofEdge, edge);
    },
    sweep: (state, beta, random) => flips.sweepEdges(state, beta, random),
  };
}

function checkPath(start: number, cleanupFrom: number | undefined, coldest: number): void {
  const end = `the coldest beta of the method, ${coldest}. Lower it, or end colder`;
  if (start >= coldest) throw new Error(`model.start_beta is ${start}, and must be below ${end}`);
  if (cleanupFrom !== undefined && cleanupFrom > coldest)
    throw new Error(`model.cleanup_beta is ${cleanupFrom}, and must be at most ${end}`);
}

function defectDriven(
  flips: Flips,
  couplings: Float64Array,
  keys: GaugeKeys,
  coldest: number,
): Form {
  const {
    start_beta: start = DEFAULTS.start_beta,
    kappa: finalKappa = DEFAULTS.kappa,
    cleanup_beta: cleanupFrom,
    attraction = DEFAULTS.attraction,
    attraction_exponent: exponent = DEFAULTS.attraction_exponent,
  } = keys;
  checkPath(start, cleanupFrom, coldest);
  const kappa = (beta: number): number =>
    finalKappa * Math.max(0, (beta - start) / (coldest - start));
  const cleanup = new Cleanup(flips, attraction, exponent);
  // At κ = 0 the walls are independent. This is ln 2 cosh βJ, in a form that cannot overflow.
  const logZs = couplings.map((j) => start * Math.abs(j) + log(1 + exp(-2 * start * Math.abs(j))));
  const upChances = couplings.map((j) => 1 / (1 + exp(-2 * start * j)));
  return {
    start: { beta: start, logZ: sum(logZs) },
    initialise(state, random) {
      for (let wall = 0; wall < state.length; wall++)
        state[wall] = random.uniform() < upChances[wall] ? 1 : -1;
    },
    sweep(state, beta, random) {
      if (cleanupFrom !== undefined && beta >= cleanupFrom)
        cleanup.sweep(state, beta, kappa(beta), random);
      else flips.sweepEdgesAndWalls(state, beta, kappa(beta), random);
    },
    relaxed: { defects: (state) => flips.findDefects(state), kappa },
    optimiserFrom: cleanupFrom,
  };
}

export const plaquetteGauge = modelKind({
  keys: gaugeKeys,
  check: checkGauge,

  create(keys, { disorder, coldest }): Model<Int8Array> {
    const walls = wallsOf(keys.shape);
    const couplings = drawCouplings(keys, walls.count, disorder);
    const flips = new Flips(walls, couplings);
    const form =
      keys.form === 'plain' ? plain(flips) : defectDriven(flips, couplings, keys, coldest);
    return {
      ...form,
      sites: walls.count,
      state: new Int8Array(walls.count),
      moves: { metropolis: form.sweep },
      energy(state) {
        let energy = 0;
        for (let wall = 0; wall < state.length; wall++) energy -= couplings[wall] * state[wall];
        return energy;
      },
      degeneracy: 1,
      describe: (state) => Array.from(state, (wall) => (wall > 0 ? '+' : '-')).join(''),
    };
  },
});
