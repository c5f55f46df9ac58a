import { mkdirSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { expectRefusal, workspace } from '../support/cli.js';
import { annealedGlass } from '../support/jobs.js';
import { someDevice } from '../support/opencl.js';

const space = workspace();
space.write('job.toml', annealedGlass(4, { replicas: 1001, sweeps: 2, to: 1, count: 11 }));
const run = (out, words, env) =>
  space.start(['run', 'job.toml', '--out', out, ...words.split(' ')], env).ended;
const ranksOf = (out) => space.json(out, 'run.json').ranks;

test('checkpoints pass between cpu and opencl; ranks mix back ends, and take devices in turn', async (context) => {
  someDevice(context);
  const expected = await space.finish('job.toml', 'auto');
  expect((await run('mixed', '--backend cpu --stop-after 1ms')).status).toBe(75);
  expect((await run('mixed', '--backend opencl --stop-after 1ms')).status).toBe(75);
  expect(
    (await run('mixed', '--backend opencl,opencl,cpu', { POCL_DEVICES: 'basic basic' })).status,
  ).toBe(0);
  expect(space.read('mixed', 'results.json')).toBe(expected);
  expect(ranksOf('mixed')).toMatchObject([
    { backend: 'opencl', device: expect.stringMatching(/#0$/) },
    { backend: 'opencl', device: expect.stringMatching(/#1$/) },
    { backend: 'cpu' },
  ]);
  expect(space.read('mixed', 'logs', 'coordinator.log')).toMatch(/"rank":1,"host":"[^"]+".*#1/);
});

test('auto never takes a CPU’s OpenCL, and says so if it was given GPUs', async (context) => {
  someDevice(context);
  const { stderr } = await run('given', '--ranks 1', { CUDA_VISIBLE_DEVICES: '0' });
  expect(stderr).toMatch(/warning: this job was given GPUs, but runs on the CPU/);
  expect(ranksOf('given')[0].backend).toBe('cpu');
});

test('a job that does not fit its device is refused', async (context) => {
  someDevice(context);
  const words = '--backend opencl --ranks 1 --set method.replicas=50000000';
  expectRefusal(
    await run('large', words, { POCL_MEMORY_LIMIT: '1' }),
    /too large for memory: .* Use more GPUs/,
  );
});

test('bench times each kernel beside a baseline program', async () => {
  writeFileSync(space.path('baseline'), '#!/bin/sh\necho "$2" -1.7\n', { mode: 0o755 });
  const { stdout } = await space.lehr(
    'bench',
    '--time',
    '10ms',
    '--json',
    '--baseline',
    './baseline',
  );
  const all = JSON.parse(stdout);
  const timings = all.filter(({ side }) => side);
  expect(all.filter(({ ratio }) => !ratio).map(({ work }) => work)).toEqual(
    Array(2).fill('sweep kernel, SK of 1024'),
  );
  expect(timings.map((timing) => timing.baseline_ns_per_flip)).toEqual([8, 16, 8, 8, 8, 16, 8, 16]);
  for (const { ns_per_flip, side, ratio } of timings) expect(ratio).toBe(ns_per_flip / side);
  expectRefusal(await space.lehr('bench', '--baseline', './none'), /must print its nanoseconds/);
});

test('--backend opencl with no device, or no library, is refused with the mend', async (context) => {
  someDevice(context);
  mkdirSync(space.path('no-vendors'));
  expectRefusal(
    await run('none', '--backend opencl', { OCL_ICD_VENDORS: space.path('no-vendors') }),
    /no usable device.*--backend cpu/,
  );
  expectRefusal(
    await run('none', '--backend opencl', { LEHR_OPENCL: 'libNone.so' }),
    /cannot be loaded.*ocl-icd/,
  );
  expect(space.exists('none')).toBe(false);
});
