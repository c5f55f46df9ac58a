import { existsSync } from 'node:fs';
import { InputError } from '../base/errors.js';
import { isTable } from '../config/fields.js';
import { readResults, RESULTS_FORMAT, type Results } from '../store/results.js';
import { taskDirectory, type RunDirectory } from '../store/run-directory.js';
import { requireJob } from './stored-job.js';

/** These names become columns and files, and the results may be anyone's. */
function hasPlainNames({ observables = [] }: Results): boolean {
  return (
    Array.isArray(observables) &&
    observables.every((name) => typeof name === 'string' && /^[A-Za-z]\w*$/.test(name))
  );
}

/** The results in a folder that the user has named, or else why there are none. */
export async function requireResults(directory: RunDirectory): Promise<Results> {
  const results = await readResults(directory);
  if (isTable(results) && results.format > RESULTS_FORMAT) {
    throw new InputError(
      `${directory.results} was written by a later version of lehr. Use that version.`,
    );
  }
  if (
    results?.format === RESULTS_FORMAT &&
    [results.temperatures, results.samples, results.warnings].every(Array.isArray) &&
    hasPlainNames(results)
  )
    return results;
  if (existsSync(directory.results)) {
    throw new InputError(
      `${directory.results} is damaged, or was not written by lehr. Restore it, or resume the job.`,
    );
  }
  requireJob(directory);
  const task = taskDirectory(directory, 0);
  throw new InputError(
    existsSync(task.job)
      ? `${directory.root} holds a job array. Name one of its tasks, such as ${task.root}, or merge them first.`
      : `the job in ${directory.root} has no results yet. Start it, or wait for it.`,
  );
}

/** JSON's null would count as 0 in arithmetic. A temperature was infinite, and any other number unknown. */
export function revived(results: Results): Results {
  const revive = (value: unknown, key = ''): unknown => {
    if (value === null) return key === 'temperature' ? Infinity : NaN;
    if (Array.isArray(value)) return value.map((item) => revive(item));
    if (isTable(value)) for (const name in value) value[name] = revive(value[name], name);
    return value;
  };
  return revive(results) as Results;
}
