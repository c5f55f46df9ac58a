import { existsSync } from 'node:fs';
import { mkdir, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError, reasonOf } from '../base/errors.js';
import { DRAFT } from './files.js';

const NAMES = {
  job: 'job.toml',
  instance: 'instance.msgpack',
  results: 'results.json',
  temperatures: 'temperatures.csv',
  samples: 'samples.csv',
  times: 'times.csv',
  density: 'density_of_states.csv',
  series: 'series.npy',
  distributions: 'p_q.npy',
  run: 'run.json',
  checkpoints: 'checkpoints',
  epochs: 'epochs',
  logs: 'logs',
  secret: 'secret.json',
  script: 'job.sbatch',
  submission: 'slurm.json',
  kernels: 'kernels',
} as const;

/** The paths in a run directory. */
export type RunDirectory = Record<keyof typeof NAMES | 'root', string>;

export function runDirectory(root: string): RunDirectory {
  const paths = Object.entries(NAMES).map(([key, name]) => [key, join(root, name)]);
  return { root, ...Object.fromEntries(paths) } as RunDirectory;
}

/** The copy of a user's module. Each text has its own name, so a mended one never replaces one in use. */
export function modulePath({ root }: RunDirectory, checksum: string): string {
  return join(root, `model-${checksum.replace(/^sha256:|\W/g, '')}.mjs`);
}

export function taskDirectory({ root }: RunDirectory, task: number): RunDirectory {
  return runDirectory(join(root, `task-${task}`));
}

const OUTPUT = [
  ...(['results', 'temperatures', 'times', 'samples', 'density'] as const),
  ...(['series', 'distributions', 'run', 'checkpoints'] as const),
];

/** Refuses a folder with no job in which a new job would overwrite something. */
export function refuseStrayOutput(directory: RunDirectory): void {
  const stray = OUTPUT.map((name) => directory[name]).find((path) => existsSync(path));
  if (stray === undefined) return;
  throw new InputError(
    `${stray} exists, but ${NAMES.job} does not, so it is no part of this job. Choose another --out.`,
  );
}

export async function createRunDirectory(directory: RunDirectory): Promise<void> {
  try {
    for (const path of [directory.root, directory.epochs, directory.logs]) {
      await mkdir(path, { recursive: true });
    }
  } catch (error) {
    throw new InputError(
      `cannot use ${directory.root} as a run directory: ${reasonOf(error)}. Choose another --out.`,
    );
  }
}

/** Clears away files that a killed coordinator left half written. */
export async function removeDrafts({ root }: RunDirectory): Promise<void> {
  for (const name of await readdir(root)) {
    if (DRAFT.test(name)) await rm(join(root, name), { force: true });
  }
}
