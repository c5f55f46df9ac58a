// A merged directory has the joined results, and a copy of each run's tables, so it stands alone.

import { constants, existsSync } from 'node:fs';
import { copyFile, mkdir, readdir, rename, rm, rmdir } from 'node:fs/promises';
import { join, relative, resolve } from 'node:path';
import { codeOf, Failure, InputError, reasonOf } from '../base/errors.js';
import { plural } from '../base/text.js';
import { checksumOf } from '../job/custom-config.js';
import { fingerprintOf } from '../job/stored-job.js';
import { DRAFT, draftOf, toJson, writeAtomically, writing } from '../store/files.js';
import { writeResults, type Results, type Tables } from '../store/results.js';
import { modulePath, runDirectory, type RunDirectory } from '../store/run-directory.js';
import type { Run } from './dataset.js';
import { coverageOf, differenceOf, inOrder, refuseRepeats } from './kinship.js';
import { mergedResults } from './merged-results.js';
import { MERGE_FORMAT, mergeRecordIn, partIn, PARTS, readRuns, type MergeRecord } from './runs.js';

/** results.json is not among them: a running job's may be newer than the one that was read. */
const TABLES = ['job', 'instance', 'run', 'samples', 'series', 'distributions', 'density'] as const;

function refuseStrangers(runs: readonly Run[]): void {
  // Only the run that has come furthest can show that two others part ways later on.
  const furthest = runs.reduce((a, b) =>
    b.results.temperatures.length > a.results.temperatures.length ? b : a,
  );
  for (const run of runs) {
    const difference = differenceOf(furthest, run);
    if (difference === undefined) continue;
    const names = run === furthest ? [run] : [furthest, run];
    throw new InputError(
      `${names.map(({ directory }) => directory.root).join(' and ')} cannot be merged: ${difference}. ` +
        'Merge only runs of one model and method at the same temperatures; lehr analyze and lehr report take any.',
    );
  }
}

function unusable(out: string, error: unknown): InputError {
  return new InputError(
    `cannot use ${out} for the merge: ${reasonOf(error)}. Choose another --out.`,
  );
}

/** Whether it is the same job, and has come at least as far. */
function supersedes(run: Run, old: Run): boolean {
  const [now, then] = [run, old].map(
    ({ results: { sweeps = 0, complete, temperatures, times = [], samples } }) => [
      sweeps || Number(complete),
      ...[temperatures, times, samples].map(({ length }) => length),
    ],
  );
  return (
    fingerprintOf(run.job) === fingerprintOf(old.job) && now.every((mark, k) => mark >= then[k])
  );
}

/** An earlier merge may be replaced by one that has all its runs: it may hold their only copy. */
async function refuseOccupied(out: string, runs: readonly Run[]): Promise<void> {
  const entries = await readdir(out).catch((error: unknown) => {
    if (codeOf(error) === 'ENOENT') return [];
    throw unusable(out, error);
  });
  if (entries.every((name) => DRAFT.test(name))) return;
  if (!existsSync(mergeRecordIn(out)))
    throw new InputError(`${out} is not empty, and is no earlier merge. Choose another --out.`);
  const lost = (await readRuns([out])).runs.find(
    (old) => !runs.some((run) => supersedes(run, old)),
  );
  if (lost) {
    throw new InputError(
      `${out} is a merge of other runs, or of longer ones, such as ${lost.directory.root}. Choose another --out, or remove it.`,
    );
  }
}

async function copyRun({ directory, job, results }: Run, part: RunDirectory): Promise<void> {
  await writing(part.root, () => mkdir(part.root, { recursive: true }));
  await writeAtomically(part.results, toJson(results));
  if (job.module)
    await writeAtomically(modulePath(part, checksumOf(job.module.text)), job.module.text);
  for (const name of TABLES.filter((name) => existsSync(directory[name])))
    await writing(part[name], () =>
      copyFile(directory[name], part[name], constants.COPYFILE_FICLONE),
    );
}

async function writeMerge(
  draft: string,
  runs: Run[],
  record: MergeRecord,
  signal?: AbortSignal,
): Promise<Results> {
  const heed = (): void => {
    if (signal?.aborted) throw new Failure(`${signal.reason}: nothing was merged.`);
  };
  let results = runs[0].results;
  const produce = async (tables: Tables): Promise<Results> => {
    results = await mergedResults(runs, {
      ...tables,
      sampleRow: (row) => (heed(), tables.sampleRow(row)),
    });
    if (record.waiting.length === 0) return results;
    results.warnings.push(
      `${plural(record.waiting.length, 'run')} had no results yet. Merge again later.`,
    );
    return (results = { ...results, complete: false });
  };
  await writeResults(runDirectory(draft), produce, heed);
  for (const [part, run] of runs.entries()) {
    heed();
    await copyRun(run, partIn(draft, part));
  }
  await writeAtomically(mergeRecordIn(draft), toJson(record));
  return results;
}

/** Moves a finished merge up into `out`, and leaves alone what the user has put there. */
async function publish(draft: string, out: string): Promise<void> {
  const names = await readdir(draft);
  if (existsSync(join(out, PARTS))) await rename(join(out, PARTS), join(draft, 'replaced'));
  for (const name of names) await rename(join(draft, name), join(out, name));
}

export async function merge(
  paths: readonly string[],
  out: string,
  signal?: AbortSignal,
): Promise<{ results: Results; runs: number; samples: number }> {
  const found = await readRuns(paths);
  const runs = inOrder(found.runs);
  refuseStrangers(runs);
  refuseRepeats(runs);
  await refuseOccupied(out, runs);

  const draft = draftOf(join(out, 'merge'));
  const made = await mkdir(draft, { recursive: true }).catch((error: unknown) => {
    throw unusable(out, error);
  });
  try {
    const results = await writeMerge(
      draft,
      runs,
      {
        format: MERGE_FORMAT,
        sources: runs.map(({ source }) => relative(out, source)),
        waiting: found.waiting.map((root) => relative(out, root)),
      },
      signal,
    );
    await writing(out, () => publish(draft, out));
    return { results, runs: runs.length, samples: coverageOf(runs).size };
  } finally {
    await rm(draft, { recursive: true, force: true });
    // This succeeds only if the folder is new, and still empty.
    if (made !== resolve(draft) && made !== draft) await rmdir(out).catch(() => undefined);
  }
}
