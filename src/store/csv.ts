// The one form of all tables. No cell holds a user's text, so none needs quoting.

import { isEstimate } from '../stats/estimate.js';

type Cell = [column: string, value: unknown];

/** An estimate `x` is `x` and `x_error`, and a record such as `diagnostics` gives its own. Lists and text stay out. */
function cellsOf(record: object): Cell[] {
  const cells: Cell[] = [];
  for (const [name, value] of Object.entries(record) as Cell[]) {
    if (value === null || typeof value === 'number' || typeof value === 'boolean')
      cells.push([name, value]);
    else if (typeof value !== 'object' || Array.isArray(value)) continue;
    else if (!isEstimate(value)) cells.push(...cellsOf(value));
    else if (!Array.isArray(value.mean))
      cells.push([name, value.mean], [`${name}_error`, value.error]);
  }
  return cells;
}

/** What is not finite is an empty cell, as is the null that results.json has for it. */
export function csvLine(values: unknown[]): string {
  return `${values.map((value) => (typeof value === 'number' && !Number.isFinite(value) ? null : value)).join()}\n`;
}

/** A line of a table whose records all have the same fields; the first comes with the header. */
export function csvRow(record: object, isFirst: boolean): string {
  const cells = cellsOf(record);
  const header = isFirst ? csvLine(cells.map(([column]) => column)) : '';
  return header + csvLine(cells.map(([, value]) => value));
}

/** It has every column that any record has. The `leading` ones are always there, and may hold our own words. */
export function* csvTable(records: object[], leading: string[] = []): Generator<string> {
  const columns = new Set(leading);
  for (const record of records) for (const [column] of cellsOf(record)) columns.add(column);
  yield csvLine([...columns]);
  for (const record of records) {
    const words = Object.entries(record).filter(([name]) => leading.includes(name));
    const cells = new Map<string, unknown>([...words, ...cellsOf(record)]);
    yield csvLine([...columns].map((column) => cells.get(column)));
  }
}
