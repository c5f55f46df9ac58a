// Several hosts on one machine: network namespaces on a bridge, which is in a namespace too.

import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, rmSync, statfsSync } from 'node:fs';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { checkpointed, expectRefusal, until, workspace } from '../support/cli.js';
import { lacking, need } from '../support/expectations.js';
import { annealedGlass } from '../support/jobs.js';

const name = (host) => `lehr-${process.pid}-${host}`;
const ip = (host, words) =>
  execFileSync('ip', ['-n', name(host), ...words.split(' ')], { stdio: 'pipe' });
const HOSTS = [0, 1, 2];
const space = workspace();
let trouble;
let expected;

beforeAll(async () => {
  try {
    for (const host of ['switch', ...HOSTS])
      execFileSync('ip', ['netns', 'add', name(host)], { stdio: 'pipe' });
    ip('switch', 'link add fabric up type bridge');
    for (const host of HOSTS) {
      // Each host first has an interface that leads nowhere, with the same address on all.
      ip(host, 'link set lo up');
      ip(host, 'link add docker0 up type veth peer name stub');
      ip(host, 'link set stub up');
      ip(host, 'address add 172.17.0.1/16 dev docker0');
      ip(
        'switch',
        `link add port${host} up master fabric type veth peer name ib0 netns ${name(host)}`,
      );
      ip(host, `address add 10.77.0.${host + 1}/24 dev ib0`);
      ip(host, 'link set ib0 up');
    }
  } catch (error) {
    trouble = `network namespaces, which need root and iproute2 (${error.message})`;
    return;
  }
  space.write('job.toml', {
    // Only totals, so that it fits the small disk below.
    ...annealedGlass(6, { replicas: 50_001, sweeps: 30, to: 2, count: 101, detail: 'totals' }),
    checkpoint: { every: '100ms' },
  });
  expected = await space.finish('job.toml', 'local');
});
beforeEach((context) => void (trouble && lacking(trouble, context)));
afterAll(() =>
  ['switch', ...HOSTS].forEach((host) => spawnSync('ip', ['netns', 'delete', name(host)])),
);

const on = (host, words) =>
  space.start(words, { LEHR_PATIENCE: '2s' }, ['ip', 'netns', 'exec', name(host)]);

function launch(out, ...more) {
  const ranks = HOSTS.map((host) => on(host, ['rank', out, '--rank', host, ...more]));
  return {
    ranks,
    coordinator: on(0, ['coordinator', 'job.toml', '--out', out, '--ranks', 3, ...more]),
  };
}

async function expectFinished({ coordinator }, out, ranks) {
  const { status, stderr } = await coordinator.ended;
  expect(status, stderr).toBe(0);
  expect(space.read(out, 'results.json')).toBe(expected);
  expect(space.json(out, 'run.json').ranks.map(({ rank }) => rank)).toEqual(ranks);
}

test('ranks on hosts with several interfaces find each other; a second job from elsewhere is refused', async () => {
  const job = launch('plain');
  await until(() => checkpointed(space, 'plain') > 0);
  expectRefusal(await on(2, ['resume', 'plain']).ended, /in use/);
  await expectFinished(job, 'plain', [0, 1, 2]);
});

test('a host that is cut off midway is left behind, and exits by itself', async () => {
  const job = launch('cut', '--interface', 'ib0');
  await until(() => checkpointed(space, 'cut') > 0.1);
  expect(space.json('cut', 'epochs', '1', 'owner.json').endpoints).toEqual([
    expect.stringMatching(/^tcp:..10.77.0.1:/),
  ]);
  ip('switch', 'link set port1 nomaster');
  await expectFinished(job, 'cut', [0, 2]).finally(() =>
    ip('switch', 'link set port1 master fabric'),
  );
  expect((await job.ranks[1].ended).status).toBe(1);
});

test('two ranks that reach the coordinator but not each other do not hang the job', async () => {
  const isolate = (state) =>
    [1, 2].forEach((host) =>
      ip('switch', `link set port${host} type bridge_slave isolated ${state}`),
    );
  const job = launch('split');
  await until(() => checkpointed(space, 'split') > 0.1);
  isolate('on');
  await expectFinished(job, 'split', [0, expect.any(Number)]).finally(() => isolate('off'));
});

test('mpirun needs nothing more', async (context) => {
  need(['mpirun', '--version'], context);
  const mpirun = [
    'ip',
    'netns',
    'exec',
    name(0),
    'mpirun',
    '--allow-run-as-root',
    '--oversubscribe',
    '-n',
    3,
  ];
  await expectFinished(
    { coordinator: space.start(['run', 'job.toml', '--out', 'mpi'], {}, mpirun) },
    'mpi',
    [0, 1, 2],
  );
});

test('a full disk leaves the last checkpoint whole', async (context) => {
  mkdirSync(space.path('disk'));
  if (
    spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=12m', 'tmpfs', space.path('disk')]).status !== 0
  )
    lacking('the right to mount', context);
  context.onTestFinished(() => void spawnSync('umount', ['--lazy', space.path('disk')]));
  expect(
    (await space.lehr('run', 'job.toml', '--out', 'disk/out', '--stop-after', '2s')).status,
  ).toBe(75);
  const before = checkpointed(space, 'disk/out');
  const { bavail, bsize } = statfsSync(space.path('disk'));
  space.write('disk/ballast', Buffer.alloc(bavail * bsize - 700_000));

  const { status, stderr } = await space.lehr('resume', 'disk/out');
  expect(stderr).toMatch(/the disk is full\.\n$/);
  expect([status, checkpointed(space, 'disk/out')]).toEqual([1, before]);
  rmSync(space.path('disk/ballast'));
  expect(await space.finish('job.toml', 'disk/out')).toBe(expected);
  expect(space.json('disk/out', 'run.json').restarts.at(-1).from_progress).toBe(before);
});
