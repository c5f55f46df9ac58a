import { totalmem } from 'node:os';
import { getHeapStatistics } from 'node:v8';
import { formatBytes, plural } from '../base/text.js';
import { engineBytes } from '../engine/backends/index.js';
import { customEngineBytes } from '../engine/backends/custom-engine.js';
import { ruleOf } from '../engine/moves/table.js';
import type { Footprint } from '../methods/method.js';
import type { Job } from './job.js';
import { sizeOf } from './model.js';

/** Node itself, with its libraries and buffers. */
const PROCESS_BYTES = 60e6;
/** A rank numbers its own slots and those that arrive in 32 bits. */
const MAX_SLOTS_PER_RANK = 0x7000_0000;
/** A custom model's states are in one array, with room for a population to fluctuate. */
const MAX_CUSTOM_BYTES = 15e9;
/** A move on single replicas, or a custom model's, takes about so many flips' time for a spin, and so many slots keep a rank busy. */
const SCALAR_COST = 100;
const SCALAR_SLOTS = 32;

/** What a job may use on this host: the least of the machine's, its cgroup's and Slurm's limit. */
export function hostMemory(env = process.env): number {
  const megabytes =
    Number(env.SLURM_MEM_PER_NODE) ||
    Number(env.SLURM_MEM_PER_CPU) * Number(env.SLURM_CPUS_ON_NODE);
  return Math.min(
    totalmem(),
    process.constrainedMemory() || Infinity,
    megabytes * 1024 * 1024 || Infinity,
  );
}

export interface Needs extends Footprint {
  sites: number;
  /** The most slots that one rank can hold. */
  mostSlots: number;
  rankBytes: number;
  /** The part of that which more ranks would not lessen. */
  fixedBytes: number;
  /** The part that is on the rank's device, if it has one. */
  engineBytes: number;
}

export function needsOf(job: Job, ranks: number, threads: number): Needs {
  const size = sizeOf(job);
  const footprint = job.method.footprint(job, size);
  const engine = size.custom
    ? customEngineBytes(size.custom)
    : engineBytes(size, job.method.share?.(job), job.method.moves);
  const shared =
    footprint.slots * (engine.slot + footprint.bytesPerSlot) + job.model.samples * engine.sample;
  const fixedBytes = PROCESS_BYTES + engine.rank + threads * engine.thread;
  const coordinatorBytes = footprint.coordinatorBytes + PROCESS_BYTES + engine.rank;
  const isScalar = size.custom || job.method.moves?.some(ruleOf);
  return {
    ...footprint,
    ...(isScalar && {
      work: SCALAR_COST * footprint.work,
      parts: footprint.parts ?? Math.ceil(footprint.slots / SCALAR_SLOTS),
    }),
    sites: size.sites,
    mostSlots: Math.min(
      MAX_SLOTS_PER_RANK,
      Math.floor(MAX_CUSTOM_BYTES / (size.custom?.stateBytes ?? 1)),
    ),
    rankBytes: fixedBytes + shared / ranks,
    fixedBytes,
    engineBytes:
      engine.rank +
      (footprint.slots * (engine.slot + (footprint.deviceBytesPerSlot ?? 0)) +
        job.model.samples * engine.sample) /
        ranks,
    coordinatorBytes,
  };
}

export interface Host {
  name: string;
  ranks: number;
  memory: number;
  hasCoordinator: boolean;
}

/** Why the job does not fit on these hosts, with the mend; undefined if it does. */
export function shortfall(
  job: Job,
  ranks: number,
  threads: number,
  hosts: Host[],
): string | undefined {
  const { slots, sites, mostSlots, rankBytes, fixedBytes, coordinatorBytes, keys } = needsOf(
    job,
    ranks,
    threads,
  );
  for (const host of hosts) {
    const needed = host.ranks * rankBytes + (host.hasCoordinator ? coordinatorBytes : 0);
    if (needed <= host.memory) continue;
    const mend =
      host.ranks * fixedBytes > needed / 2
        ? 'Use fewer ranks on a node, or a smaller model'
        : `Lower ${keys}, or use more nodes`;
    return (
      `${plural(slots, 'replica')} of ${plural(sites, 'spin')} on ${plural(ranks, 'rank')} need about ` +
      `${formatBytes(needed)} on ${host.name}, which has ${formatBytes(host.memory)}. ${mend}`
    );
  }
  const heap = getHeapStatistics().heap_size_limit;
  if (coordinatorBytes > heap) {
    return (
      `the coordinator needs about ${formatBytes(coordinatorBytes)}, and may have ${formatBytes(heap)}. ` +
      'Split the samples among several jobs, with slurm.array or model.first_sample'
    );
  }
  return slots / ranks > mostSlots
    ? `a rank holds at most ${plural(mostSlots, 'replica')}. Use more ranks`
    : undefined;
}

/** The same for the ranks' devices, taking each rank to have its own. */
export function deviceShortfall(
  job: Job,
  devices: { name: string; bytes?: number }[],
): string | undefined {
  const needed = needsOf(job, devices.length, 1).engineBytes;
  const small = devices.find(({ bytes = Infinity }) => bytes < needed);
  return (
    small &&
    `its replicas need about ${formatBytes(needed)} on ${small.name}, which has ${formatBytes(small.bytes ?? 0)}. Use more GPUs`
  );
}
