import { mkdir } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import { InputError } from '../base/errors.js';
import { packagePath } from '../base/package.js';
import { quote, shellWord } from '../base/text.js';
import { memoryBytes } from '../config/slurm.js';
import { isCustom } from '../config/custom.js';
import { NoCompilerError } from '../engine/native/compiler.js';
import { prebuild } from '../engine/backends/prebuild.js';
import { spinSystemOf } from '../engine/system.js';
import { buildModel } from '../model/build.js';
import { requireSlurm, sbatch } from '../slurm/commands.js';
import { batchScript } from '../slurm/script.js';
import { writeAtomically } from '../store/files.js';
import { createRunDirectory, taskDirectory, type RunDirectory } from '../store/run-directory.js';
import { writeSubmission } from '../store/submission.js';
import { arrayTasks } from './array.js';
import type { Job } from './job.js';
import { shortfall } from './memory.js';
import { refuseUnfit } from './model.js';
import { isFinished } from './run.js';
import { statusOf, tasksOf } from './status.js';
import { admit, holdsJob, storeJob } from './stored-job.js';

/** Slurm reads % and \ in the path of its output file as patterns, even in the folder's own name. */
function refuseOddPath(root: string): void {
  const odd = /[%\\\p{Cc}]/u.exec(root)?.[0];
  if (odd === undefined) return;
  throw new InputError(
    `Slurm cannot write its output in ${quote(root)}, because of the ${quote(odd)} in that path. Choose another --out.`,
  );
}

export function scriptFor(job: Job, directory: RunDirectory): string {
  const root = resolve(directory.root);
  const { slurm = {} } = job;
  refuseOddPath(root);
  const tasks = arrayTasks(job);
  const { nodes = 1, ranks_per_node: here = 1, cpus_per_rank: threads = 1 } = slurm;
  const node = {
    name: 'the first node',
    ranks: here,
    memory: memoryBytes(slurm.memory),
    hasCoordinator: true,
  };
  const fault = shortfall(tasks.at(-1) ?? job, nodes * here, threads, [node]);
  if (fault) throw new InputError(`${job.source}: the job is too large for memory: ${fault}.`);
  refuseUnfit(job);

  return batchScript({
    about: ['Written by lehr submit, which writes it anew each time. Submit it from this folder.'],
    name: `lehr-${basename(root).replace(/[^\w.-]+/g, '_')}`.slice(0, 64),
    slurm,
    variables: [
      `lehr=(${[process.execPath, packagePath('dist/bin/lehr.js')].map(shellWord).join(' ')})`,
      `dir=${shellWord(root)}${slurm.array ? '/task-$SLURM_ARRAY_TASK_ID' : ''}`,
    ],
    command: 'resume "$dir"',
  });
}

/** Compute nodes may have no compiler, and another processor than this one. */
function prebuildKernels(
  parts: { job: Job; directory: RunDirectory }[],
  warn: (message: string) => void,
): void {
  const [{ job: first }] = parts;
  if (isCustom(first.model)) return;
  const system = spinSystemOf(buildModel(first), undefined, first.method.moves);
  try {
    for (const { job, directory } of parts)
      prebuild(
        { ...system, share: job.method.share?.(job) },
        directory.kernels,
        warn,
        job.method.sources,
      );
  } catch (error) {
    if (!(error instanceof NoCompilerError)) throw error;
    warn(`${error.message} The compute nodes will need one, unless they use GPUs.`);
  }
}

async function refuseBusy(directory: RunDirectory, tasks: number): Promise<void> {
  if (!holdsJob(directory)) return;
  const { state, job_id: id, checkpoint } = await statusOf(directory);
  if (state === 'running' || state === 'queued') {
    throw new InputError(
      `the job in ${directory.root} is ${state}${id ? `, as Slurm job ${id}` : ''}. Wait for it, or cancel it first.`,
    );
  }
  const had = tasksOf(directory).length;
  if (had !== tasks && (had > 0 || checkpoint)) {
    throw new InputError(
      `${directory.root} holds ${had ? `an array of ${had} tasks` : 'a job that is no array'}. Keep slurm.array so, or choose another --out.`,
    );
  }
}

/** Submits what is not finished, and returns the Slurm job's id; undefined if nothing is left. */
export async function submit(
  wanted: Job,
  directory: RunDirectory,
  warn: (message: string) => void,
): Promise<string | undefined> {
  const job = await admit(directory, wanted);
  const script = scriptFor(job, directory);
  const tasks = arrayTasks(job).map((own, task) => ({
    job: own,
    directory: taskDirectory(directory, task),
    task,
  }));
  const parts = [];
  for (const part of tasks.length > 0 ? tasks : [{ job, directory, task: 0 }]) {
    const own = await admit(part.directory, part.job);
    if (!(await isFinished(part.directory, own))) parts.push({ ...part, job: own });
  }
  await refuseBusy(directory, tasks.length);
  if (parts.length === 0) return undefined;
  requireSlurm();

  await createRunDirectory(directory);
  await storeJob(directory, job);
  for (const part of parts) {
    await mkdir(part.directory.kernels, { recursive: true });
    await storeJob(part.directory, part.job);
  }
  prebuildKernels(parts, warn);
  await writeAtomically(directory.script, script);

  const limit = job.slurm?.array?.at_once;
  const some =
    parts.length < tasks.length
      ? `${parts.map(({ task }) => task).join(',')}${limit ? `%${limit}` : ''}`
      : undefined;
  const id = sbatch(directory.root, [basename(directory.script)], some);
  for (const part of parts) {
    await writeSubmission(part.directory, {
      job_id: tasks.length > 0 ? `${id}_${part.task}` : id,
      progress: 0,
      idle_starts: 0,
    });
  }
  return id;
}
