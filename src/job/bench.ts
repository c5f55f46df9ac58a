// How fast this machine is: CPU time for each attempted flip, beside an optional baseline program.

import { execFile } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { stringify } from 'smol-toml';
import { Failure, InputError, messageOf } from '../base/errors.js';
import { clamp } from '../base/math.js';
import { packagePath } from '../base/package.js';
import { cpuSeconds, now } from '../base/process.js';
import { modelSchema } from '../config/model.js';
import { openEngine, type BackendName } from '../engine/backends/index.js';
import { passesOf, reservoirMovesSchema } from '../engine/moves/moves.js';
import { spinSystemOf } from '../engine/system.js';
import { buildModel } from '../model/build.js';
import { runDirectory } from '../store/run-directory.js';
import { readRunRecord } from '../store/run-record.js';

const run = promisify(execFile);

const BETA = 0.9;
/** A call has so many sweeps with each family of reservoirs, or fewer if they would visit more bonds than this. */
const KERNEL_SWEEPS = 100;
const KERNEL_BONDS = 5e6;
/** Enough for an OpenCL driver to compile for each shape of work-group that is tried. */
const WARM_CALLS = 10;

export interface BenchOptions {
  backend: BackendName;
  /** For each kernel, and each run of the baseline. */
  seconds: number;
  jobs: boolean;
  /** A program that takes `bimodal|real L BETA SECONDS`, and prints its nanoseconds for a flip first. */
  baseline?: string;
  warn: (message: string) => void;
}

interface Case {
  work: string;
  couplings: 'bimodal' | 'gaussian';
  /** Of the cubic lattice. A complete graph has none, and no baseline. */
  side?: number;
  /** What differs from that lattice. */
  model?: object;
  /** If not Metropolis. */
  moves?: object[];
  /** A whole job; without it, the sweep kernel alone. */
  job?: { samples: number; method: object };
}

export interface Timing extends Omit<Case, 'job' | 'model' | 'moves'> {
  ns_per_flip: number;
  wall_ns_per_flip: number;
  /** On an OpenCL device: the share of the time in which it ran kernels. */
  device_busy?: number;
  baseline_ns_per_flip?: number;
  ratio?: number;
}

function casesFor(couplings: Case['couplings']): Case[] {
  const light = couplings === 'bimodal';
  const annealing = {
    name: 'population-annealing',
    replicas: light ? 1_000_000 : 200_000,
    betas: { from: 0, to: 3, count: 101 },
  };
  const tempering = (count: number, sweeps: number): object => ({
    name: 'parallel-tempering',
    temperatures: { from: 1, to: 1.8, count },
    sweeps: light ? sweeps : sweeps / 5,
  });
  return [
    ...[8, 16].map((side) => ({ work: 'sweep kernel', couplings, side })),
    ...(light
      ? [
          { work: 'sweep kernel, in a field', couplings, side: 8, model: { field: 0.3 } },
          { work: 'sweep kernel, open faces', couplings, side: 8, model: { boundary: 'open' } },
          ...[8, 16].map((side) => ({
            work: 'microcanonical kernel, 6 walkers',
            couplings,
            side,
            moves: [{ name: 'microcanonical', walkers: 6 }],
          })),
        ]
      : []),
    { work: 'sweep kernel, SK of 1024', couplings, model: { lattice: 'complete', shape: [1024] } },
    { work: 'annealing', couplings, side: 8, job: { samples: 1, method: annealing } },
    {
      work: 'tempering, 64 samples',
      couplings,
      side: 16,
      job: { samples: 64, method: tempering(24, 30_000) },
    },
    {
      work: 'tempering, one sample',
      couplings,
      side: 16,
      job: { samples: 1, method: tempering(32, 100_000) },
    },
  ];
}

/** CPU and wall nanoseconds for a flip, and the share of the time in which a device worked. */
type Cost = [cpu: number, wall: number, busy?: number];

