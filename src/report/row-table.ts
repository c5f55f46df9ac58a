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

/** A title, in the notation of `typeset`, with the cell of each row. */
export type Column = [title: string, cell: (row: Row) => string];

/** Every estimate that the rows have, if it `isShown`. `own` are a custom model's fields. */
export function estimateColumns(
  rows: Row[],
  own?: string[],
  isShown: (field: string) => boolean = () => true,
): Column[] {
  return Object.entries(rows.at(0) ?? {})
    .filter(
      ([field, value]) =>
        typeof value === 'object' &&
        isShown(field) &&
        rows.some((row) => Number.isFinite(valueAt(row, field))),
    )
    .map(([field]) => [symbolOf(field, own), (row) => withError(estimateAt(row, field))]);
}

/** One row is no plot, so its table stands open. */
export function rowTable(
  label: string,
  all: Row[],
  by: keyof typeof KEYS,
  {
    columnsOf = estimateColumns,
    what = 'the numbers',
  }: { columnsOf?: (rows: Row[]) => Column[]; what?: string } = {},
): Content {
  if (all.length === 0) return undefined;
  const rows = thinned(all, MOST_ROWS);
  const columns = columnsOf(rows);
  const lines = [
    [...Object.keys(KEYS[by]), ...columns.map(([title]) => title)].map(typeset),
    ...rows.map((row) => [
      ...Object.values(KEYS[by]).map((of) => number(of(row), 7)),
      ...columns.map(([, cell]) => cell(row)),
    ]),
  ];
  if (rows.length === 1)
    return table(
      ['', label],
      lines[0].map((name, k) => [name, lines[1][k]]),
      'numbers',
    );
  const count = `${rows.length < all.length ? `${rows.length} of ` : ''}${plural(all.length, by)}`;
  return folded(`${label}: ${what} at ${count}`, table(lines[0], lines.slice(1), 'numbers'));
}
