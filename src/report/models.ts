// What the page needs to know of a dataset's model.

import { basename } from 'node:path';
import { hasDisorder, type ModelConfig } from '../config/model.js';
import { verbatim } from './notation.js';
import { number } from './numbers.js';
import type { Subject } from './subject.js';

function modelOf({ runs }: Subject): ModelConfig {
  return runs[0].job.model as ModelConfig;
}

function hasFields({ field, random_field }: ModelConfig): boolean {
  return field !== 0 || random_field !== 0;
}

/** Random bonds with no bias and no field: the magnetization is then noise. */
export function isGlass(subject: Subject): boolean {
  const model = modelOf(subject);
  return (
    isDisordered(subject) &&
    'couplings' in model &&
    model.negative_share === 0.5 &&
    !hasFields(model)
  );
}

export function isDisordered(subject: Subject): boolean {
  return hasDisorder(modelOf(subject));
}

/** Unfrustrated and uniform, so that its only valleys are the two signs of its order. */
export function isPlainMagnet(subject: Subject): boolean {
  const model = modelOf(subject);
  if (!('couplings' in model) || hasDisorder(model)) return false;
  const isBipartite =
    model.lattice === 'hypercubic' &&
    (model.boundary === 'open' || model.shape.every((side) => side % 2 === 0));
  return (
    model.couplings === 'ferromagnetic' || (model.couplings === 'antiferromagnetic' && isBipartite)
  );
}

export function describeModel(subject: Subject): string {
  const model = modelOf(subject);
  const parts =
    'file' in model
      ? [`${verbatim(basename(model.file))} as ${model.as}`]
      : [
          model.lattice === 'complete'
            ? 'complete graph'
            : `${model.shape.join(' × ')} ${model.lattice}, ${model.boundary}`,
          `${model.couplings} bonds`,
          model.negative_share !== 0.5 && `a share of ${number(model.negative_share)} negative`,
        ];
  return [
    ...parts,
    model.field !== 0 && `field ${number(model.field)}`,
    model.random_field !== 0 &&
      `${model.random_field_distribution} random field ${number(model.random_field)}`,
  ]
    .filter(Boolean)
    .join(', ');
}
