// Hard spheres, Lennard-Jones and Yukawa particles in a periodic cube, of one species or two.

import { log, range, sum } from '../../base/math.js';
import type { Model, Random } from '../../custom/interface.js';
import { modelKind } from '../kind.js';
import { Cells } from './cells.js';
import { checkFluid } from './check.js';
import { Contacts } from './contacts.js';
import { overPairs } from './energy.js';
import { cube, defaultStep, fluidOf, ofSpecies, pairCount, scatter, type Fluid } from './fluid.js';
import { Geometric } from './geometric.js';
import { KEYS, type FluidKeys } from './keys.js';
import { Metropolis } from './metropolis.js';
import { pack } from './packing.js';
import { pairDistribution, structureFactor } from './structure.js';

/** More positions than these would swamp the results. */
const MOST_DESCRIBED = 10_000;

export const fluid = modelKind({ keys: KEYS, check: checkFluid, create });

function create(keys: FluidKeys): Model<Int32Array> {
  const fluid = fluidOf(keys);
  const { particles, species, hard } = fluid;
  const cells = species.map((_, a) => new Cells(fluid, a));
  const steps = species.map((_, a) => ofSpecies(keys.step ?? defaultStep(fluid, a), a));
  const local = new Metropolis(fluid, cells, steps);
  const cluster = new Geometric(fluid, cells, keys.pivot_range ?? fluid.box / 2);
  const contacts = new Contacts(fluid, cells);
  // A cluster holds from 1 to N particles, and their number must not depend on their sizes.
  const clusters = keys.clusters ?? Math.ceil(Math.sqrt(particles));
  /** Only a mixture's fields name their species. */
  const named = (name: string, ...which: number[]): string =>
    species.length > 1 ? `${name}_${which.map((a) => a + 1).join('')}` : name;

  function load(state: Int32Array): void {
    for (const list of cells) list.load(state);
  }

  function metropolis(state: Int32Array, beta: number, random: Random): void {
    load(state);
    local.sweep(state, beta, random);
  }

  function geometric(state: Int32Array, beta: number, random: Random): void {
    load(state);
    for (let k = 0; k < clusters; k++) cluster.reflect(state, beta, random);
  }

  function measure(state: Int32Array, beta: number, random: Random): Record<string, number> {
    const ofTails = beta * overPairs(fluid, cells, state, 'virial');
    load(state);
    const ofCores = hard ? contacts.virials(state, beta) : [];
    const values: Record<string, number> = {
      compressibility_factor: 1 + (ofTails + sum(ofCores.flat())) / (3 * particles),
      structure_factor: structureFactor(fluid, state),
    };
    for (let a = 0; a < ofCores.length; a++)
      for (let b = a; b < species.length; b++) {
        const ideal = 4 * Math.PI * cube(fluid.pairs[a][b].diameter) * pairCount(fluid, a, b);
        if (ideal > 0) values[named('g_contact', a, b)] = (ofCores[a][b] * fluid.volume) / ideal;
      }
    if (keys.g_edges)
      pairDistribution(fluid, cells, keys.g_edges).forEach((g, bin) => (values[`g_${bin}`] = g));
    for (let a = 0; a < species.length; a++)
      values[named('acceptance', a)] = local.acceptance(state, a, beta, random);
    values.cluster_share = cluster.share(state, beta, random);
    return values;
  }

  return {
    sites: particles,
    state: new Int32Array(3 * particles),
    // Hard cores are no ideal gas at any β.
    start: hard ? undefined : { beta: 0, logZ: idealLogZ(fluid) },
    initialise: hard ? (state, random) => pack(fluid, cells, state, random) : scatter,
    sweep: metropolis,
    moves: { metropolis, geometric },
    energy: (state) => overPairs(fluid, cells, state, 'tail'),
    measure,
    derive: (means, beta) => ({
      pressure: (means.compressibility_factor * particles) / (beta * fluid.volume),
    }),
    describe: particles <= MOST_DESCRIBED ? (state) => positionsOf(fluid, state) : undefined,
  };
}

/** x y z of each particle, from the centre of the box. */
function positionsOf({ particles, unit }: Fluid, state: Int32Array): string {
  const positionOf = (i: number): string =>
    Array.from(state.subarray(3 * i, 3 * i + 3), (x) => (x * unit).toPrecision(10)).join(' ');
  return range(particles).map(positionOf).join(', ');
}

/** Z is the integral over positions, divided by N! for each species. */
function idealLogZ({ species, volume }: Fluid): number {
  let logZ = 0;
  for (const { count } of species) for (let k = 1; k <= count; k++) logZ += log(volume / k);
  return logZ;
}
