// What is known of a run's model without building it: a module must never be run here.

import { maximum } from '../base/math.js';
import { isCustom, tableOf } from '../config/custom.js';
import { hasDisorder, MAX_SITES, type LatticeConfig } from '../config/model.js';
import { hasFields } from '../model/fields.js';
import type { Run } from './dataset.js';

/** The sides of a lattice. A module may mean anything by the key, so only a list of counts is taken for them. */
export function shapeOf({ job }: Run): number[] | undefined {
  const { shape } = tableOf(job.model);
  const isSide = (side: number): boolean => Number.isInteger(side) && side > 0 && side <= MAX_SITES;
  const sides = Array.isArray(shape) ? (shape as number[]) : [];
  return sides.length > 0 && sides.every(isSide) ? sides : undefined;
}

/** L: the longest side of a lattice. */
export function sideOf(run: Run): number | undefined {
  const shape = shapeOf(run);
  return shape && maximum(shape);
}

export function isDisordered({ job: { model }, results }: Run): boolean {
  return isCustom(model) ? results.disordered === true : hasDisorder(model);
}

function isingLattice({ job: { model } }: Run): LatticeConfig | undefined {
  return 'couplings' in model ? model : undefined;
}

/** Random bonds with no bias and no field: the magnetization is then noise. */
export function isGlass(run: Run): boolean {
  const model = isingLattice(run);
  return model?.negative_share === 0.5 && hasDisorder(model) && !hasFields(model);
}

/** Unfrustrated and uniform, so that its only valleys are the two signs of its order. */
export function isPlainMagnet(run: Run): boolean {
  const model = isingLattice(run);
  if (!model || hasDisorder(model)) return false;
  const isBipartite =
    model.lattice === 'hypercubic' &&
    (model.boundary === 'open' || model.shape.every((side) => side % 2 === 0));
  return (
    model.couplings === 'ferromagnetic' || (model.couplings === 'antiferromagnetic' && isBipartite)
  );
}
