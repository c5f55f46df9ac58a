// One config and seed, one answer. Every method and move has a line in JOBS.

import { describe, expect, test } from 'vitest';
import { checkpointed, until, workspace } from './cli.js';

const annealing = { name: 'population-annealing', sweeps: 2, betas: { from: 0, to: 2, count: 41 } };

export const JOBS = {
  'annealing ±J by Metropolis': {
    model: { shape: [4, 4, 4], couplings: 'bimodal' },
    method: { ...annealing, replicas: 1013 },
  },
  'annealing samples and runs of changing size by heat bath, on a pilot’s schedule': {
    model: { shape: [3, 5], couplings: 'gaussian', random_field: 0.5, samples: 2 },
    method: {
      ...annealing,
      replicas: 333,
      runs: 2,
      betas: { from: 0.1, to: 2, overlap: 0.94 },
      resampling: 'nearest-integer',
      moves: ['heat-bath', { name: 'metropolis', every: 3 }],
    },
  },
  'tempering one sample, a temperature to a rank': {
    model: { shape: [4, 4, 4], couplings: 'bimodal' },
    method: {
      name: 'parallel-tempering',
      betas: [0.4, 0.5, 0.6],
      sweeps: 2000,
      distribute: 'temperatures',
    },
  },
  'canonical chains of several samples, with Houdayer moves': {
    model: { shape: [3, 5], couplings: 'gaussian', field: 0.1, samples: 3 },
    method: {
      name: 'canonical',
      betas: [0.3, 0.9],
      copies: 5,
      sweeps: 1500,
      moves: ['metropolis', { name: 'houdayer', every: 5 }],
    },
  },
  'a quench of several samples, by walkers': {
    model: { shape: [6, 6], couplings: 'bimodal', samples: 3 },
    method: {
      name: 'quench',
      temperatures: [1.2],
      replicas: 37,
      sweeps: 400,
      moves: [{ name: 'microcanonical', walkers: 4 }],
    },
  },
  'annealing by daemons, with checkpoints between refreshes': {
    model: { shape: [3, 5], boundary: 'open', couplings: 'bimodal' },
    method: {
      ...annealing,
      replicas: 333,
      sweeps: 95,
      betas: [0.3, 0.6, 0.9],
      moves: [{ name: 'microcanonical', daemons: 2, refresh: 17 }],
    },
  },
  'a genetic search of two samples': {
    model: { shape: [4, 4], couplings: 'gaussian', field: 0.2, samples: 2 },
    method: { name: 'ground-state', sweeps: 16, check_every: 4, rounds: 2 },
  },
  'a search by ladders that start from an anneal': {
    model: { shape: [3, 3, 3], couplings: 'balanced', samples: 5 },
    method: { name: 'ground-state', variant: 'A', runs: 2, sweeps: 8, rounds: 2 },
  },
  'simulated annealing': {
    model: { shape: [4, 4], couplings: 'bimodal' },
    method: { name: 'simulated-annealing', replicas: 1100, sweeps: 8, check_every: 2 },
  },
  'simulated tempering of two crews of each sample, on a pilot’s ladder': {
    model: { shape: [3, 3], couplings: 'gaussian', field: 0.1, samples: 2 },
    method: {
      name: 'simulated-tempering',
      betas: { from: 0.2, to: 1.5, count: 3 },
      copies: 68,
      sweeps: 110,
      warmup: 50,
      tune_sweeps: 50,
      tune_samples: 1,
      detail: 'minimal',
      moves: ['metropolis', { name: 'houdayer', every: 3 }],
    },
  },
  'multicanonical walkers of two samples, in binned energies': {
    model: { shape: [5, 6], couplings: 'gaussian', field: 0.1, samples: 2 },
    method: { name: 'multicanonical', betas: [0.3, 1.5], copies: 9, sweeps: 300, warmup: 160 },
  },
  'the pseudocritical couplings of two random ferromagnets': {
    model: { shape: [5, 5], couplings: 'gaussian', negative_share: 0, samples: 2 },
    method: { name: 'pseudocritical', copies: 3, clusters: 16, sweeps: 170, warmup: 60 },
  },
  'invaded clusters': {
    model: { lattice: 'triangular', shape: [12, 12], couplings: 'ferromagnetic' },
    method: { name: 'invaded-cluster', copies: 4, sweeps: 120, warmup: 10 },
  },
  'a walk over bonds': {
    model: { shape: [4, 4], couplings: 'bimodal' },
    method: { name: 'ground-state-tail', steps: 5000, walkers: 6, pilot: 200, population: 4 },
  },
};

const QUICK = ['annealing ±J by Metropolis', 'tempering one sample, a temperature to a rank'];

const LAYOUTS = ['--ranks 2 --threads 2', '--ranks 5', '--ranks 2 --backend reference'];

export function sameBytes(_, job, layouts = LAYOUTS) {
  const space = workspace();
  space.write('job.toml', { seed: 5, ...job });
  let first;
  const expected = () =>
    (first ??= space.finish('job.toml', 'first', '--ranks', 1, '--backend', 'cpu'));

  test.each(layouts)('%s', async (layout) => {
    const whole = await expected(); // first, so that only one rank compiles the kernels
    expect(await space.finish('job.toml', layout.replaceAll(/\W/g, ''), ...layout.split(' '))).toBe(
      whole,
    );
    expect(space.read(layout.replaceAll(/\W/g, ''), 'samples.csv')).toBe(
      space.read('first', 'samples.csv'),
    );
  });

  test('SIGKILL of all processes, twice, and resumes on other ranks', async () => {
    const kills = [];
    for (const [progress, ranks] of [
      [0.05, 3],
      [0.5, 2],
    ]) {
      const slow = ['--backend', 'reference', '--set', 'checkpoint.every=1ms'];
      const run = space.start(['run', 'job.toml', '--out', 'killed', '--ranks', ranks, ...slow]);
      await until(() => checkpointed(space, 'killed') > progress);
      run.signalAll('SIGKILL');
      await run.ended;
      kills.push(checkpointed(space, 'killed'));
      expect(space.json('killed', 'results.json').complete).toBe(false);
    }
    const { status, stderr } = await space.lehr('resume', 'killed', '--ranks', 5);
    expect(status, stderr).toBe(0);
    expect(space.read('killed', 'results.json')).toBe(await expected());
    expect(
      space.json('killed', 'run.json').restarts.map((restart) => restart.from_progress),
    ).toEqual(kills);
  });
}

/** A custom model has no threads and no back ends. Its job should take about half a second. */
export function sameBytesOfModel(job) {
  sameBytes('', job, ['--ranks 3']);
}

/** `npm test` has a job of annealing and one of tempering, and the systems tests the rest. */
export function sameBytesSuite(part) {
  const jobs = Object.entries(JOBS).filter(([name]) => QUICK.includes(name) === (part === 'quick'));
  describe.each(jobs)('%s', sameBytes);
}
