import { describe, expect, test } from 'vitest';
import { candidatesAmong } from '../../dist/engine/backends/opencl/devices.js';
import { ShapeTuner } from '../../dist/engine/backends/opencl/shapes.js';

test('the tuner tries each shape twice on long launches, and keeps the fastest', () => {
  const tuner = new ShapeTuner(['a', 'b', 'c']);
  const tried = [1e-6, 9, 2, 3, 1, 2, 2, 5, 5].map(
    (seconds) => [tuner.shape, tuner.record(1, seconds)][0],
  );
  expect(tried.join('')).toBe('aaabbccbb');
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
