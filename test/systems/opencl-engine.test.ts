import { describe, expect, test } from 'vitest';
import { OpenClEngine } from '../../dist/engine/backends/opencl/opencl-engine.js';
import { Queue } from '../../dist/engine/backends/opencl/queue.js';
import { selfCheck, THOROUGH } from '../../dist/engine/backends/self-check.js';
import { spinSystemOf } from '../../dist/engine/system.js';
import { fingerprint, runInProcess } from '../support/in-process.js';
import { CASES } from '../support/models.js';
import { someDevice } from '../support/opencl.js';

const systemOf = (name) => spinSystemOf(CASES[name][0], CASES[name][2], CASES[name][3]);

describe.each(['±J cube', 'Gaussian samples in runs of 16'])('%s', (name) => {
  const system = systemOf(name);

  test('in global memory, with buffers split by a small limit', async (context) => {
    const engine = new OpenClEngine(system, {
      ...someDevice(context),
      localBytes: 0,
      maxAllocation: 6000,
      globalBytes: 40_000,
    });
    const launches = [];
    const launch = engine.program.queue.launch.bind(engine.program.queue);
    engine.program.queue.launch = (...call) => (launches.push(call[0]), launch(...call));
    await expect(selfCheck(engine, system, THOROUGH)).resolves.toBeUndefined();
    expect(launches.filter((kernel) => kernel === 'randomise').length).toBeGreaterThan(
      4 * engine.paths.all.length,
    );
    engine.close();
  });

  test.for([[{ group: 1, team: 1 }], [{ group: 21, team: 3 }]])(
    'in work-groups of %j',
    async ([shape], context) => {
      const engine = new OpenClEngine(system, someDevice(context), [shape]);
      await expect(selfCheck(engine, system, THOROUGH)).resolves.toBeUndefined();
      engine.close();
    },
  );
});

test('walkers in global memory, with their reservoirs split among buffers', async (context) => {
  const system = systemOf('walkers on a cube');
  const device = { ...someDevice(context), localBytes: 0, maxAllocation: 25_000 };
  const engine = new OpenClEngine(system, device);
  await expect(
    selfCheck(engine, system, { slots: 150, betas: [0.3, 0.8] }),
  ).resolves.toBeUndefined();
  engine.close();
});

test('a device that gives a wrong answer is refused', async (context) => {
  const system = systemOf('±J cube');
  const engine = new OpenClEngine(system, someDevice(context));
  const sweep = engine.sweep.bind(engine);
  engine.sweep = (passes) => sweep({ ...passes, betas: passes.betas.map(() => 0) }); // it accepts every move
  await expect(selfCheck(engine, system)).rejects.toThrow(
    /opencl back end on .* wrong answers for sweeps/,
  );
  engine.close();
});

test('a failed build shows its log, and a model beyond the largest buffer says so', (context) => {
  const device = someDevice(context);
  expect(() => new Queue(device, '__kernel void f() { nonsense(); }')).toThrow(
    /build log:\n[^]*nonsense/,
  );
  expect(() => new OpenClEngine(systemOf('±J cube'), { ...device, maxAllocation: 100 })).toThrow(
    /in one buffer/,
  );
});

const ANNEALING = {
  name: 'population-annealing',
  replicas: 333,
  sweeps: 2,
  betas: { from: 0, to: 1, count: 9 },
};
const TEMPERING = {
  name: 'parallel-tempering',
  betas: [0.3, 0.4, 0.5, 0.6],
  copies: 4,
  sweeps: 60,
  exchange_every: 2,
};

describe.each([
  ['annealing', { ...ANNEALING, resampling: 'poisson' }],
  ['tempering', { ...TEMPERING, moves: ['metropolis', 'houdayer'], distribute: 'temperatures' }],
])('%s', (_, method) => {
  test.for([
    ['±J lattices', { shape: [4, 4, 4], couplings: 'bimodal', samples: 3 }],
    ['Gaussian lattices', { shape: [3, 5], couplings: 'gaussian', samples: 3 }],
    ['an irregular ±J graph', { file: 'configs/petersen.txt', as: 'maxcut' }],
    [
      'an irregular graph in random fields',
      { file: 'configs/petersen.txt', as: 'ising', random_field: 0.3 },
    ],
  ])('gives the results of cpu for %s', async ([, model], context) => {
    const open = (system) => new OpenClEngine(system, someDevice(context));
    const job = { seed: 1, model, method };
    expect(fingerprint(await runInProcess(job, { ranks: 2, open }))).toBe(
      fingerprint(await runInProcess(job)),
    );
  });
});
