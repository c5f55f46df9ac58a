import { plural } from '../base/text.js';
import type { Row } from '../store/results.js';
import { folded, table, type Content } from './html.js';
import { typeset } from './notation.js';
import { number, withError } from './numbers.js';
import { thinned } from './plot/points.js';
import { symbolOf } from './quantities.js';
import { betaOf, estimateAt, temperatureOf, valueAt } from './rows.js';

const MOST_ROWS = 128;

const KEYS: Record<'temperature' | 'time', Record<string, (row: Row) => number>> = {
  temperature: { $β$: betaOf, $T$: temperatureOf },
  time: { Sweeps: (row) => valueAt(row, 'sweeps') },
};

/** Every estimate that the rows have. One row is no plot, so its table stands open. */
export function rowTable(label: string, all: Row[], by: keyof typeof KEYS): Content {
  if (all.length === 0) return undefined;
  const rows = thinned(all, MOST_ROWS);
  const fields = Object.keys(rows[0]).filter(
    (field) =>
      typeof rows[0][field] === 'object' &&
      rows.some((row) => Number.isFinite(valueAt(row, field))),
  );
  const lines = [
    [...Object.keys(KEYS[by]), ...fields.map(symbolOf)].map(typeset),
    ...rows.map((row) => [
      ...Object.values(KEYS[by]).map((of) => number(of(row), 7)),
      ...fields.map((field) => withError(estimateAt(row, field))),
    ]),
  ];
  if (rows.length === 1)
    return table(
      ['', label],
      lines[0].map((name, k) => [name, lines[1][k]]),
      'numbers',
    );
  const count = `${rows.length < all.length ? `${rows.length} of ` : ''}${plural(all.length, by)}`;
  return folded(`${label}: the numbers at ${count}`, table(lines[0], lines.slice(1), 'numbers'));
}
