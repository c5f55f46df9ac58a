// Run directories with results, made in this process: the analysis needs hundreds of them.

import { mkdirSync } from 'node:fs';
import { resultsOf } from '../../dist/job/results.js';
import { storeJob } from '../../dist/job/stored-job.js';
import { writeResults } from '../../dist/store/results.js';
import { runDirectory } from '../../dist/store/run-directory.js';
import { jobFrom, runInProcess } from './in-process.js';

export async function storeRun(root, values) {
  const { sampleRows, densityRows, files, model, ...findings } = await runInProcess(values);
  const [directory, job] = [runDirectory(root), jobFrom(values)];
  mkdirSync(root, { recursive: true });
  await storeJob(directory, job);
  const produce = async (tables) => {
    for (const row of sampleRows) await tables.sampleRow(row);
    for (const row of densityRows) await tables.densityRow(row);
    for (const [file, pieces] of Object.entries(files))
      for (const piece of pieces) await tables.append(file, piece);
    return resultsOf(job, model, { ...findings, last: undefined }, true);
  };
  await writeResults(directory, produce, () => undefined);
  return { root, model, ...findings };
}
