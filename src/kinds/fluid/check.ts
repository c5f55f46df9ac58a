import type * as z from 'zod';
import { rounded } from '../../base/text.js';
import { complain } from '../../config/fields.js';
import { fluidOf } from './fluid.js';
import type { FluidKeys } from './keys.js';

/** A key, and what is wrong with it. */
type Fault = [keyof FluidKeys, string] | undefined;

const SIZES = ['box', 'density', 'packing_fraction'] as const;
/** Random packings jam near 0.64, and take ever longer to find on the way there. */
const DENSEST = 0.6;
/** In diameters. The grid of positions is then still 40,000 times finer than a particle. */
const WIDEST = 1e5;
const MOST_BINS = 100;
/** A box that follows from a density has been rounded. */
const ROUNDING = 1 + 1e-12;

export function checkFluid(keys: FluidKeys, context: z.RefinementCtx): void {
  const fault = ofLists(keys) ?? ofPotential(keys) ?? ofBox(keys);
  if (fault) complain(context, [fault[0]], fault[1]);
}

function ofLists(keys: FluidKeys): Fault {
  const species = [keys.particles].flat().length;
  for (const name of ['diameter', 'epsilon', 'step'] as const) {
    const value = keys[name];
    if (Array.isArray(value) && value.length !== species)
      return [
        name,
        `lists ${value.length} species, but model.particles has ${species}. Make them agree`,
      ];
  }
  const [small, large = small] = [keys.diameter].flat();
  if (small > large)
    return ['diameter', 'must have the small particles first. Swap the species in every list'];
  return undefined;
}

function ofPotential(keys: FluidKeys): Fault {
  const { potential, epsilon } = keys;
  const unused = {
    'hard-sphere': ['epsilon', 'cutoff', 'screening_length'] as const,
    'lennard-jones': ['screening_length'] as const,
    yukawa: [],
  }[potential].find((name) => keys[name] !== undefined);
  if (unused) return [unused, `has no meaning with potential = "${potential}". Remove it`];
  if (potential === 'lennard-jones' && [epsilon ?? 1].flat().some((depth) => depth <= 0))
    return ['epsilon', 'is the depth of the Lennard-Jones well. Make it positive'];
  if (potential !== 'yukawa') return undefined;
  if (Array.isArray(epsilon))
    return ['epsilon', 'must be one number, since only the large particles have a Yukawa tail'];
  if (keys.screening_length === undefined)
    return ['screening_length', 'is missing. Give the length over which the Yukawa tail decays'];
  return undefined;
}

function ofBox(keys: FluidKeys): Fault {
  const [size, second] = SIZES.filter((name) => keys[name] !== undefined);
  if (!size) return ['box', 'is missing. Give it, or model.density, or model.packing_fraction'];
  if (second) return [second, `and model.${size} both set the size of the box. Remove one`];

  const { box, species, pairs, packingFraction, hard } = fluidOf(keys);
  const [widen, narrow] = size === 'box' ? ['Raise it', 'Lower it'] : ['Lower it', 'Raise it'];
  const gives = `gives a box of side ${rounded(box, 6)}`;
  const range = Math.max(...pairs.flat().map((pair) => pair.range));
  if (box * ROUNDING < 2 * range) {
    const mends = [widen];
    if (size !== 'box') mends.push('raise model.particles');
    if (keys.potential !== 'hard-sphere') mends.push('lower model.cutoff');
    return [
      size,
      `${gives}, but it must be at least ${rounded(2 * range, 6)}, twice the range of the potential. ${mends.join(', or ')}`,
    ];
  }
  if (box > WIDEST * species[0].diameter)
    return [
      size,
      `${gives}, more than ${WIDEST} diameters: positions would be too coarse. ${narrow}`,
    ];
  if (hard && packingFraction > DENSEST * ROUNDING)
    return [
      size,
      `gives a packing fraction of ${rounded(packingFraction)}, but hard cores can be placed only up to ${DENSEST}. ${widen}`,
    ];
  return ofLengths(keys, box);
}

function ofLengths(keys: FluidKeys, box: number): Fault {
  for (const name of ['step', 'pivot_range', 'g_edges'] as const)
    if ([keys[name] ?? 0].flat().some((length) => 2 * length > box * ROUNDING))
      return [name, `must not exceed ${rounded(box / 2, 6)}, half the side of the box. Lower it`];
  const edges = keys.g_edges;
  if (!edges) return undefined;
  if (edges.length < 2 || edges.length > MOST_BINS + 1)
    return ['g_edges', `must list 2 to ${MOST_BINS + 1} distances, the edges of the bins of g(r)`];
  if (edges.some((edge, k) => k > 0 && edge <= edges[k - 1]))
    return ['g_edges', 'must rise from each distance to the next'];
  if ([keys.particles].flat().at(-1) === 1)
    return ['g_edges', 'needs two or more particles of the last species. Remove it'];
  return undefined;
}
