// The step of chains as kernels: the same results on every back end, and a device that never waits.

import { describe, expect, test } from 'vitest';
import { OpenClEngine } from '../../dist/engine/backends/opencl/opencl-engine.js';
import { ReferenceEngine } from '../../dist/engine/backends/reference/reference-engine.js';
import { fingerprint, runInProcess } from '../support/in-process.js';
import { expectCleanOnOclgrind } from '../support/oclgrind.js';
import { someDevice } from '../support/opencl.js';

const GLASS = { shape: [4, 4], couplings: 'bimodal', samples: 3 };
/** With over 64 spins, a bin of P(q) holds several values. Its energies outgrow the first energy bins. */
const LARGE = { shape: [18, 18], couplings: 'bimodal', samples: 2 };
/** Its 140 measurements fill the 64 blocks of a series twice. */
const TEMPERING = {
  name: 'parallel-tempering',
  betas: [0.2, 0.4, 0.6, 0.9],
  sweeps: 150,
  warmup: 10,
  exchange_every: 1,
};
const HOUDAYER = ['metropolis', 'houdayer'];

describe('cpu and opencl give the results of reference', () => {
  test.for([
    ['one copy', GLASS, { copies: 1, lags: 2 }],
    ['odd copies, with lags and Houdayer moves', GLASS, { copies: 5, lags: 3, moves: HOUDAYER }],
    ['more swaps than are tried together', GLASS, { copies: 11, sweeps: 30 }],
    ['quotas', GLASS, { exchange_every: [1, 1, 2, 3] }],
    ['measure_every', GLASS, { measure_every: 4, lags: 2 }],
    ['full detail', LARGE, { detail: 'full', warmup: 0, betas: [0.2, 0.9], sweeps: 40 }],
    ['totals', GLASS, { detail: 'totals', sweeps: 40 }],
    ['minimal detail', GLASS, { detail: 'minimal' }],
    [
      'split ladders',
      GLASS,
      { copies: 4, sweeps: 40, moves: HOUDAYER, distribute: 'temperatures' },
    ],
    ['canonical chains', GLASS, { name: 'canonical', exchange_every: undefined, measure_every: 2 }],
  ])('%s', async ([, model, keys], context) => {
    const device = someDevice(context);
    const job = { seed: 1, model, method: { ...TEMPERING, ...keys } };
    const plain = fingerprint(
      await runInProcess(job, { open: (system) => new ReferenceEngine(system) }),
    );
    expect(fingerprint(await runInProcess(job, { ranks: 5, slice: 7 }))).toBe(plain);
    const open = (system) => new OpenClEngine(system, device);
    const resume = await runInProcess(job, { open, slice: 9, stopAt: 0.4 });
    expect(fingerprint(await runInProcess(job, { ranks: 2, open, resume }))).toBe(plain);
  });

  test('tuning, which places new ladders on the same arrays', async (context) => {
    const device = someDevice(context);
    const method = { ...TEMPERING, exchange_every: 'autocorrelation', warmup: 60 };
    const job = { seed: 1, model: { shape: [3, 3], couplings: 'bimodal' }, method };
    const plain = await runInProcess(job, { open: (system) => new ReferenceEngine(system) });
    expect(plain.tuned.exchange_every).toHaveLength(4);
    for (const open of [undefined, (system) => new OpenClEngine(system, device)])
      expect(fingerprint(await runInProcess(job, { open }))).toBe(fingerprint(plain));
  });
});

test.for([
  ['Metropolis', ['metropolis']],
  ['Houdayer', HOUDAYER],
])(
  'a step with %s moves has at most 0.1 waits, and 2 kB on the bus',
  async ([, moves], context) => {
    const device = someDevice(context);
    const counts = [];
    const spy = (name, _, __, [engine]) => {
      if (name === 'advance') counts.push({ ...engine.program.queue.counts });
    };
    const betas = { from: 0.5, to: 1.1, count: 24 };
    const method = { ...TEMPERING, betas, moves, sweeps: 200, lags: 2 };
    await runInProcess(
      { seed: 1, model: { ...GLASS, samples: 16 }, method },
      { open: (system) => new OpenClEngine(system, device), spy, slice: 100 },
    );
    const perStep = (name) => (counts[1][name] - counts[0][name]) / 100;
    expect(perStep('waits')).toBeLessThanOrEqual(0.1);
    expect(perStep('bytes')).toBeLessThanOrEqual(2000);
    expect(perStep('launches')).toBeGreaterThan(4);
  },
);

test.for([
  ['whole ladders', 1, {}],
  ['split ladders', 2, { distribute: 'temperatures', sweeps: 8, detail: 'totals' }],
])('Oclgrind finds no fault with %s', async ([, ranks, keys], context) => {
  const own = {
    betas: [0.2, 0.4, 0.6],
    copies: 3,
    sweeps: 19,
    warmup: 2,
    lags: 2,
    moves: HOUDAYER,
  };
  const method = { ...TEMPERING, ...own, detail: 'minimal', ...keys };
  const model = { shape: [3, 3], couplings: 'gaussian', samples: 3 };
  await expectCleanOnOclgrind({ seed: 1, model, method }, context, { ranks });
});
