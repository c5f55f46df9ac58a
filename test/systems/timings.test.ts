import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Stopwatch } from '../../dist/cluster/stopwatch.js';
import { workspace } from '../support/cli.js';
import { someDevice } from '../support/opencl.js';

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

test('run.json says how busy a device was, over the starts that had one', async (context) => {
  someDevice(context);
  space.write('device.toml', {
    seed: 1,
    model: { shape: [4, 4, 4], couplings: 'bimodal' },
    method: { name: 'population-annealing', replicas: 20_000, betas: [0, 0.3, 0.6, 0.9] },
  });
  const start = async (out, backend, ...more) => {
    const words = ['--out', out, '--ranks', 1, '--backend', backend, ...more];
    const { stderr } = await space.lehr('run', 'device.toml', ...words);
    return { stderr, ...space.json(out, 'run.json') };
  };
  expect((await start('mixed', 'cpu', '--stop-after', '1ms')).device_busy).toBeNull();
  const { device_busy, timings, stderr } = await start('mixed', 'opencl');
  const [{ device, wall_seconds }] = timings.by_rank;
  expect(device.busy_seconds).toBeGreaterThan(0);
  expect(device.busy_seconds).toBeLessThan(device.wall_seconds);
  expect(device.wall_seconds).toBeLessThan(wall_seconds);
  expect(device_busy).toBe(device.busy_seconds / device.wall_seconds);
  expect(stderr).toContain(`busy for ${Math.round(100 * device_busy)}% of the time`);
});
