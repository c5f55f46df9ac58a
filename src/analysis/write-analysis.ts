// The files of `lehr analyze --out`. The tables hold no text of the user's: `dataset` is a place in analysis.json.

import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError, reasonOf } from '../base/errors.js';
import { holdsJob } from '../job/stored-job.js';
import { csvTable } from '../store/csv.js';
import { toJson, writeAtomically } from '../store/files.js';
import { runDirectory } from '../store/run-directory.js';
import type { Analysis } from './findings.js';
import { mergeRecordIn } from './runs.js';

const csv = (lines: object[], leading: string[]): string => [...csvTable(lines, leading)].join('');

function filesOf(analysis: Analysis): Record<string, string> {
  const { datasets, crossings, collapses } = analysis;
  const ofDatasets = (linesOf: (own: Analysis['datasets'][number]) => object[]): string =>
    csv(
      datasets.flatMap((own, dataset) =>
        linesOf(own).map((line) => ({ dataset, side: own.side, ...line })),
      ),
      ['dataset', 'side'],
    );
  return {
    'curves.csv': ofDatasets(({ curve }) => curve),
    'density_of_states.csv': ofDatasets((own) => own.density_of_states?.rows ?? []),
    'crossings.csv': csv(
      crossings.map(({ sides: [smaller, larger], ...rest }) => ({ smaller, larger, ...rest })),
      ['observable', 'smaller', 'larger'],
    ),
    'collapses.csv': csv(
      collapses.map(({ sides, ...rest }) => ({
        ...rest,
        smallest: sides[0],
        largest: sides.at(-1),
      })),
      ['observable'],
    ),
    'analysis.json': toJson(analysis),
  };
}

export async function writeAnalysis(analysis: Analysis, out: string): Promise<void> {
  // A run has tables of its own, which only its job may write.
  if (
    holdsJob(runDirectory(out)) ||
    [mergeRecordIn(out), join(out, 'export.json')].some(existsSync)
  )
    throw new InputError(
      `${out} holds results of its own. Choose another --out, such as ${join(out, 'analysis')}.`,
    );
  await mkdir(out, { recursive: true }).catch((error: unknown) => {
    throw new InputError(
      `cannot use ${out} for the analysis: ${reasonOf(error)}. Choose another --out.`,
    );
  });
  for (const [name, text] of Object.entries(filesOf(analysis)))
    await writeAtomically(join(out, name), text);
}
