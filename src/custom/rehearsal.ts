// A model's first trial, before anything is written.

import { InputError } from '../base/errors.js';
import { quote } from '../base/text.js';
import { suggestion } from '../config/suggest.js';
import { finite, notNegative } from './contract.js';
import type { Model } from './interface.js';
import { updatesOf, type CustomModel } from './model.js';
import { withoutMathRandom } from './module.js';
import type { CustomMove } from './moves.js';
import { ModelRandom, USE } from './random.js';

/** Takes one replica through all the calls, and notes what each has made of it. */
function notesOf(
  custom: CustomModel,
  model: Model,
  moves: readonly CustomMove[],
  slot: number,
): string[][] {
  const { hottest: beta, coldest } = custom.span;
  const { state, row } = custom.bench();
  const random = new ModelRandom().seek([0, 0], USE.initialise, slot);
  const note = (part: string, call: () => unknown): string[] => {
    const value = String(custom.guard(part, call, beta));
    return [part, `${value} ${Buffer.from(row.buffer).toString('latin1')}`];
  };
  const energy = (): number => {
    const value = finite(model.energy(state, beta), 'it');
    if (model.boltzmann === false || model.energy(state, coldest) === value) return value;
    throw new Error(
      'it differs between two calls or two betas. If it is only an estimator, set boltzmann: false',
    );
  };
  const measure = (): number[] => {
    const values = model.measure?.(state, beta, random);
    return custom.measured.map((name) => finite(values?.[name], name));
  };
  const updates = updatesOf(model);
  return [
    note('initialise', () => void model.initialise(state, random)),
    ...moves.map(({ name }) => note(name, () => void updates.get(name)?.(state, beta, random))),
    note('energy', energy),
    note('measure', measure),
    note(
      'defects',
      () => model.relaxed && notNegative(model.relaxed.defects(state), 'their number'),
    ),
    note('kappa', () => [beta, coldest].map((each) => custom.kappa(each))),
    note('describe', () => model.describe?.(state)),
  ];
}

/** Refuses a move that the model lacks, and a model whose results would depend on the ranks. */
export function rehearse(model: CustomModel, moves: readonly CustomMove[]): void {
  const known = [...updatesOf(model.first).keys()];
  for (const { name } of moves.filter((move) => !known.includes(move.name))) {
    const mend = suggestion(name, known) ?? `Its moves are ${known.map(quote).join(', ')}.`;
    throw new InputError(`method.moves has ${quote(name)}, but ${model.name} has not. ${mend}`);
  }

  // One that has had another replica before must do as a new one does.
  const [, first, again] = withoutMathRandom(() => [
    notesOf(model, model.first, moves, 1),
    notesOf(model, model.first, moves, 0),
    notesOf(
      model,
      model.guard('set-up', () => model.create()),
      moves,
      0,
    ),
  ]);
  const differing = first.find(([, note], k) => note !== again[k][1]);
  if (!differing) return;
  throw new InputError(
    `${model.name}: the model’s ${differing[0]} gave two results for one state and stream. ` +
      'Draw only from the random that it is handed, and keep nothing outside the state.',
  );
}
