// The OpenCL kernels under a simulator that finds races, and under compilers for real GPUs.

import { describe, expect, test } from 'vitest';
import { programSource } from '../../dist/engine/backends/opencl/source.js';
import { workspace } from '../support/cli.js';
import { compileForGpu } from '../support/gpu-compilers.js';
import { runOnOclgrind } from '../support/oclgrind.js';
import { someDevice } from '../support/opencl.js';

const space = workspace();

describe.each([
  ['local', 32_768],
  ['global', 0],
])('in %s memory', (_, localBytes) => {
  test.for([
    ['±J', { shape: [4, 5, 7], couplings: 'bimodal' }, undefined],
    [
      'Gaussian samples in words of their own',
      { shape: [4, 4, 5], couplings: 'gaussian' },
      undefined,
    ],
    [
      'Gaussian samples that share words',
      { shape: [12, 12], couplings: 'gaussian', field: 0.2 },
      2,
    ],
    [
      'walkers',
      { shape: [10, 10], couplings: 'bimodal' },
      2,
      [{ name: 'microcanonical', walkers: 2, refresh: 2 }],
    ],
  ])('Oclgrind finds no fault with %s', ([, config, share, moves], context) => {
    const script = `
      const { modelSchema } = await import('./config/model.js');
      const { buildModel } = await import('./model/build.js');
      const { spinSystemOf } = await import('./engine/system.js');
      const { selfCheck } = await import('./engine/backends/self-check.js');
      const { listDevices } = await import('./engine/backends/opencl/devices.js');
      const { OpenClEngine } = await import('./engine/backends/opencl/opencl-engine.js');
      const system = spinSystemOf(buildModel({ model: modelSchema.parse(${JSON.stringify(config)}) }), ${share}, ${JSON.stringify(moves)});
      const [device] = listDevices();
      const engine = new OpenClEngine(system, { ...device, localBytes: ${localBytes}, maxAllocation: 120_000 });
      await selfCheck(engine, system, { slots: 70, betas: [0.4, 0.9] });
      engine.close();
      console.log(device.name);`;
    const { stdout, stderr } = runOnOclgrind(script, 'dist', context);
    expect({ stdout, stderr }).toEqual({ stdout: 'Oclgrind Simulator\n', stderr: '' });
  });

  describe.each([
    ['an MI250', /\.amdhsa_kernel sweep/],
    ['an A100', /\.entry sweep/],
  ])('Clang compiles for %s, with no warning', (gpu, entry) => {
    test.for([
      [{ kernel: 'sliced', degrees: [5, 6], sizes: { bond: 2, field: 3 } }],
      [
        {
          kernel: 'sliced',
          degrees: [6],
          sizes: { bond: 1, field: 0 },
          reservoirs: { planes: 2, quantum: 2 },
        },
      ],
      [{ kernel: 'vector', degrees: [6] }],
      [{ kernel: 'vector', degrees: [3, 20], share: 4 }],
    ])('%j', ([system], context) => {
      const source = programSource(system, localBytes > 0);
      const allowed = ['-Wno-pass-failed', '-Wno-unused-parameter'];
      const { stdout, stderr } = compileForGpu(source, gpu, context, allowed);
      expect(stderr).toBe('');
      expect(stdout).toMatch(entry);
    });
  });
});

test('lehr doctor proves each back end', async (context) => {
  someDevice(context);
  const { status, stdout } = await space.lehr('doctor', '--json');
  const states = Object.fromEntries(JSON.parse(stdout).map(({ topic, state }) => [topic, state]));
  expect(states).toMatchObject({
    'C compiler': 'ok',
    'check of cpu': 'ok',
    'check of device 0': 'ok',
    Slurm: expect.any(String),
  });
  expect(status).toBe(0);
});
