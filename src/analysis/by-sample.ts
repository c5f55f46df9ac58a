// Walks through the tables of several runs at once, so that each sample is seen whole, and once.

import { damaged } from '../store/files.js';
import { NpyReader } from '../store/npy-reader.js';
import { readSampleTable, type Cells } from '../store/sample-table.js';
import type { Run } from './dataset.js';
import { coverageOf, samplesOf } from './kinship.js';

/** One run's table, from which its samples are taken in order. */
interface Source<Piece> {
  take(sample: number): Promise<Piece>;
  close(): Promise<unknown>;
}

/** For each sample, a piece from each run that has it. A file is open only while it is needed. */
export async function* bySample<Piece>(
  runs: readonly Run[],
  open: (run: Run) => Source<Piece> | Promise<Source<Piece>>,
): AsyncGenerator<{ sample: number; pieces: Piece[] }> {
  const sources = new Map<Run, Source<Piece>>();
  const starting = new Map<number, Run[]>();
  for (const run of runs) {
    const { first } = samplesOf(run);
    starting.set(first, [...(starting.get(first) ?? []), run]);
  }
  try {
    for (const sample of coverageOf(runs).keys()) {
      for (const run of starting.get(sample) ?? []) sources.set(run, await open(run));
      const pieces: Piece[] = [];
      for (const [run, source] of sources) {
        pieces.push(await source.take(sample));
        if (sample + 1 < samplesOf(run).end) continue;
        sources.delete(run);
        await source.close();
      }
      yield { sample, pieces };
    }
  } finally {
    for (const source of sources.values()) await source.close();
  }
}

/** What one run's table has for one sample. */
interface Lines {
  run: Run;
  lines: Cells[];
}

export function openTable(run: Run, file: 'samples' | 'density', columns: string[]): Source<Lines> {
  const table = readSampleTable(run.directory[file], columns);
  let next: Cells[] | undefined | void;
  return {
    async take(sample) {
      next ??= (await table.next()).value;
      // An unfinished search has no line for a sample that it has not reached.
      const lines = next?.[0].numbers.sample === sample ? next : [];
      if (lines.length > 0) next = undefined;
      return { run, lines };
    },
    close: () => table.return(),
  };
}

export interface SampleLines extends Lines {
  /** P(q) for each temperature, end to end. */
  distributions: Float64Array | undefined;
}

/** results.json is written last, so the tables of a running job have at least its `rows`. */
export async function openThermal(
  run: Run,
  rows: number,
  columns: string[],
): Promise<Source<SampleLines>> {
  const { directory, results } = run;
  const overlaps = results.overlap_bins && (await NpyReader.open(directory.distributions));
  const table = openTable(run, 'samples', columns);
  return {
    async take(sample) {
      const { lines } = await table.take(sample);
      const missing = results.temperatures
        .slice(0, rows)
        .find(({ beta }, k) => lines.at(k)?.numbers.beta !== beta);
      if (missing)
        throw damaged(directory.samples, `sample ${sample} has no line for beta = ${missing.beta}`);
      return { run, lines, distributions: await overlaps?.read(sample - samplesOf(run).first) };
    },
    close: () => Promise.all([table.close(), overlaps?.close()]),
  };
}
