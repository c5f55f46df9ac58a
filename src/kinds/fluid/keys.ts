import type * as z from 'zod';
import { byShape, listOf, oneOf, real, whole } from '../../config/fields.js';
import type { KeysOf } from '../kind.js';

/** One value, or a list of one for each species. */
function bySpecies(item: z.ZodNumber): z.ZodType<number | number[]> {
  const expected = 'a number, or a list of two: for the small and the large particles';
  const list = listOf(item, expected).max(2, { error: `must be ${expected}` });
  return byShape((input) => (Array.isArray(input) ? list : item), [item, list]);
}

const length = (): z.ZodNumber => real(1e-6, 1e6);

export const KEYS = {
  potential: oneOf(['hard-sphere', 'lennard-jones', 'yukawa']),
  particles: bySpecies(whole(1, 10_000_000)),
  diameter: bySpecies(length()).default(1),
  box: length().optional(),
  density: real(1e-18, 1e18).optional(),
  packing_fraction: real(1e-12, 10).optional(),
  epsilon: bySpecies(real(-1e6, 1e6)).optional(),
  cutoff: real(1, 1000).optional(),
  screening_length: length().optional(),
  step: bySpecies(length()).optional(),
  clusters: whole(1, 1_000_000_000).optional(),
  pivot_range: length().optional(),
  g_edges: listOf(real(0, 1e6), 'a list of rising distances').optional(),
};

export type FluidKeys = KeysOf<typeof KEYS>;
