import { describe, expect, test } from 'vitest';
import { candidatesAmong } from '../../dist/engine/backends/opencl/devices.js';
import { rungPatternsOf } from '../../dist/engine/backends/opencl/rung-patterns.js';
import { ShapeTuner } from '../../dist/engine/backends/opencl/shapes.js';
import { Tiles } from '../../dist/engine/kernels/tiles.js';

test('the tuner tries each shape twice on long launches, and keeps the fastest', () => {
  const tuner = new ShapeTuner(['a', 'b', 'c']);
  const tried = [1e-6, 9, 2, 3, 1, 2, 2, 5, 5].map(
    (seconds) => [tuner.shape, tuner.record(tuner.shape, 1, seconds)][0],
  );
  expect(tried.join('')).toBe('aaabbccbb');
});

test('the tuner gives a time that comes late to the shape that was used', () => {
  const tuner = new ShapeTuner(['a', 'b']);
  for (const seconds of [5, 5, 1, 1]) tuner.record('a', 1, seconds);
  expect(tuner.shape).toBe('b');
  for (const seconds of [3, 3]) tuner.record('b', 1, seconds);
  expect(tuner.shape).toBe('a');
});

test('words with the same rungs share a pattern', () => {
  const ladder = { rung: 0, copies: 2 };
  const segments = [0, 1, 2, 3].map((sample) => ({
    sample,
    key: [1, 2],
    first: 48 * sample,
    count: 48,
    ladder,
  }));
  const { patterns, patternOf } = rungPatternsOf(segments, new Tiles(segments, 1, true));
  expect([...patternOf]).toEqual([0, 1, 2, 0, 1, 2]);
  expect([...patterns]).toEqual(Array.from({ length: 96 }, (_, slot) => (slot % 48) >> 1));
});

describe('the devices that ranks share out', () => {
  const device = (name, more) => ({
    name,
    platform: 'CUDA',
    vendor: 'NVIDIA',
    isGpu: true,
    hasDoubles: true,
    globalBytes: 8e10,
    ...more,
  });
  const four = ['0', '1', '2', '3'].map((name) => device(name));
  const amd = four.map((gpu) => ({
    ...gpu,
    platform: 'ROCm',
    vendor: 'Advanced Micro Devices, Inc.',
  }));
  const cpu = device('cpu', {
    platform: 'PoCL',
    vendor: 'AuthenticAMD',
    isGpu: false,
    globalBytes: 1e12,
  });
  const small = device('small', { platform: 'Intel', vendor: 'Intel', globalBytes: 1e9 });

  test.each([
    ['all GPUs of the best platform', [cpu, small, ...four], {}, false, '0 1 2 3'],
    [
      'those named, where the driver shows all',
      four,
      { CUDA_VISIBLE_DEVICES: '3,1' },
      false,
      '3 1',
    ],
    [
      'those shown, where the driver has applied the names',
      four.slice(0, 2),
      { CUDA_VISIBLE_DEVICES: '2,3' },
      false,
      '0 1',
    ],
    [
      'one that is named by its UUID',
      four.slice(0, 1),
      { CUDA_VISIBLE_DEVICES: 'GPU-8f3c' },
      false,
      '0',
    ],
    [
      'by the vendor’s own variable',
      amd,
      { CUDA_VISIBLE_DEVICES: '0', ROCR_VISIBLE_DEVICES: '2' },
      false,
      '2',
    ],
    ['none, where Slurm gave none', four, { CUDA_VISIBLE_DEVICES: 'NoDevFiles' }, false, ''],
    ['never a CPU, for auto', [cpu], {}, false, ''],
    ['a CPU, if OpenCL was asked for', [cpu, ...four], { CUDA_VISIBLE_DEVICES: '' }, true, 'cpu'],
    ['none without doubles', [device('0', { hasDoubles: false })], {}, true, ''],
  ])('are %s', (_, devices, env, anyKind, names) => {
    expect(
      candidatesAmong(devices, anyKind, env)
        .map(({ name }) => name)
        .join(' '),
    ).toBe(names);
  });
});
