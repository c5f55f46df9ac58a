import { InputError } from '../base/errors.js';
import { readJson, toJson, writeAtomically } from './files.js';
import type { RunDirectory } from './run-directory.js';

export const RUN_FORMAT = 1;

export interface RankRecord {
  rank: number;
  host: string;
  pid: number;
  backend: string;
  device: string;
  threads: number;
}

/** The time of the processes that have had one rank's number. */
export interface RankTimings {
  rank: number;
  /** As part of the job. What is not in a phase was spent waiting. */
  wall_seconds: number;
  /** Its own work, without its waits for other ranks. */
  phases: Record<string, number>;
  /** For the starts in which it had an OpenCL device: their wall time, and the part of it in which kernels ran. */
  device?: { wall_seconds: number; busy_seconds: number };
}

/** Sums over all starts of a job, work that a kill made it repeat included. */
export interface Timings {
  wall_seconds: number;
  cpu_seconds: number;
  attempted_flips: number;
  /** Wall time, by what the ranks were asked to do. */
  phases: Record<string, number>;
  /** By rising rank. Older records lack it. */
  by_rank?: RankTimings[];
}

/** run.json: how the job was run, as opposed to what it found. */
export interface RunRecord {
  format: number;
  version: string;
  /** The last state that the coordinator recorded. A kill leaves it at "running". */
  state: 'running' | 'stopped' | 'finished' | 'failed';
  error?: string;
  /** A signal, "--stop-after", "the time limit" or "lost ranks". */
  stopped_by?: string;
  epoch: number;
  job_id?: string;
  /** Of a chain: the sweeps that `state` and `progress` refer to. */
  sweeps?: number;
  progress: number;
  seconds_left: number | null;
  started: string;
  updated: string;
  ranks: RankRecord[];
  restarts: { time: string; from_progress: number; ranks: number }[];
  timings: Timings;
  ns_per_flip: number | null;
  /** The share of their ranks' time in which OpenCL devices ran kernels; null with no device. Older records lack it. */
  device_busy?: number | null;
}

export async function readRunRecord(directory: RunDirectory): Promise<RunRecord | undefined> {
  const record = (await readJson(directory.run)) as RunRecord | undefined;
  if (record && record.format > RUN_FORMAT) {
    throw new InputError(`${directory.run} was written by a later version of lehr. Use that one.`);
  }
  return record?.format ? record : undefined;
}

export function writeRunRecord(
  directory: RunDirectory,
  record: RunRecord,
  guard: () => void,
): Promise<void> {
  return writeAtomically(directory.run, toJson(record), guard);
}
