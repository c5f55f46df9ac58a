// The engine suite again, with the kernels built under the address and undefined-behaviour sanitizers.

import { execFileSync, spawnSync } from 'node:child_process';
import { isAbsolute } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../dist/base/package.js';
import { supportedSets } from '../../dist/engine/native/instruction-sets.js';
import { lacking } from '../support/expectations.js';

/** These builds are slow. Between them, these cases reach every kernel and every way of sweeping. */
const CASES = ['^±J cube', 'open ±J', 'dense ±J', 'open Gaussian', 'Gaussian planes', 'daemons'];

test('the kernels pass their tests under ASan and UBSan', { timeout: 600_000 }, (context) => {
  const runtime = execFileSync('gcc', ['-print-file-name=libasan.so'], { encoding: 'utf8' }).trim();
  if (!isAbsolute(runtime)) lacking('libasan', context);
  const suite = [
    'run',
    'test/engine/engine.test.ts',
    'test/systems/engine-matrix.test.ts',
    '-t',
    `(${CASES.join('|')}).* cpu on ${supportedSets()[0].name}|^(±J cube|Gaussian odd torus in fields) cpu on (avx|sse)`,
  ];
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ['node_modules/vitest/vitest.mjs', ...suite],
    {
      cwd: packagePath('.'),
      env: {
        ...process.env,
        CC: 'env -u LD_PRELOAD gcc -fsanitize=address,undefined -fno-sanitize-recover=all --param asan-instrumentation-with-call-threshold=0',
        LD_PRELOAD: runtime,
        ASAN_OPTIONS: 'detect_leaks=0', // Node does not free all that it has when it exits
        NO_COLOR: '1',
      },
      encoding: 'utf8',
    },
  );
  expect(status, stdout + stderr).toBe(0);
  expect(Number(/Tests +(\d+) passed/.exec(stdout)[1])).toBeGreaterThanOrEqual(CASES.length);
});
