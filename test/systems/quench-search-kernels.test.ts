// The kernels of quenches and of searches: the same numbers everywhere, few waits, and no races.

import { describe, expect, test } from 'vitest';
import { counting } from '../../dist/base/arrays.js';
import { range, sum } from '../../dist/base/math.js';
import { CpuEngine } from '../../dist/engine/backends/cpu/cpu-engine.js';
import { OpenClEngine } from '../../dist/engine/backends/opencl/opencl-engine.js';
import { ReferenceEngine } from '../../dist/engine/backends/reference/reference-engine.js';
import { spinsOfRow } from '../../dist/engine/rows.js';
import { spinSystemOf } from '../../dist/engine/system.js';
import { needsOf } from '../../dist/job/memory.js';
import { sumPairCorrelations, widthOf } from '../../dist/methods/quench/correlation.js';
import { SUM } from '../../dist/methods/quench/kernels.js';
import { fail, fingerprint, jobFrom, modelFrom, runInProcess } from '../support/in-process.js';
import { expectCleanOnOclgrind } from '../support/oclgrind.js';
import { someDevice } from '../support/opencl.js';

const BACKENDS = {
  reference: () => (system) => new ReferenceEngine(system),
  cpu: () => (system) => new CpuEngine(system, { threads: 2, warn: fail }),
  opencl: (context) => (system) => new OpenClEngine(system, someDevice(context)),
};

const glass = (shape, more = {}) => ({ shape, couplings: 'bimodal', ...more });
const quench = (model, method) => ({
  seed: 1,
  model,
  method: { name: 'quench', temperatures: 0.9, sweeps: 3, ...method },
});
const search = (model, method) => ({ seed: 1, model, method: { name: 'ground-state', ...method } });
const annealing = (model, method) => search(model, { name: 'simulated-annealing', ...method });

const SQUARE = glass([6, 6]);
/** Its states have so many energies that a search improves at nearly every step. */
const ROUGH = { shape: [10, 10], couplings: 'gaussian' };
const WALKERS = [{ name: 'microcanonical', walkers: 2 }];

async function expectSameEverywhere(job, context) {
  const run = async (backend, layout) =>
    fingerprint(await runInProcess(job, { open: BACKENDS[backend](context), ...layout }));
  const expected = await run('reference');
  expect(await run('cpu', { ranks: 3, slice: 5 })).toBe(expected);
  expect(await run('opencl')).toBe(expected);
  expect(await run('opencl', { ranks: 2, slice: 7 })).toBe(expected);
}

/** What each rank call of this name asks of the device, on one rank. */
async function costsOf(job, call, context, options = {}) {
  const costs = [];
  let before = {};
  const spy = (name, _replies, _halves, [engine]) => {
    const { launches, waits, bytes } = engine.program.queue.counts;
    if (name === call) {
      costs.push({
        launches: launches - before.launches,
        waits: waits - before.waits,
        bytes: bytes - before.bytes,
      });
    }
    before = { launches, waits, bytes };
  };
  await runInProcess(job, { open: BACKENDS.opencl(context), spy, ...options });
  return costs;
}

describe('a quench', () => {
  test.for([
    ['one sample in many groups', quench(SQUARE, { replicas: 70 })],
    ['a rank with no group', quench(glass([3, 5]), { replicas: 2 })],
    ['no distances', quench(glass([5], { lattice: 'complete' }), { replicas: 9 })],
    [
      'walkers, and samples that ranks split',
      quench(glass([6, 6], { samples: 5 }), { replicas: 65, moves: WALKERS }),
    ],
  ])('is the same on all back ends: %s', ([, job], context) => expectSameEverywhere(job, context));

  test.for(Object.keys(BACKENDS))('has the C4 of all pairs on %s', async (backend, context) => {
    const [shape, firstSlots] = [[7, 3, 7], Uint32Array.of(0, 32, 34, 51)];
    const model = modelFrom(glass(shape));
    const engine = BACKENDS[backend](context)(spinSystemOf(model));
    engine.place([{ sample: 0, key: [1, 2], first: 0, count: 51 }]);
    await engine.randomise();
    const spins = [...counting(0, 51)].map((slot) =>
      spinsOfRow(engine.read(Uint32Array.of(slot)), 147),
    );
    const further = (site, r) => [
      site - (site % 7) + (((site % 7) + r) % 7),
      (site + 21 * r) % 147,
    ];
    const c4Of = (a, b, r) =>
      sum(range(147).flatMap((x) => further(x, r).map((y) => a[x] * b[x] * a[y] * b[y]))) / 294;
    const expected = range(3).flatMap((group) => {
      const own = spins.slice(firstSlots[group], firstSlots[group + 1]);
      return [1, 2, 3].map((r) =>
        expect.closeTo(sum(own.flatMap((a, k) => own.slice(0, k).map((b) => c4Of(a, b, r)))), 10),
      );
    });

    const starts = engine.compute.array('starts', Uint32Array).assign(firstSlots);
    const sums = engine.compute.array('sums', Float64Array).resize(3 * widthOf(model));
    for (const batching of [
      undefined,
      { words: 1, products: 1, stretch: 1 },
      { words: 600, products: 1200, stretch: 50 },
    ]) {
      await sumPairCorrelations(
        engine,
        model,
        { firstSlots, starts, sums: sums.clear() },
        batching,
      );
      expect([...sums.read()].filter((_, k) => k % widthOf(model) >= SUM.c4)).toEqual(expected);
    }
    engine.close();
  });

  test.for([
    ['Metropolis', glass([16, 16]), {}],
    ['walkers', glass([16, 16], { samples: 2 }), { moves: WALKERS }],
  ])(
    'measures with one wait, and sends only sums and best states: %s',
    async ([, model, more], context) => {
      const { samples = 1 } = model;
      const job = quench(model, { replicas: 511, ...more });
      const [sums, best] = [8 * 16 * (SUM.c4 + 8), 8 + 256 / 8];
      const costs = await costsOf(job, 'measure', context);
      expect(costs.map(({ waits }) => waits)).toEqual([1, 1, 1]);
      for (const { bytes } of costs) expect(bytes).toBeLessThanOrEqual(samples * (sums + best) + 8);
    },
  );

  test('has no race', (context) =>
    expectCleanOnOclgrind(
      quench(glass([6, 6], { samples: 2 }), { replicas: 34, sweeps: 1, moves: WALKERS }),
      context,
    ));
});

