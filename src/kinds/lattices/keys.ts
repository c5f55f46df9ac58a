// The keys that give a built-in model its lattice. They mean what they do for Ising spins.

import type * as z from 'zod';
import { withCommas } from '../../base/text.js';
import { complain, listOf, whole } from '../../config/fields.js';
import { checkShape, geometryKeys as isingKeys } from '../../config/model.js';
import { latticeSize, type Geometry } from '../../model/lattice.js';

/** Every rank holds the table of neighbours, at 8 bytes for a bond: 1 GiB at most. */
export const MAX_SITES = 1 << 24;
const MAX_BONDS = 1 << 27;

export const geometryKeys = {
  ...isingKeys,
  shape: listOf(whole(1, MAX_SITES), 'a list of sides, such as [32, 32]'),
};

export function checkGeometry(geometry: Geometry, context: z.RefinementCtx): void {
  const { sites, bonds } = latticeSize(geometry);
  const refuse = (message: string): void => complain(context, ['shape'], message);
  checkShape(geometry, context);
  if (sites > MAX_SITES) refuse(`gives more than ${withCommas(MAX_SITES)} sites. Make it smaller`);
  else if (bonds > MAX_BONDS)
    refuse(`gives more than ${withCommas(MAX_BONDS)} bonds. Make it smaller`);
}
