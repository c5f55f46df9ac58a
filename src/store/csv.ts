// The one form of all tables. No cell holds a user's text, so none needs quoting.

import { isEstimate } from '../stats/estimate.js';

type Cell = [column: string, value: unknown];

/**
 * Adds a record's values to a list, and their columns too if those are wanted. An estimate `x` is `x`
 * and `x_error`, and a record such as `diagnostics` gives its own. Lists and text stay out.
 */
function flatten(record: object, values: unknown[], columns?: string[]): unknown[] {
  for (const name in record) {
    const value: unknown = record[name as keyof object];
    if (value === null || typeof value === 'number' || typeof value === 'boolean') {
      values.push(value);
      columns?.push(name);
    } else if (typeof value !== 'object' || Array.isArray(value)) continue;
    else if (!isEstimate(value)) flatten(value, values, columns);
    else if (!Array.isArray(value.mean)) {
      values.push(value.mean, value.error);
      columns?.push(name, `${name}_error`);
    }
  }
  return values;
}

function cellsOf(record: object): Cell[] {
  const columns: string[] = [];
  return flatten(record, [], columns).map((value, k) => [columns[k], value]);
}

/** What is not finite is an empty cell, as is the null that results.json has for it. */
export function csvLine(values: unknown[]): string {
  return `${values.map((value) => (typeof value === 'number' && !Number.isFinite(value) ? null : value)).join()}\n`;
}

/** The header of a table whose records all have the same fields. */
export function csvHeader(record: object): string {
  return csvLine(cellsOf(record).map(([column]) => column));
}

/** A line of such a table. JSON has the same digits as `csvLine`, and V8 writes it faster. */
export function csvRow(record: object): string {
  return `${JSON.stringify(flatten(record, [])).slice(1, -1).replaceAll('null', '')}\n`;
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
