// Every method's own kernels under compilers for real GPUs.

import { expect, test } from 'vitest';
import { openClText } from '../../dist/engine/kernels/kernel-sets.js';
import { KERNEL_SETS } from '../../scripts/kernel-sets.js';
import { compileForGpu, GPUS } from '../support/gpu-compilers.js';

test('the sets are found', () => {
  expect(KERNEL_SETS.map(({ source }) => source)).toContain(
    'src/methods/population-annealing/kernels.h',
  );
});

test.for(KERNEL_SETS.flatMap((set) => GPUS.map((target) => [set.source, target, set])))(
  'Clang compiles %s for %s, with no warning',
  ([, target, set], context) => {
    const { stdout, stderr } = compileForGpu(openClText(set), target, context);
    expect(stderr).toBe('');
    expect(stdout.match(/\.(amdhsa_kernel|entry) run_/g)).toHaveLength(
      Object.keys(set.kernels).length,
    );
  },
);
