// Tiny jobs that run the methods' kernels on one rank, to prove a back end against the reference.

import { encode } from '../base/codec.js';
import { Failure } from '../base/errors.js';
import { dispatch, type Caller, type Peers } from '../cluster/collectives.js';
import { ReferenceEngine } from '../engine/backends/reference/reference-engine.js';
import type { Engine } from '../engine/engine.js';
import { spinSystemOf, type SpinSystem } from '../engine/system.js';
import { SCHEMES } from '../methods/population-annealing/schemes.js';
import { buildModel } from '../model/build.js';
import { sha256 } from '../store/files.js';
import { jobOf, type Job } from './job.js';

/** One sample, so that all the jobs share one compilation of the sweeps. */
const MODEL = { shape: [4, 4], couplings: 'gaussian', field: 0.1 };

const METHODS = [
  ...Object.keys(SCHEMES).map((resampling) => ({
    name: 'population-annealing',
    replicas: 150,
    sweeps: 1,
    betas: [0, 0.4, 1],
    resampling,
  })),
  {
    name: 'parallel-tempering',
    betas: [0.3, 0.6, 1],
    copies: 4,
    sweeps: 150,
    exchange_every: 1,
    lags: 2,
    moves: ['metropolis', 'houdayer'],
  },
  { name: 'quench', betas: [1], replicas: 40, sweeps: 4 },
  { name: 'ground-state', sweeps: 8, runs: 2 },
  { name: 'ground-state', variant: 'A', betas: [0.5, 1], sweeps: 4, runs: 2, rounds: 1 },
  { name: 'simulated-annealing', betas: [0.5, 1], replicas: 40, sweeps: 2 },
];

const noPeer = (): Promise<never> => Promise.reject(new Error('a lone rank has no peers'));
const noFiles = (): Promise<never> => Promise.reject(new Error('a trial writes no results'));

/** Runs a job on one rank in this process, and returns a hash of all that its last checkpoint would hold. */
async function outcomeOf(job: Job, open: (system: SpinSystem) => Engine): Promise<string> {
  const model = buildModel(job);
  const engine = open(spinSystemOf(model, job.method.share?.(job), job.method.moves));
  try {
    const peers: Peers = { rank: 0, size: 1, send: noPeer, receive: noPeer };
    const rank = job.method.rankHalf(engine, model, peers, noFiles);
    const caller: Caller = {
      size: 1,
      call: async (name, request) => [await dispatch([rank], name, request(0))],
    };
    const coordinator = job.method.coordinatorHalf(job, model, caller);
    await coordinator.run({
      slice: (left) => left,
      announce: () => undefined,
      pause: () => Promise.resolve(),
    });
    const { count, columns } = rank.shard();
    // The sign of a NaN differs between processors, and shows in no result.
    const words = Object.values(columns).map((column) =>
      column.read(0, count).map((word) => (word === 0xfff8_0000 ? 0x7ff8_0000 : word)),
    );
    return sha256(JSON.stringify(coordinator.state), encode(words));
  } finally {
    engine.close();
  }
}

/** Throws a Failure if a method's step differs between the reference and the engines that `open` gives. */
export async function checkMethods(open: (system: SpinSystem) => Engine): Promise<void> {
  for (const method of METHODS) {
    const job = jobOf({
      path: 'lehr doctor',
      text: '',
      values: { seed: 1, model: MODEL, method },
      overridden: [],
    });
    if (
      (await outcomeOf(job, open)) ===
      (await outcomeOf(job, (system) => new ReferenceEngine(system)))
    )
      continue;
    throw new Failure(
      `it gives wrong answers in the step of ${method.name}. Try another driver, compiler or --backend.`,
    );
  }
}
