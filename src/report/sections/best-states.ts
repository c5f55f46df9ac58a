import { meanAndError } from '../../stats/estimate.js';
import { folded, markup, table, type Content } from '../html.js';
import { typeset, verbatim } from '../notation.js';
import { number, UNKNOWN, withError } from '../numbers.js';
import type { Subject } from '../subject.js';

/** A longer state is of no use on a page. */
const MOST_SPINS = 2000;

function lineOf({
  label,
  analysis,
  results: { samples, spins, tail, observables },
}: Subject): string[][] {
  if (tail)
    return [
      [
        label,
        withError({ mean: tail.energy.mean / spins, error: tail.energy.error / spins }),
        UNKNOWN,
        UNKNOWN,
        UNKNOWN,
      ],
    ];
  const found = samples.filter(({ best_energy }) => Number.isFinite(best_energy));
  if (found.length === 0) return [];
  const perSpin = withError(meanAndError(found.map(({ best_energy }) => best_energy / spins)));
  // A mean over the samples that came free of defects must not pass for one over all.
  const share =
    observables && found.length < analysis.samples
      ? ` (${found.length} of ${analysis.samples} samples)`
      : '';
  const only = samples.length === 1 ? found[0] : undefined;
  const hits = only?.hits === undefined ? UNKNOWN : `${number(only.hits)} of ${number(only.runs)}`;
  return [
    [label + share, perSpin, number(only?.best_energy, 13), number(only?.best_objective, 13), hits],
  ];
}

/** Of an instance file: the best state, by the file's own labels. */
function stateOf({ label, results: { samples, labels } }: Subject): Content {
  if (!labels || samples.length !== 1 || labels.length > MOST_SPINS) return undefined;
  const lists = ['+', '-'].map((sign) => {
    const own = labels.filter((_, site) => samples[0].best_state?.[site] === sign);
    const words = own.map((name) => markup`<code>${verbatim(String(name))}</code> `);
    return markup`<p><b>${sign === '+' ? 'Up (in a QUBO, 1)' : 'Down'}:</b> ${words}</p>`;
  });
  return folded(`${label}: the best state`, lists);
}

/** Of a custom model that can describe one. */
function descriptionOf({ label, results: { samples, observables } }: Subject): Content {
  const text = observables && samples.length === 1 ? samples[0].best_state : undefined;
  if (!text || text.length > MOST_SPINS) return undefined;
  const lines = text.split('\n').map((line) => markup`<code>${verbatim(line)}</code><br>`);
  return folded(`${label}: the best state`, markup`<p>${lines}</p>`);
}

export function bestStates(subjects: Subject[]): Content[] {
  const lines = subjects.flatMap(lineOf);
  const isAveraged = subjects.some(({ results }) => results.samples.length !== 1);
  const head = [
    '',
    `Least $E/N$ found${isAveraged ? ', mean over samples' : ''}`,
    'Least $E$',
    'Objective',
    'Runs that reached it',
  ].map(typeset);
  const isUsed = (_: string, column: number): boolean =>
    lines.some((line) => line[column] !== UNKNOWN);
  return [
    lines.length > 0 &&
      table(
        head.filter(isUsed),
        lines.map((line) => line.filter(isUsed)),
        'numbers',
      ),
    ...subjects.map(stateOf),
    ...subjects.map(descriptionOf),
  ];
}
