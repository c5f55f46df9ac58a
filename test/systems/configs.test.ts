import { expect, test } from 'vitest';
import { run } from '../../dist/api/index.js';
import { packagePath } from '../../dist/base/package.js';
import { workspace } from '../support/cli.js';
import { CONFIGS } from '../support/manual.js';

const space = workspace();

test.each(CONFIGS)('%s starts at its full size, works, and checkpoints', async (path) => {
  const stop = new AbortController();
  const warnings = [];
  const { results } = await run(packagePath(path), {
    out: space.path(path),
    ranks: 1,
    signal: stop.signal,
    onProgress: ({ progress }) => progress > 0 && stop.abort(),
    onMessage: ({ level, text }) => level === 'warning' && warnings.push(text),
  });
  expect(warnings).toEqual([]);
  expect(results.spins).toBeGreaterThan(0);
  expect(space.json(path, 'run.json').progress).toBeGreaterThan(0);
  expect(space.generations(path)).toHaveLength(1);
});
