// Annealing's step on every back end, and what it asks of a device.

import { describe, expect, test } from 'vitest';
import { OpenClEngine } from '../../dist/engine/backends/opencl/opencl-engine.js';
import { ReferenceEngine } from '../../dist/engine/backends/reference/reference-engine.js';
import { checkMethods } from '../../dist/job/trial-jobs.js';
import { ANNEALING_KERNELS } from '../../dist/methods/population-annealing/kernels.js';
import { SCHEMES } from '../../dist/methods/population-annealing/schemes.js';
import { fingerprint, runInProcess } from '../support/in-process.js';
import { expectCleanOnOclgrind } from '../support/oclgrind.js';
import { someDevice } from '../support/opencl.js';

const job = (model, method) => ({
  seed: 1,
  model: { shape: [4, 4], couplings: 'gaussian', ...model },
  method: { name: 'population-annealing', sweeps: 1, betas: [0, 0.4, 1.5], ...method },
});
const onDevice = (context, limits) => (system) =>
  new OpenClEngine(system, { ...someDevice(context), ...limits });

describe.each(Object.keys(SCHEMES))('%s resampling', (resampling) => {
  const several = job(
    { samples: 2 },
    { resampling, replicas: { from: 70, to: 150 }, runs: 2, detail: 'full' },
  );

  test('gives one answer on all back ends', async (context) => {
    const expected = fingerprint(
      await runInProcess(several, { open: (system) => new ReferenceEngine(system) }),
    );
    expect(fingerprint(await runInProcess(several))).toBe(expected);
    expect(fingerprint(await runInProcess(several, { ranks: 3, open: onDevice(context) }))).toBe(
      expected,
    );
  });

  test('has no race', (context) =>
    expectCleanOnOclgrind(
      job({}, { resampling, replicas: 45, betas: [0, 0.7], detail: 'totals' }),
      context,
      { ranks: 2 },
    ));

  test('keeps a step within 4 waits and half a byte for each replica', async (context) => {
    const [replicas, seen] = [600_000, []];
    const open = (system) => {
      const engine = onDevice(context)(system);
      // PoCL is so slow that the host would wait in order to stay responsive. A GPU is not.
      engine.program.queue.keepUp = async () => undefined;
      return engine;
    };
    const spy = (name, _, __, [engine]) =>
      name === 'census' && seen.push({ ...engine.program.queue.counts });
    await runInProcess(
      job({ couplings: 'bimodal' }, { resampling, replicas, betas: [0, 0.1, 0.2, 0.3] }),
      { open, spy },
    );
    const [before, after] = seen.slice(-2);
    expect(after.waits - before.waits).toBeLessThanOrEqual(4);
    expect(after.bytes - before.bytes).toBeLessThan(0.5 * replicas);
  });
});

test('a population of several blocks to a bin is the same on a device with small buffers', async (context) => {
  const values = job({ shape: [6, 12] }, { replicas: 270_000, betas: [0, 0.2, 3] });
  const open = onDevice(context, { maxAllocation: 1_500_000 });
  expect(fingerprint(await runInProcess(values, { ranks: 3, open }))).toBe(
    fingerprint(await runInProcess(values)),
  );
});

test('sums by energy do not depend on how many populations are summed at a time', async () => {
  const values = job({}, { replicas: 40, runs: 700, betas: [0, 0.5] });
  expect(fingerprint(await runInProcess(values))).toBe(
    fingerprint(await runInProcess(values, { ranks: 7 })),
  );
});

test('lehr doctor finds a device whose step is wrong', async (context) => {
  const open = (system) => {
    const engine = onDevice(context)(system);
    const run = engine.compute.load(ANNEALING_KERNELS);
    const { weigh } = run;
    run.weigh = (items, values) => weigh(items, { ...values, step: values.step * (1 + 1e-15) });
    return engine;
  };
  await expect(checkMethods(open)).rejects.toThrow(
    /wrong answers in the step of population-annealing/,
  );
});