async function timeKernel(
  { couplings, side, model, moves: listed }: Case,
  { backend, seconds, warn }: BenchOptions,
): Promise<Cost> {
  const moves = reservoirMovesSchema.parse(listed);
  const system = spinSystemOf(
    buildModel({ model: modelSchema.parse({ shape: [side, side, side], couplings, ...model }) }),
    undefined,
    moves,
  );
  const each =
    clamp(Math.floor(KERNEL_BONDS / system.order.links), 1, KERNEL_SWEEPS) *
    (system.reservoirs?.families ?? 1);
  const engine = await openEngine(backend, system, { threads: 1, localRank: 0, warn });
  const timed = async (count: number, least: number): Promise<Cost> => {
    engine.place([{ sample: 0, key: [1, 2], first: 0, count }]);
    await engine.randomise();
    const [cpu, wall, busy] = [cpuSeconds(), now(), engine.compute.busySeconds];
    let sweeps = 0;
    do {
      await engine.sweep({ betas: [BETA], ...passesOf(moves, sweeps, each) });
      sweeps += each;
    } while (now() - wall < least);
    const gigaflips = (sweeps * count * system.order.sites) / 1e9;
    return [
      (cpuSeconds() - cpu) / gigaflips,
      (now() - wall) / gigaflips,
      busy && ((engine.compute.busySeconds ?? NaN) - busy) / (now() - wall),
    ];
  };
  // More replicas, until a call is long enough to fill whatever device this is.
  let count = 512;
  const callSeconds = async (): Promise<number> =>
    ((await timed(count, 0))[1] * count * system.order.sites * each) / 1e9;
  for (let call = 0; call < WARM_CALLS; call++) await callSeconds();
  while ((await callSeconds()) < seconds / 10) count *= 2;
  return timed(count, seconds).finally(() => engine.close());
}

/** As a user runs it, so that start-up and the last checkpoint count. */
async function timeJob(
  { couplings, side }: Case,
  job: NonNullable<Case['job']>,
  backend: BackendName,
): Promise<Cost> {
  const root = await mkdtemp(join(tmpdir(), 'lehr-bench-'));
  const [config, out] = [join(root, 'bench.toml'), join(root, 'run')];
  try {
    await writeFile(
      config,
      stringify({
        seed: 1,
        model: { shape: [side, side, side], couplings, samples: job.samples },
        method: job.method,
      }),
    );
    await run(process.execPath, [
      packagePath('dist/bin/lehr.js'),
      'run',
      config,
      '--out',
      out,
      '--backend',
      backend,
    ]);
    const { timings, device_busy: busy } = (await readRunRecord(runDirectory(out))) ?? {};
    if (!timings) throw new Error('it left no run.json');
    return [
      (1e9 * timings.cpu_seconds) / timings.attempted_flips,
      (1e9 * timings.wall_seconds) / timings.attempted_flips,
      busy ?? undefined,
    ];
  } catch (error) {
    throw new Failure(`a benchmark job did not finish: ${messageOf(error)}`);
  } finally {
    await rm(root, { recursive: true, force: true });
  }
}

async function timeBaseline(
  program: string,
  { couplings, side }: Case,
  seconds: number,
): Promise<number> {
  const words = [couplings === 'bimodal' ? 'bimodal' : 'real', side, BETA, seconds].map(String);
  const nanoseconds = await run(program, words).then(
    ({ stdout }) => parseFloat(stdout),
    () => NaN,
  );
  if (nanoseconds > 0) return nanoseconds;
  throw new InputError(
    `--baseline: "${program} ${words.join(' ')}" must print its nanoseconds for a flip, and did not.`,
  );
}

/** The baseline is timed before and after each case, since a machine's speed drifts. */
export async function* benchmark(options: BenchOptions): AsyncGenerator<Timing> {
  const { baseline, seconds } = options;
  const cases = [...casesFor('bimodal'), ...casesFor('gaussian')].filter(
    ({ job }) => options.jobs || !job,
  );
  for (const each of cases) {
    const { job, work, couplings, side } = each;
    const timeTheirs = async (): Promise<number> =>
      baseline === undefined || side === undefined ? 0 : timeBaseline(baseline, each, seconds / 2);
    const before = await timeTheirs();
    const [cpu, wall, busy] = await (job
      ? timeJob(each, job, options.backend)
      : timeKernel(each, options));
    const theirs = (before + (await timeTheirs())) / 2 || undefined;
    yield {
      work,
      couplings,
      side,
      ns_per_flip: cpu,
      wall_ns_per_flip: wall,
      device_busy: busy,
      baseline_ns_per_flip: theirs,
      ratio: theirs && cpu / theirs,
    };
  }
}
