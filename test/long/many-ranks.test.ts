import { expect, test } from 'vitest';
import { workspace } from '../support/cli.js';

const model = { shape: [4, 4, 4], couplings: 'bimodal' };

test.each([
  {
    name: 'population-annealing',
    replicas: 600_000,
    sweeps: 2,
    betas: { from: 0, to: 1, count: 11 },
  },
  {
    name: 'parallel-tempering',
    betas: { from: 0.1, to: 1, count: 70 },
    sweeps: 400,
    distribute: 'temperatures',
  },
])('64 rank processes give the same bytes as one in $name', async (method) => {
  const space = workspace();
  space.write('job.toml', { seed: 3, model, method });
  const expected = await space.finish('job.toml', 'one', '--ranks', 1);
  expect(await space.finish('job.toml', 'many', '--ranks', 64)).toBe(expected);
  expect(space.json('many', 'run.json').ranks).toHaveLength(64);
});
