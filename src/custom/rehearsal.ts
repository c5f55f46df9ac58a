// A model's first trial, before anything is written.

import { InputError } from '../base/errors.js';
import { quote } from '../base/text.js';
import { suggestion } from '../config/suggest.js';
import { updatesOf, type CustomModel } from './model.js';
import type { CustomMove } from './moves.js';
import { ModelRandom, USE } from './random.js';
import { finite } from './contract.js';

/** Takes one replica through all the calls, and notes what each has made of it. */
function notesOf(custom: CustomModel, moves: readonly CustomMove[], slot: number): string[][] {
  const { first: model, span } = custom;
  const beta = span.hottest;
  const { state, row } = custom.bench();
  const random = new ModelRandom().seek([0, 0], USE.initialise, slot);
  const note = (part: string, call: () => unknown): string[] => {
    const value = JSON.stringify(custom.guard(part, call, beta));
    return [part, `${value} ${Buffer.from(row.buffer).toString('latin1')}`];
  };
  const updates = updatesOf(model);
  return [
    note('initialise', () => void model.initialise(state, random)),
    ...moves.map(({ name }) => note(name, () => void updates.get(name)?.(state, beta, random))),
    note('energy', () => finite(model.energy(state, beta), 'it')),
    note('measure', () => model.measure?.(state, beta, random)),
  ];
}

/** Refuses a move that the model lacks, and a model whose results would depend on the ranks. */
export function rehearse(model: CustomModel, moves: readonly CustomMove[]): void {
  const known = [...updatesOf(model.first).keys()];
  for (const { name } of moves.filter((move) => !known.includes(move.name))) {
    const mend = suggestion(name, known) ?? `Its moves are ${known.map(quote).join(', ')}.`;
    throw new InputError(`method.moves has ${quote(name)}, but ${model.name} has not. ${mend}`);
  }

  const [first, , again] = [0, 1, 0].map((slot) => notesOf(model, moves, slot));
  const differing = first.find(([, note], k) => note !== again[k][1]);
  if (!differing) return;
  throw new InputError(
    `${model.name}: the model’s ${differing[0]} gave two results for one state and stream. ` +
      'Draw only from the random that it is handed, and keep nothing outside the state.',
  );
}
