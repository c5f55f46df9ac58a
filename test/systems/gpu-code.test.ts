// The sweeps' machine code for an A100 must stay within its limits.

import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { packagePath } from '../../dist/base/package.js';
import { CUDA_TOOLS } from '../../scripts/gpu-code/compile.js';
import { lacking } from '../support/expectations.js';

test('the sm_80 code of ±J and of Gaussian annealing is within its limits', (context) => {
  if (!CUDA_TOOLS) lacking('nvcc and nvdisasm: run scripts/install-cuda', context);
  const words = [packagePath('scripts/count-gpu-code.js'), '--limited'];
  const { status, stdout, stderr } = spawnSync(process.execPath, words, { encoding: 'utf8' });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  const rows = stdout
    .trim()
    .split('\n')
    .slice(1)
    .map((row) => row.split(/ {2,}/));
  expect(rows.map(([name]) => name)).toEqual([
    '±J, annealing',
    '±J, tempering',
    'Gaussian, annealing',
  ]);
  // A site's 16 random words take 80 instructions, so a count near that has lost its way.
  for (const [, instructions] of rows) expect(Number(instructions)).toBeGreaterThan(130);
});
