// What follows from a fluid's keys, and how its positions are held.
//
// A state is x, y, z of each particle, the small species first, as 32-bit whole numbers that span
// the box. Overflow is then the periodic boundary, a difference is the nearest image, and a point
// reflection is exact: it cannot round two spheres into each other.

import { power, square, sum } from '../../base/math.js';
import type { Random } from '../../custom/interface.js';
import type { FluidKeys } from './keys.js';
import { Pair } from './pair.js';

/** The points of the grid along a side of the box. */
export const GRID = 0x1_0000_0000;

/** The particles from `first` up to, but not including, `end`. */
export interface Species {
  first: number;
  end: number;
  count: number;
  diameter: number;
}

export interface Fluid {
  particles: number;
  species: Species[];
  /** By the two species. */
  pairs: Pair[][];
  hard: boolean;
  box: number;
  volume: number;
  /** The spacing of the grid. */
  unit: number;
  packingFraction: number;
}

export function cube(x: number): number {
  return x * x * x;
}

/** A key's value for one species. */
export function ofSpecies(value: number | number[], a: number): number {
  return Array.isArray(value) ? value[a] : value;
}

export function speciesOf({ species }: Fluid, particle: number): number {
  return particle < species[0].end ? 0 : 1;
}

export function pairCount({ species }: Fluid, a: number, b: number): number {
  const { count } = species[a];
  return a === b ? (count * (count - 1)) / 2 : count * species[b].count;
}

/** A coordinate moved by up to `reach` points of the grid, as likely up as down. */
export function displaced(coordinate: number, reach: number, random: Random): number {
  return (coordinate + Math.round((2 * random.uniform() - 1) * reach)) | 0;
}

/** The ideal gas. */
export function scatter(state: Int32Array, random: Random): void {
  for (let k = 0; k < state.length; k++) state[k] = random.below(GRID);
}

export function fluidOf(keys: FluidKeys): Fluid {
  const counts = [keys.particles].flat();
  const particles = sum(counts);
  const species = counts.map((count, a) => {
    const first = sum(counts.slice(0, a));
    return { first, end: first + count, count, diameter: ofSpecies(keys.diameter, a) };
  });
  const filled = (Math.PI / 6) * sum(species.map(({ count, diameter }) => count * cube(diameter)));
  const density = keys.density ?? ((keys.packing_fraction ?? NaN) * particles) / filled;
  const box = keys.box ?? power(particles / density, 1 / 3);
  return {
    particles,
    species,
    pairs: species.map((_, a) => species.map((_, b) => pairOf(keys, species, a, b))),
    hard: keys.potential !== 'lennard-jones',
    box,
    volume: cube(box),
    unit: box / GRID,
    packingFraction: filled / cube(box),
  };
}

/** Unlike species follow the rules of Lorentz and Berthelot. */
function pairOf(keys: FluidKeys, species: Species[], a: number, b: number): Pair {
  const diameter = (species[a].diameter + species[b].diameter) / 2;
  const [first, second] = [a, b].map((each) => ofSpecies(keys.epsilon ?? 1, each));
  if (keys.potential === 'lennard-jones')
    return new Pair(diameter, Math.sqrt(first * second), keys.cutoff ?? 2.5);
  if (keys.potential === 'yukawa' && a === b && a === species.length - 1)
    return new Pair(diameter, first, keys.cutoff ?? 3, keys.screening_length);
  return new Pair(diameter);
}

/** About twice the mean free path, which is the step that moves a hard sphere farthest. */
export function defaultStep(fluid: Fluid, a: number): number {
  const { species, pairs, volume, packingFraction, box } = fluid;
  const targets = sum(
    species.map(({ count }, b) => count * Math.PI * square(pairs[a][b].diameter)),
  );
  return Math.min((2 * cube(1 - Math.min(packingFraction, 0.5)) * volume) / targets, box / 2);
}
