// A run's data for other programs, in a folder that holds no key and can be published.

import { createReadStream, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../base/errors.js';
import { VERSION } from '../../base/package.js';
import { isCustom } from '../../config/custom.js';
import { buildModel } from '../../model/build.js';
import { toJson } from '../../store/files.js';
import type { Results } from '../../store/results.js';
import type { RunDirectory } from '../../store/run-directory.js';
import type { Listener } from '../events.js';
import { holdsJob, storedJob } from '../stored-job.js';
import { requireResults } from '../stored-results.js';
import { writeFiles, type Files } from './files.js';
import { modelFiles } from './model.js';
import { replicaFiles } from './replicas.js';
import { spinRows, stateRows } from './row-forms.js';
import { tableFiles } from './tables.js';

const FORMAT = 1;

async function* copyOf(path: string): AsyncGenerator<Uint8Array> {
  yield* createReadStream(path, { highWaterMark: 1 << 20 });
}

/** The run directory's own tables and arrays. */
function copies({ root }: RunDirectory): Files {
  const names = readdirSync(root, { withFileTypes: true })
    .filter((entry) => entry.isFile() && /\.(csv|npy)$/.test(entry.name))
    .map(({ name }) => name);
  return Object.fromEntries(names.map((name) => [name, copyOf(join(root, name))]));
}

async function spinFiles(
  directory: RunDirectory,
  results: Results,
  listener: Listener,
): Promise<{ files: Files; facts: object }> {
  const job = storedJob(directory);
  // A custom model is never built here: that would run its module.
  const model = isCustom(job.model) ? undefined : buildModel(job);
  const form = model ? spinRows(model.sites) : stateRows(directory, results);
  const replicas = await replicaFiles(directory, job, form);
  if (!replicas) listener.notice('this job keeps best states, but no replicas for spins.npy');
  else if (replicas.progress < 1)
    listener.warning(
      `the spins are from the checkpoint at ${Math.floor(100 * replicas.progress)}%.`,
    );
  return {
    // The checkpoint comes first: a job that is running will replace it.
    files: { ...replicas?.files, ...(model && modelFiles(job, model, results)) },
    facts: {
      first_sample: job.model.first_sample,
      offset: model?.offset,
      spins_progress: replicas?.progress,
    },
  };
}

/** Returns the paths of the files. */
export async function exportData(
  directory: RunDirectory,
  folder: string,
  { spins, listener, signal }: { spins: boolean; listener: Listener; signal: AbortSignal },
): Promise<string[]> {
  const results = await requireResults(directory);
  if (spins && !holdsJob(directory))
    throw new InputError(
      `${directory.root} has results but no job. Name a run, or leave out --spins.`,
    );
  if (!results.complete) listener.warning('the job is not finished: these are its results so far.');
  const asked = spins ? await spinFiles(directory, results, listener) : undefined;
  const files = {
    ...asked?.files,
    ...copies(directory),
    ...tableFiles(directory, results),
    'results.json': [toJson(results)],
    'export.json': [toJson({ format: FORMAT, version: VERSION, ...asked?.facts })],
  };
  return writeFiles(folder, files, signal);
}
