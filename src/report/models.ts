// A dataset's model, in words.

import { basename } from 'node:path';
import type { Run } from '../analysis/dataset.js';
import { essenceOf } from '../analysis/kinship.js';
import { isCustom, type CustomConfig } from '../config/custom.js';
import type { ModelConfig } from '../config/model.js';
import { verbatim } from './notation.js';
import { number } from './numbers.js';
import type { Subject } from './subject.js';

/** A key may hold a whole table of couplings. */
const MOST_CHARACTERS = 60;

/** What N counts, in a figure or table of these datasets. */
export function unitOf(subjects: Subject[]): 'site' | 'spin' {
  return subjects.some(({ results }) => results.observables) ? 'site' : 'spin';
}

function ofCustom({ kind, module = '', keys }: CustomConfig, run: Run): string[] {
  const settings = Object.keys(keys).map((key) => {
    const text = `${key} = ${essenceOf(run).get(`model.${key}`)}`;
    return text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS - 1)}…` : text;
  });
  return [kind ?? `module ${basename(module)}`, ...settings].map(verbatim);
}

function ofSpins(model: ModelConfig): (string | false)[] {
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
  ];
}

export function describeModel({ runs: [run] }: Subject): string {
  const { model } = run.job;
  return (isCustom(model) ? ofCustom(model, run) : ofSpins(model)).filter(Boolean).join(', ');
}
