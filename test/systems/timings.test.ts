import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Stopwatch } from '../../dist/cluster/stopwatch.js';
import { workspace } from '../support/cli.js';

const space = workspace();
const total = (phases) => Object.values(phases).reduce((a, b) => a + b, 0);

test('a wait for another rank is not work, and no second is told twice', async () => {
  const stopwatch = new Stopwatch();
  const peers = stopwatch.watch({ receive: () => sleep(300) });
  await stopwatch.time('migrate', () => peers.receive('rows'));
  await stopwatch.time('save', () => sleep(50));
  const { migrate, save } = Object.fromEntries(stopwatch.lap());
  expect(migrate).toBeLessThan(0.15);
  expect(save).toBeGreaterThan(0.045);
  expect(stopwatch.lap()).toEqual([]);
});

test('run.json has the time of every rank, summed over starts of different sizes', async () => {
  space.write('job.toml', {
    seed: 1,
    model: { shape: [4, 4], couplings: 'bimodal' },
    method: { name: 'population-annealing', replicas: 20_000, betas: [0, 0.3, 0.6, 0.9] },
  });
  // With five ranks, one is reached only through another.
  const words = ['--ranks', 5, '--stop-after', '1ms'];
  expect((await space.lehr('run', 'job.toml', '--out', 'out', ...words)).status).toBe(75);
  const first = space.json('out', 'run.json').timings.by_rank;
  expect(first.map(({ rank }) => rank)).toEqual([0, 1, 2, 3, 4]);
  for (const { phases } of first) expect(phases.sweep).toBeGreaterThan(0);

  await space.finish('job.toml', 'out', '--ranks', 1);
  const { by_rank, wall_seconds } = space.json('out', 'run.json').timings;
  expect(by_rank.slice(1)).toEqual(first.slice(1));
  for (const name of ['setUp', 'sweep', 'save'])
    expect(by_rank[0].phases[name]).toBeGreaterThan(first[0].phases[name]);
  for (const rank of by_rank) {
    expect(total(rank.phases)).toBeLessThan(rank.wall_seconds);
    expect(rank.wall_seconds).toBeLessThan(wall_seconds);
  }
});
