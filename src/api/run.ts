import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import * as z from 'zod';
import { documentOf } from '../config/document.js';
import { isTable, text } from '../config/fields.js';
import { jobOf, loadJob, type Job } from '../job/job.js';
import { storedJob } from '../job/stored-job.js';
import { runDirectory } from '../store/run-directory.js';
import { runEmbedded } from './embedded.js';
import { checkOptions, pathArgument } from './options.js';
import { readResults } from './results.js';
import type { Config, Outcome, RunOptions } from './types.js';

const set = z.array(text(), { error: 'must be a list such as ["seed=2"]' }).optional();

async function complete(job: Job, root: string, options: RunOptions): Promise<Outcome> {
  // The caller may change its working folder while the job runs.
  const directory = runDirectory(resolve(root));
  if ((await runEmbedded(job, directory, options)) !== 'stopped')
    return { state: 'finished', results: await readResults(directory.root) };
  const results = existsSync(directory.results) ? await readResults(directory.root) : undefined;
  return { state: 'stopped', results };
}

/** Runs the job of a TOML file, or of an object, in the folder `out`. The same call again resumes it. */
export async function run(
  config: string | Config,
  options: RunOptions & { out: string },
): Promise<Outcome> {
  checkOptions(options, { out: text(), set });
  const job = isTable(config)
    ? jobOf(documentOf('config', config, options.set))
    : loadJob(pathArgument('config', config as string), options.set);
  return complete(job, options.out, options);
}

/** Resumes a job from its run directory alone. */
export async function resume(directory: string, options: RunOptions = {}): Promise<Outcome> {
  checkOptions(options, { set });
  const root = pathArgument('directory', directory);
  return complete(storedJob(runDirectory(root), options.set), root, options);
}
