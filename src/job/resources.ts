import { randomUUID } from 'node:crypto';
import { availableParallelism } from 'node:os';
import { InputError } from '../base/errors.js';
import { clamp } from '../base/math.js';
import type { Launcher } from '../cluster/launcher.js';
import { addressesOf, LOOPBACK, patience } from '../cluster/network.js';
import { isCustom } from '../config/custom.js';
import { deviceCount, type BackendName } from '../engine/backends/index.js';
import type { Job } from './job.js';
import { hostMemory, needsOf, shortfall } from './memory.js';
import { refuseUnfit } from './model.js';

/** A rank is worth starting for about a second of work, on some full vectors of replicas. */
const WORK_PER_RANK = 1e10;
const SLOTS_PER_RANK = 1024;

export const MAX_LOCAL_RANKS = 1000;
export const MAX_THREADS = 250;

/** The launch that ranks started by `lehr rank` join. */
export const BY_HAND = 'by hand';

export interface Asked {
  ranks?: number;
  threads?: number;
  backends?: BackendName[];
  /** The name or address of the network interface to use. */
  network?: string;
  /** Set if a launcher started this process as one of several. */
  launcher?: Launcher;
  /** Whether all ranks are started by `lehr rank`. */
  byHand?: boolean;
}

/** How a job is spread out. No result depends on it. */
export interface Resources {
  launch: string;
  ranks: number;
  /** The first so many are started by the coordinator. */
  ownRanks: number;
  threads: number;
  /** Rank k has number k of these, and then they start again. */
  backends: BackendName[];
  addresses: string[];
}

/** A job on one host listens on loopback only. */
export function addressesFor({ launcher, byHand, network }: Asked): string[] {
  return (launcher ? launcher.hosts === 1 : !byHand) ? [LOOPBACK] : addressesOf(network);
}

export function threadsFor({ threads, launcher }: Asked): number {
  return threads ?? ((launcher && Number(process.env.SLURM_CPUS_PER_TASK)) || 1);
}

/** One for each of this machine's GPUs, or else for its cores. */
export async function availableRanks(
  threads: number,
  backends: BackendName[] = ['auto'],
): Promise<number> {
  const devices = await deviceCount(backends.includes('opencl') ? 'opencl' : backends[0]);
  return devices || Math.max(1, Math.floor(availableParallelism() / threads));
}

async function defaultRanks(job: Job, threads: number, backends: BackendName[]): Promise<number> {
  const { slots, work, parts = slots / SLOTS_PER_RANK } = needsOf(job, 1, threads);
  const worthwhile = Math.ceil(Math.min(work / WORK_PER_RANK, parts));
  return Math.max(
    backends.length,
    clamp(worthwhile, 1, await availableRanks(threads, isCustom(job.model) ? ['cpu'] : backends)),
  );
}

/** Fills in what was not asked for, and refuses a job that cannot fit. */
export async function resourcesFor(job: Job, asked: Asked): Promise<Resources> {
  const { byHand = false, backends = ['auto'], network } = asked;
  // A launcher with one task leaves room for local ranks.
  const launcher =
    asked.launcher?.size === 1 && asked.ranks !== undefined ? undefined : asked.launcher;
  if (launcher && asked.ranks !== undefined) {
    throw new InputError(
      `--ranks is for a run on one machine, but the launcher has started ${launcher.size} tasks. Remove it.`,
    );
  }
  patience(); // refuses a bad LEHR_PATIENCE now, not when a socket is made
  const threads = threadsFor({ threads: asked.threads, launcher });
  const usual = launcher || byHand ? 1 : await defaultRanks(job, threads, backends);
  const ranks = launcher?.size ?? asked.ranks ?? usual;
  const ownRanks = byHand ? 0 : launcher ? 1 : ranks;

  // Where the other hosts are not known yet, they are checked when their ranks have joined.
  const here = launcher?.hosts ? Math.ceil(ranks / launcher.hosts) : ownRanks;
  const fault = shortfall(job, ranks, threads, [
    { name: 'this machine', ranks: here, memory: hostMemory(), hasCoordinator: true },
  ]);
  if (fault) throw new InputError(`${job.source}: the job is too large for memory: ${fault}.`);
  refuseUnfit(job);
  const launch = byHand ? BY_HAND : (launcher?.launch ?? randomUUID());
  return {
    launch,
    ranks,
    ownRanks,
    threads,
    backends,
    addresses: addressesFor({ byHand, launcher, network }),
  };
}
