import { existsSync, statSync } from 'node:fs';
import { InputError } from '../base/errors.js';
import { loadJob, type Job } from '../job/job.js';
import { storedJob } from '../job/stored-job.js';
import { runDirectory, type RunDirectory } from '../store/run-directory.js';

export const CONFIG_OR_DIRECTORY = {
  type: 'string',
  demandOption: true,
  describe: 'A TOML file, or a run directory',
} as const;

export function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}

/** For a command that takes a config with --out, or a run directory by itself. */
export function jobSource(args: { what: string; out?: string; set?: string[] }): {
  load: () => Job;
  directory: RunDirectory;
} {
  const { what, out, set } = args;
  const directory = runDirectory(out ?? what);
  if (isFolder(what)) {
    if (out !== undefined)
      throw new InputError(`${what} is a run directory, whose job goes on in place. Remove --out.`);
    return { directory, load: () => storedJob(directory, set) };
  }
  if (out === undefined)
    throw new InputError(
      `${what} is no run directory. For a config, name a folder for the results with --out DIR.`,
    );
  return { directory, load: () => loadJob(what, set) };
}
