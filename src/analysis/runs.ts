// From the paths that a user names to the runs in them.

import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { InputError } from '../base/errors.js';
import { isTable } from '../config/fields.js';
import { tasksOf } from '../job/status.js';
import { holdsJob, storedJob } from '../job/stored-job.js';
import { requireResults, revived } from '../job/stored-results.js';
import { damaged, readJson } from '../store/files.js';
import type { Results } from '../store/results.js';
import { runDirectory, type RunDirectory } from '../store/run-directory.js';
import { readRunRecord } from '../store/run-record.js';
import type { Run } from './dataset.js';

export const MERGE_FORMAT = 1;

/** merge.json, which marks a merged directory. */
export interface MergeRecord {
  format: number;
  /** Where each of `parts/N` was copied from. */
  sources: string[];
  /** The runs that had no results yet. */
  waiting: string[];
}

export const PARTS = 'parts';

export const mergeRecordIn = (root: string): string => join(root, 'merge.json');
export const partIn = (root: string, part: number): RunDirectory =>
  runDirectory(join(root, PARTS, String(part)));

type Place = Pick<Run, 'directory' | 'source'>;

/** A merged directory stands for its parts, and an array for its tasks. */
async function contentsOf(path: string): Promise<{ held: Place[]; missing: string[] }> {
  const directory = runDirectory(path);
  if (holdsJob(directory)) {
    const tasks = tasksOf(directory);
    const own = tasks.length > 0 ? tasks : [directory];
    return { held: own.map((directory) => ({ directory, source: directory.root })), missing: [] };
  }
  const marker = mergeRecordIn(path);
  if (!existsSync(marker)) {
    throw new InputError(
      `${path} is not a run directory: it has no job.toml. Name the --out of a run or of a merge.`,
    );
  }
  const record = await readJson(marker);
  if (isTable(record) && Number(record.format) > MERGE_FORMAT)
    throw new InputError(`${marker} was written by a later version of lehr. Use that one.`);
  if (!isTable(record) || !Array.isArray(record.sources) || !Array.isArray(record.waiting))
    throw damaged(marker, 'it lists no runs');
  return {
    held: record.sources.map((source, part) => ({
      directory: partIn(path, part),
      source: join(path, String(source)),
    })),
    missing: record.waiting.map((source) => join(path, String(source))),
  };
}

function isEmpty({ complete, temperatures, samples }: Results): boolean {
  return !complete && temperatures.length === 0 && samples.length === 0;
}

/** Undefined if it has found nothing yet. */
async function readRun({ directory, source }: Place): Promise<Run | undefined> {
  const job = storedJob(directory);
  const results = existsSync(directory.results) && revived(await requireResults(directory));
  if (!results || isEmpty(results)) return undefined;
  return { directory, source, job, results, record: await readRunRecord(directory) };
}

/** The runs that have results, and the directories of those that have none yet. */
export async function readRuns(
  paths: readonly string[],
): Promise<{ runs: Run[]; waiting: string[] }> {
  const runs: Run[] = [];
  const waiting: string[] = [];
  for (const path of paths) {
    const { held, missing } = await contentsOf(path);
    waiting.push(...missing);
    for (const place of held) {
      const run = await readRun(place);
      if (run) runs.push(run);
      else waiting.push(place.source);
    }
  }
  if (runs.length === 0) {
    throw new InputError(
      `${paths.join(', ')}: there are no results yet. Wait until a first measurement is made; lehr status shows the progress.`,
    );
  }
  const isHere = (root: string): boolean =>
    runs.some(({ source }) => resolve(source) === resolve(root));
  return { runs, waiting: waiting.filter((root) => !isHere(root)) };
}
