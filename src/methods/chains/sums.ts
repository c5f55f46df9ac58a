// The sums that a measurement adds to. Each is declared here once: its place in a record, its C
// and its TypeScript follow from its line.

import { numbered, recordOf } from '../../base/records.js';

/** What terms are made of. measurements.ts and measurements.h set them. */
export const VALUE = numbered(
  // These belong to the job. A share is one over the number of copies, or of pairs, in a cell.
  'one',
  'copies',
  'share',
  'pairShare',
  'pairSpins',
  'links',
  'waveScale',
  // These belong to a copy: its energy, the same above the record's origin, m, |m|, and its
  // weights half-way to the neighbouring temperatures. For a pair, `e` is the sum of both copies'.
  'energy',
  'e',
  'm',
  'absM',
  'colder',
  'hotter',
  // These belong to a pair: the engine's three `Overlaps`, and q².
  'spin',
  'link',
  'wave',
  'q2',
  // These belong to a cell: the first copy's energy less the second's, and the sums of PAIR_MEANS.
  'split',
  'meanQ2',
  'meanQ4',
  'meanLink',
  'meanWave',
);

const OF_SPINS = /\b(m|absM|mean\w+)\b/;

/** A sum gets a term for the whole cell, for each of its copies, or for each of its pairs. */
const SCOPES = ['cell', 'copy', 'pair'] as const;
type Scope = (typeof SCOPES)[number];

/** A term multiplies and divides values from left to right. That order is part of the result. */
type Sums = Record<string, readonly [scope: Scope, term: string]>;

/** These are summed over a cell's pairs first. They are NaN if spins have no pair. */
const PAIR_MEANS = {
  meanQ2: ['pair', 'pairShare * q2'],
  meanQ4: ['pair', 'pairShare * q2 * q2'],
  meanLink: ['pair', 'pairShare * link / links'],
  meanWave: ['pair', 'pairShare * wave * waveScale'],
} as const satisfies Sums;

/** The sums in a block of the series, each of a mean over the copies. */
export const SERIES = {
  count: ['cell', 'one'],
  e: ['copy', 'share * e'],
  e2: ['copy', 'share * e * e'],
  m: ['copy', 'share * m'],
  absM: ['copy', 'share * absM'],
  m2: ['copy', 'share * m * m'],
  m4: ['copy', 'share * m * m * m * m'],
  q2: ['cell', 'meanQ2'],
  q4: ['cell', 'meanQ4'],
  link: ['cell', 'meanLink'],
  wave: ['cell', 'meanWave'],
  colder: ['copy', 'share * colder'],
  hotter: ['copy', 'share * hotter'],
  split: ['cell', 'split'],
  q: ['pair', 'spin / pairSpins'],
} as const satisfies Sums;

export const LOG_BIN = {
  count: ['cell', 'one'],
  energy: ['copy', 'energy / copies'],
  q2: ['cell', 'meanQ2'],
  link: ['cell', 'meanLink'],
} as const satisfies Sums;

/** The sums in a bin of a copy's energy, and of a pair's, after the count, E and E². */
const ENERGY_BIN: Sums = {
  absM: ['copy', 'absM'],
  m2: ['copy', 'm * m'],
  m4: ['copy', 'm * m * m * m'],
  q2: ['pair', 'q2'],
  q4: ['pair', 'q2 * q2'],
  wave: ['pair', 'wave * waveScale'],
};

export function columnsOf<Name extends string>(sums: Record<Name, unknown>): Record<Name, number> {
  return numbered(...(Object.keys(sums) as Name[]));
}

/** The terms of one scope, for sums that lie side by side. */
export class Terms {
  /** For each term: its column, the number of its factors, and each factor's value. A divisor is ~value. */
  private readonly program: Int32Array;
  /** The same as a C expression, of the pointer `sums` and the array `values`. */
  readonly text: string;

  constructor(terms: { column: number; term: string }[]) {
    const valueOf = (name: string): number => {
      if (!(name in VALUE)) throw new Error(`a sum names the unknown value ${name}`);
      return VALUE[name as keyof typeof VALUE];
    };
    this.program = Int32Array.from(
      terms.flatMap(({ column, term }) => {
        const factors = [...`* ${term}`.matchAll(/([*/]) (\w+)/g)].map(([, operator, name]) =>
          operator === '*' ? valueOf(name) : ~valueOf(name),
        );
        return [column, factors.length, ...factors];
      }),
    );
    const inC = (term: string): string =>
      term.replace(/\w+/g, (name) => `values[${valueOf(name)}]`);
    const additions = terms.map(({ column, term }) => `(sums)[${column}] += ${inC(term)}`);
    this.text = `(void)(${additions.join(', ') || 0})`;
  }

  add(sums: Float64Array, at: number, values: Float64Array): void {
    const { program } = this;
    for (let next = 0; next < program.length;) {
      const column = program[next];
      const end = next + 2 + program[next + 1];
      let term = values[program[next + 2]];
      for (next += 3; next < end; next++) {
        const factor = program[next];
        term = factor < 0 ? term / values[~factor] : term * values[factor];
      }
      sums[at + column] += term;
    }
  }
}

/** By default, the sums lie in the order of their list. */
function termsOf(
  sums: Sums,
  columnOf = (_name: string, place: number): number => place,
): Record<Scope, Terms> {
  const all = Object.entries(sums).map(([name, [scope, term]], place) => ({
    column: columnOf(name, place),
    scope,
    term,
  }));
  return recordOf(SCOPES, (scope) => new Terms(all.filter((each) => each.scope === scope)));
}

export const TERMS = {
  means: termsOf(PAIR_MEANS, (name) => VALUE[name as keyof typeof PAIR_MEANS]),
  series: termsOf(SERIES),
  log: termsOf(LOG_BIN),
  // Copies and pairs have bins of their own, with three sums each.
  bin: termsOf(ENERGY_BIN, (_, place) => place % 3),
};

/** A custom model's sums of m and q stay 0, and its step does not spend time on them. */
export const SERIES_WITHOUT_SPINS = termsOf(
  Object.fromEntries(Object.entries(SERIES).filter(([, [, term]]) => !OF_SPINS.test(term))),
  (name) => Object.keys(SERIES).indexOf(name),
);

/** Where the sums of PAIR_MEANS are among the values. */
export const MEANS = Object.keys(PAIR_MEANS).map((name) => VALUE[name as keyof typeof PAIR_MEANS]);

/** `TERMS.series.copy.add` is the macro ADD_SERIES_COPY in C. */
export const TERM_MACROS: Record<string, string> = {
  ...Object.fromEntries(
    Object.entries(TERMS).flatMap(([list, terms]) =>
      SCOPES.map((scope) => [
        `${`add_${list}_${scope}`.toUpperCase()}(sums, values)`,
        terms[scope].text,
      ]),
    ),
  ),
  'SET_MEANS(values, x)': `(void)(${MEANS.map((at) => `values[${at}] = (x)`).join(', ')})`,
};
