// Every method's own kernels under compilers for real GPUs.

import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { openClText } from '../../dist/engine/kernels/kernel-sets.js';
import { KERNEL_SETS } from '../../scripts/kernel-sets.js';
import { need } from '../support/expectations.js';

const TARGETS = {
  'an MI250': ['-target', 'amdgcn-amd-amdhsa', '-mcpu=gfx90a', '-nogpulib'],
  'an A100': ['-target', 'nvptx64-nvidia-nvcl', '-Xclang', '-target-cpu', '-Xclang', 'sm_80'],
};
const FLAGS = [
  '-x',
  'cl',
  '-cl-std=CL1.2',
  '-O2',
  '-Wall',
  '-Wextra',
  '-Werror',
  '-Wno-unused-function',
];

test('the sets are found', () => {
  expect(KERNEL_SETS.map(({ source }) => source)).toContain(
    'src/methods/population-annealing/kernels.h',
  );
});

test.for(
  KERNEL_SETS.flatMap((set) => Object.keys(TARGETS).map((target) => [set.source, target, set])),
)('Clang compiles %s for %s, with no warning', ([, target, set], context) => {
  need(['clang', '--version'], context);
  const { stdout, stderr } = spawnSync(
    'clang',
    [...FLAGS, ...TARGETS[target], '-S', '-o', '-', '-'],
    {
      input: openClText(set),
      encoding: 'utf8',
      maxBuffer: 1e8,
    },
  );
  expect(stderr).toBe('');
  expect(stdout.match(/\.(amdhsa_kernel|entry) run_/g)).toHaveLength(
    Object.keys(set.kernels).length,
  );
});