describe('a search', () => {
  const betas = [0.3, 0.6, 1, 2];
  const ladders = (variant, more = {}) =>
    search(ROUGH, { variant, betas, runs: 5, sweeps: 12, rounds: 2, ...more });
  const VARIANTS = [
    ['A', ladders('A')],
    ['B', ladders('B')],
    ['C', ladders('C', { check_every: 5 })],
    ['more ladders than a block has', ladders('C', { runs: 260, sweeps: 2, rounds: 1 })],
    ['annealing', search(ROUGH, { variant: 'annealing', betas, runs: 9, rounds: 2 })],
    ['a spare run', annealing(ROUGH, { betas, replicas: 513, sweeps: 3, check_every: 2 })],
  ];

  test.for(VARIANTS)('is the same on all back ends: %s', ([, job], context) =>
    expectSameEverywhere(job, context),
  );

  // So hot an anneal leaves it to breeding to find the best states.
  const bred = search(ROUGH, { betas: [0.2], runs: 2, sweeps: 500, check_every: 100, rounds: 1 });

  test.for([...VARIANTS, ['breeding', bred]])(
    'goes on from a checkpoint of another back end: %s',
    async ([, job], context) => {
      const expected = fingerprint(await runInProcess(job));
      const open = BACKENDS.opencl(context);
      const early = await runInProcess(job, { slice: 1, stopAt: 0.2 });
      expect(fingerprint(await runInProcess(job, { open, ranks: 2, resume: early }))).toBe(
        expected,
      );
      const late = await runInProcess(job, { open, slice: 1, stopAt: 0.4 });
      expect(fingerprint(await runInProcess(job, { resume: late }))).toBe(expected);
    },
  );

  describe('for a target', () => {
    const target = -95;

    test.for([
      ['A', ladders('A', { target })],
      ['C', ladders('C', { target })],
      ['annealing', annealing(ROUGH, { betas, replicas: 513, sweeps: 5, check_every: 1, target })],
    ])('takes the first state that meets it: %s', async ([, job], context) => {
      const bestOf = async (values) => (await runInProcess(values)).samples[0].best_energy;
      const first = await bestOf(job);
      expect(first).toBeLessThanOrEqual(target);
      expect(first).toBeGreaterThan(
        await bestOf({ ...job, method: { ...job.method, target: -999 } }),
      );
      await expectSameEverywhere(job, context);
    });

    test('stops soon after that, however long its slice is', async (context) => {
      const launches = async (more) =>
        (await costsOf(ladders('C', { rounds: 1, ...more }), 'advance', context))[0].launches;
      expect(await launches({ sweeps: 5000, target })).toBeLessThan(await launches({ sweeps: 40 }));
    });
  });

  test.for([
    ['ladders', ladders('C', { runs: 40, sweeps: 400, rounds: 1 })],
    ['ladders with a target', ladders('C', { runs: 40, sweeps: 400, rounds: 1, target: -999 })],
    ['annealing', annealing(ROUGH, { betas, replicas: 600, sweeps: 100, check_every: 1 })],
  ])('has 0.1 waits and 100 bytes a step at most: %s', async ([, job], context) => {
    const [{ waits, bytes }] = await costsOf(job, 'advance', context);
    expect(waits / 400).toBeLessThanOrEqual(0.1);
    expect(bytes / 400).toBeLessThanOrEqual(100);
  });

  test('waits for the members once, and then once for each slice of breeding', async (context) => {
    const [, ...slices] = await costsOf(bred, 'advance', context);
    expect(sum(slices.map(({ waits }) => waits))).toBeLessThanOrEqual(slices.length + 2);
  });

  test.for([
    ['A', search(glass([4, 4]), { variant: 'A', betas: [0.5, 1], runs: 2, sweeps: 1, rounds: 1 })],
    ['annealing', annealing(glass([4, 4]), { betas: [0.5, 1], replicas: 513, sweeps: 1 })],
  ])('has no race: %s', ([, job], context) => expectCleanOnOclgrind(job, context));
});

test.for([
  ['a quench', quench(glass([8, 8], { samples: 500 }), { replicas: 2 }), 500 * (8 + 8 * SUM.c4)],
  ['variant A', search(SQUARE, { variant: 'A', betas: [0.5, 1], runs: 500 }), 500 * (3 * 8 + 24)],
])('the check of a device’s memory counts the arrays of %s', ([, values, least]) => {
  const job = jobFrom(values);
  const footprint = (...given) => ({ ...job.method.footprint(...given), deviceBytesPerSlot: 0 });
  const bare = { ...job, method: { ...job.method, footprint } };
  expect(needsOf(job, 1, 1).engineBytes - needsOf(bare, 1, 1).engineBytes).toBeGreaterThan(least);
});
