import type { Results } from './results.js';

/** The tables of a config file, as an object. A model's `file` or `module` is relative to the working folder. */
export interface Config {
  seed?: number;
  model: Record<string, unknown>;
  method: { name: string; [key: string]: unknown };
  checkpoint?: { every?: string };
}

export interface Progress {
  /** Of the whole job, from 0 to 1. */
  progress: number;
  /** Since the ranks began to work. */
  seconds: number;
  /** Null until it can be told. */
  seconds_left: number | null;
  /** For people, such as "step 3/50, beta 0.12". */
  note: string;
}

export interface CommonOptions {
  /** Rank processes on this machine. By default, from the cores and the job. */
  ranks?: number;
  /** In each rank. */
  threads?: number;
  backend?: 'auto' | 'cpu' | 'opencl' | 'reference';
  /** Asks for a checkpoint and a stop. The promise then resolves with what is known so far. */
  signal?: AbortSignal;
  /** Called after each slice of sweeps. */
  onProgress?: (progress: Progress) => void;
  /** What the command line would write to standard error. */
  onMessage?: (message: { level: 'notice' | 'warning'; text: string }) => void;
}

export interface RunOptions extends CommonOptions {
  /** Overrides, as for `--set`, such as "method.replicas=1000". */
  set?: readonly string[];
}

/** A job that was stopped before it began to work has no results. */
export type Outcome =
  { state: 'finished'; results: Results } | { state: 'stopped'; results: Results | undefined };

export interface SolveOptions extends CommonOptions {
  /** What the weights mean, unless the file says. */
  as?: 'ising' | 'ising-plus' | 'maxcut' | 'qubo' | 'qubo-max';
  duplicates?: 'sum' | 'once';
  format?: 'list' | 'edges' | 'biqmac' | 'matrix';
  header?: 'ignore';
  labels?: 'text';
  /** A duration, such as "30s". By default a minute. */
  time?: string;
  /** Stop at this objective or a better one. */
  target?: number;
  seed?: number;
  /** Keep a run directory here, so that the same call goes on. */
  out?: string;
}

/** As `lehr solve --json` prints it. */
export interface Solution {
  objective: number;
  energy: number;
  /** By the file's labels: ±1, or 0 and 1 for a QUBO. */
  state: Record<string, number>;
  /** How many of so many independent runs reached it. */
  hits: number;
  runs: number;
  stopped_by: 'confirmed' | 'target' | 'time' | 'signal';
  seconds: number;
  seconds_to_best: number;
  seed: number;
  warnings: string[];
}
