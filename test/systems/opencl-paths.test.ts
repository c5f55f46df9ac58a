// Which path the OpenCL back end sweeps by, and what that costs the host.

import { readFileSync } from 'node:fs';
import { parse } from 'smol-toml';
import { describe, expect, test } from 'vitest';
import { counting } from '../../dist/base/arrays.js';
import { CpuEngine } from '../../dist/engine/backends/cpu/cpu-engine.js';
import { OpenClEngine } from '../../dist/engine/backends/opencl/opencl-engine.js';
import { selfCheck } from '../../dist/engine/backends/self-check.js';
import { passesOf } from '../../dist/engine/moves/moves.js';
import { spinSystemOf } from '../../dist/engine/system.js';
import { fail, modelFrom, runInProcess } from '../support/in-process.js';
import { CASES } from '../support/models.js';
import { someDevice } from '../support/opencl.js';

const METROPOLIS = [{ name: 'metropolis', every: 1 }];
const A100 = { localBytes: 48 * 1024 };
const systemOf = (name) => spinSystemOf(CASES[name][0], CASES[name][2]);

/** Lists an engine's launches. Those that `skip` matches are not made. */
function launchesOf({ program: { queue } }, skip = /^$/) {
  const launches = [];
  const launch = queue.launch.bind(queue);
  const sweeps = new Map(['direct', 'ahead'].map((path) => [queue.kernel(`sweep_${path}`), path]));
  queue.launch = (kernel, items, ...rest) => {
    const name = typeof kernel === 'string' ? kernel : (sweeps.get(kernel) ?? 'other');
    launches.push({ name, items });
    if (!skip.test(name)) launch(kernel, items, ...rest);
  };
  return launches;
}

test("Fang's workload draws its random bits with 100,000 work-items or more", async (context) => {
  const job = parse(readFileSync('configs/fang.toml', 'utf8'));
  let launches;
  const open = (system) => {
    const engine = new OpenClEngine(system, { ...someDevice(context), ...A100 });
    launches = launchesOf(engine, /ahead/);
    return engine;
  };
  await runInProcess({ ...job, method: { ...job.method, sweeps: 40, warmup: 20 } }, { open });
  const draws = launches.filter(({ name }) => name === 'draw_ahead');
  expect(draws.length).toBeGreaterThanOrEqual(4);
  // 96 words of 128 stripes, for the 10 sweeps of a step.
  expect(new Set(draws.map(({ items }) => items))).toEqual(new Set([122_880]));
  expect(launches.map(({ name }) => name)).not.toContain('direct');
});

describe('a Gaussian cube', () => {
  const system = systemOf('Gaussian cube');
  const populations = (samples, words) =>
    Array.from({ length: samples }, (_, sample) => ({
      sample,
      key: [1, sample],
      first: 0,
      count: 32 * words,
    }));

  test.for([
    ['few words draw ahead', populations(1, 100), 'draw_ahead'],
    ['many words of one sample use tables', populations(1, 20_000), 'tabulate'],
    ['many samples of few words use neither', populations(5000, 4), 'direct'],
  ])('%s', async ([, segments, kernel], context) => {
    const engine = new OpenClEngine(system, someDevice(context));
    const launches = launchesOf(engine, /./);
    engine.place(segments);
    await engine.sweep({ betas: [1], ...passesOf(METROPOLIS, 0, 1) });
    const marks = launches.filter(({ name }) => /draw_ahead|tabulate|direct/.test(name));
    expect(marks.map(({ name }) => name)).toEqual([kernel]);
    engine.close();
  });

  test('is checked on every path', async (context) => {
    const engine = new OpenClEngine(system, someDevice(context));
    expect(engine.paths.all).toEqual(['direct', 'ahead', 'by_table']);
    launchesOf(engine, /tabulate/);
    await expect(selfCheck(engine, system)).rejects.toThrow(/on the path "by_table"/);
    expect(engine.paths.forced).toBeUndefined();
    engine.close();
  });

  test('sends and prepares nothing while the temperatures stay, and does not wait', async (context) => {
    const engine = new OpenClEngine(system, someDevice(context));
    const { counts } = engine.program.queue;
    const sweep = (beta, number) =>
      engine.sweep({ betas: [beta, 2], queued: true, ...passesOf(METROPOLIS, 3 * number, 3) });
    engine.place([
      { sample: 0, key: [1, 2], first: 0, count: 48, ladder: { rung: 0, copies: 24 } },
    ]);
    await engine.randomise();
    // The first times include the driver's compiling.
    for (const number of [0, 1]) await sweep(1, number).then(() => engine.compute.wait());
    const [before, launches] = [{ ...counts }, launchesOf(engine)];
    const prepared = () => launches.filter(({ name }) => name === 'prepare').length;
    await sweep(1, 2);
    expect([counts.waits, counts.bytes, prepared()]).toEqual([before.waits, before.bytes, 0]);
    await sweep(1.5, 3);
    expect(prepared()).toBe(1);
    engine.close();
  });
});

test.for([
  ['degree 8, the most with tables', { shape: [3, 3, 3, 3] }, undefined, {}],
  ['a dense graph whose words mix samples', { lattice: 'complete', shape: [12] }, 2, {}],
  [
    'draws split by a small limit, in global memory',
    { shape: [4, 3] },
    2,
    { localBytes: 0, maxAllocation: 4000 },
  ],
])(
  'Gaussian couplings equal the reference, with %s',
  async ([, lattice, share, limits], context) => {
    const system = spinSystemOf(modelFrom({ ...lattice, couplings: 'gaussian' }), share);
    const engine = new OpenClEngine(system, { ...someDevice(context), ...limits });
    await expect(
      selfCheck(engine, system, { slots: 400, betas: [0.3, 0.8] }),
    ).resolves.toBeUndefined();
    engine.close();
  },
);

// The reference is too slow for more than a few ties. Here there are some hundreds.
test.for(['±J cube', 'Gaussian cube'])(
  'every path settles ties as cpu does: %s',
  async (name, context) => {
    const system = systemOf(name);
    const moves = [...METROPOLIS, { name: 'heat-bath', every: 2 }];
    const rowsOf = async (engine) => {
      engine.place([0, 1].map((sample) => ({ sample, key: [3, sample], first: 0, count: 8000 })));
      await engine.randomise();
      await engine.sweep({ betas: [0.4], ...passesOf(moves, 0, 8) });
      return Buffer.from(engine.read(counting(0, engine.slots)).slice().buffer);
    };
    const cpu = new CpuEngine(system, { threads: 1, warn: fail });
    const engine = new OpenClEngine(system, someDevice(context));
    const expected = await rowsOf(cpu);
    for (const path of engine.paths.all) {
      engine.paths.forced = path;
      expect(expected.equals(await rowsOf(engine)), path).toBe(true);
    }
    for (const each of [cpu, engine]) each.close();
  },
);
