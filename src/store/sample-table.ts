// Reads samples.csv back, one sample at a time: a job may have more than fit in memory.

import type { Estimate } from '../stats/estimate.js';
import { damaged, openForReading } from './files.js';

/** A line of the table. A column `x` with a column `x_error` is an estimate. */
export interface Cells {
  numbers: Record<string, number>;
  estimates: Record<string, Estimate>;
}

function lineReader(
  path: string,
  header: string,
  needed: string[],
): (line: string, number: number) => Cells {
  const names = header.replace(/^\ufeff/, '').split(',');
  const missing = ['sample', ...needed].find((name) => !names.includes(name));
  if (missing) throw damaged(path, `line 1 has no column ${missing} between commas`);
  const errors = names.map((name) => names.indexOf(`${name}_error`));
  const isError = names.map((_, column) => errors.includes(column));
  return (line, number) => {
    const texts = line.split(',');
    const values = texts.map((text) => (text === '' ? NaN : Number(text)));
    if (texts.length !== names.length || values.some((x, k) => Number.isNaN(x) && texts[k] !== ''))
      throw damaged(path, `line ${number} is not ${names.length} numbers with commas between them`);
    const cells: Cells = { numbers: {}, estimates: {} };
    names.forEach((name, k) => {
      if (errors[k] >= 0) cells.estimates[name] = { mean: values[k], error: values[errors[k]] };
      else if (!isError[k]) cells.numbers[name] = values[k];
    });
    return cells;
  };
}

/** The lines of each sample in turn. They must have the `needed` columns. */
export async function* readSampleTable(
  path: string,
  needed: string[],
): AsyncGenerator<Cells[], void> {
  const file = await openForReading(path);
  try {
    let read: ReturnType<typeof lineReader> | undefined;
    let lines: Cells[] = [];
    let number = 0;
    for await (const line of file.readLines()) {
      number++;
      if (line === '') continue;
      if (!read) {
        read = lineReader(path, line, needed);
        continue;
      }
      const cells = read(line, number);
      if (lines.length > 0 && cells.numbers.sample !== lines[0].numbers.sample) {
        yield lines;
        lines = [];
      }
      lines.push(cells);
    }
    if (lines.length > 0) yield lines;
  } finally {
    await file.close();
  }
}
