import { readdirSync, readFileSync, statSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { beforeAll, describe, expect, test } from 'vitest';
import { curveKeyPair, Dealer } from 'zeromq';
import { encode } from '../../dist/base/codec.js';
import { detectLauncher } from '../../dist/cluster/launcher.js';
import { newSecret } from '../../dist/cluster/security.js';
import { Client, Server } from '../../dist/cluster/sockets.js';
import { expectRefusal, until, workspace } from '../support/cli.js';
import { annealedGlass } from '../support/jobs.js';

const space = workspace();
space.write('job.toml', annealedGlass(4, { replicas: 500, sweeps: 8, to: 1, count: 41 }));
let expected;
beforeAll(async () => void (expected = await space.finish('job.toml', 'whole')));

const LOOPBACK = ['--interface', 'lo'];
const coordinator = (out, ranks, words = [], env = {}) =>
  space.start(
    ['coordinator', 'job.toml', '--out', out, '--ranks', ranks, ...LOOPBACK, ...words],
    env,
  );
const rank = (out, env) => space.start(['rank', out, ...LOOPBACK], env);
const statuses = async (runs) =>
  (await Promise.all(runs.map((run) => run.ended))).map(({ status }) => status);
const ownerOf = (out, epoch) => space.json(out, 'epochs', String(epoch), 'owner.json');

test('ranks that start before their coordinator pass over a stale endpoint, and strangers get nowhere', async () => {
  const dead = coordinator('hand', 1);
  await until(() => space.exists('hand', 'run.json'));
  dead.signalAll('SIGKILL');
  await dead.ended;
  const early = rank('hand');
  await setTimeout(500);
  const run = coordinator('hand', 2);
  await until(() => space.exists('hand', 'epochs', '2'));

  // The job is waiting for its second rank.
  const owner = ownerOf('hand', 2);
  const { keys } = space.json('hand', 'secret.json');
  const hello = { type: 'hello', version: 'lehr 0.0.0', applicant: {} };
  const plain = new Dealer({ linger: 0, sendTimeout: 500 });
  plain.connect(owner.endpoints[0]);
  await plain.send(encode(hello)).catch(() => undefined); // it may be cut off before it can send
  expect(await Client.finds(newSecret(), owner, 500)).toBe(false);
  expect(await Client.finds({ ...keys, client: curveKeyPair() }, owner, 500)).toBe(false);

  const insider = await Client.dial(keys, owner);
  for (const nonsense of [null, 7, { type: 'reply' }, { type: 'signal', name: 'SIGTERM' }, hello])
    await insider.send(nonsense);
  expect((await insider.messages().next()).value).toMatchObject({
    type: 'refused',
    reason: expect.stringMatching(/this is lehr 0.0.0/),
  });
  [plain, insider].forEach((socket) => socket.close());

  expect(await statuses([run, early, rank('hand')])).toEqual([0, 0, 0]);
  expect(space.read('hand', 'results.json')).toBe(expected);
  expect(statSync(space.path('hand', 'secret.json')).mode & 0o777).toBe(0o600);
  const logs = readdirSync(space.path('hand', 'logs'))
    .map((name) => space.read('hand', 'logs', name))
    .join();
  expect(logs.match(/turned away/g)).toHaveLength(1);
  expect(logs).not.toContain(keys.server.publicKey);
});

test('every port of a local run is on loopback, and refuses strangers', async () => {
  const run = space.start([
    'run',
    'job.toml',
    '--out',
    'local',
    '--ranks',
    2,
    '--backend',
    'reference',
    '--set',
    'method.sweeps=99',
  ]);
  await until(() => space.exists('local', 'results.json'));
  const pids = [run.pid, ...space.json('local', 'run.json').ranks.map(({ pid }) => pid)];
  const ports = listeningPorts(pids);
  expect(ports.length).toBeGreaterThanOrEqual(pids.length);
  const { keys } = space.json('local', 'secret.json');
  for (const [address, port] of ports) {
    expect(address).toBe('0100007F');
    const contact = { endpoints: [`tcp://127.0.0.1:${parseInt(port, 16)}`] };
    expect([
      await Client.finds(keys, contact, 5000),
      await Client.finds({ ...keys, client: curveKeyPair() }, contact, 300),
    ]).toEqual([true, false]);
  }
  for (const pid of pids)
    expect(
      readFileSync(`/proc/${pid}/cmdline`, 'utf8') + readFileSync(`/proc/${pid}/environ`, 'utf8'),
    ).not.toContain(keys.client.secretKey);
  run.signalAll('SIGKILL');
  await run.ended;
});

function listeningPorts(pids) {
  const sockets = pids.flatMap((pid) =>
    readdirSync(`/proc/${pid}/fd`).map(
      (fd) => statSync(`/proc/${pid}/fd/${fd}`, { throwIfNoEntry: false })?.ino,
    ),
  );
  const rows = ['tcp', 'tcp6'].flatMap((table) =>
    readFileSync(`/proc/net/${table}`, 'utf8')
      .split('\n')
      .map((line) => line.trim().split(/\s+/)),
  );
  return rows
    .filter((row) => row[3] === '0A' && sockets.includes(Number(row[9])))
    .map((row) => row[1].split(':'));
}

test('a client takes whichever endpoint leads to the right server', async () => {
  const secret = newSecret();
  const [right, wrong, gone] = await Promise.all(
    [0, 0, 0].map(() => Server.open(secret, ['127.0.0.1'])),
  );
  gone.close();
  const heard = right.messages().next();
  void wrong.messages().next();
  const client = await Client.dial(secret, {
    id: right.contact.id,
    endpoints: [gone, wrong, right].flatMap(({ contact }) => contact.endpoints),
  });
  await client.send('hello');
  expect((await heard).value[1]).toBe('hello');
  [client, right, wrong].forEach((socket) => socket.close());
});

describe('faults', () => {
  const SLOW = ['--backend', 'reference', '--set', 'checkpoint.every=50ms'];
  const underWay = (out) => until(() => space.generations(out).length > 0);

  test('a frozen rank is left behind, and exits when it wakes', async () => {
    const env = { LEHR_PATIENCE: '1s' };
    const [run, ...ranks] = [
      coordinator('frozen', 2, SLOW, env),
      rank('frozen', env),
      rank('frozen', env),
    ];
    await underWay('frozen');
    ranks[0].signalAll('SIGSTOP');
    expect(await statuses([run, ranks[1]])).toEqual([0, 0]);
    ranks[0].signalAll('SIGCONT');
    expect(await statuses([ranks[0]])).toEqual([1]);
    expect(space.read('frozen', 'results.json')).toBe(expected);
    expect(space.json('frozen', 'run.json')).toMatchObject({
      ranks: [{}],
      restarts: [{ ranks: 1 }],
    });
  });

  test('ranks exit when their coordinator dies', async () => {
    const [run, lone] = [coordinator('orphan', 1, SLOW), rank('orphan')];
    await underWay('orphan');
    run.signalAll('SIGKILL');
    expect(await lone.ended).toMatchObject({
      status: 1,
      stderr: 'lehr: this rank has lost its coordinator.\n',
    });
  });

  test('the job stops with 75 when the ranks that are left lack the memory', async () => {
    // 1.6 × 10⁶ replicas of 64 spins take 74 MB, and each of the three processes 60.
    const [small, large] = [{ SLURM_MEM_PER_NODE: '170' }, {}];
    const run = coordinator('tight', 2, ['--set', 'method.replicas=1600000']);
    const spare = space.start(['rank', 'tight', '--rank', 0, ...LOOPBACK], large);
    const cramped = space.start(['rank', 'tight', '--rank', 1, ...LOOPBACK], small);
    await until(() => space.exists('tight', 'results.json'));
    spare.signalAll('SIGKILL');
    expect(await run.ended).toMatchObject({
      status: 75,
      stderr: expect.stringMatching(/cannot go on .* need about/),
    });
    expect(await statuses([cramped])).toEqual([0]);
  });
});

describe('launchers', () => {
  const task = (k, words) =>
    space.start(['run', ...words, ...LOOPBACK], {
      SLURM_STEP_ID: '0',
      SLURM_PROCID: k,
      SLURM_STEP_NUM_TASKS: '2',
      SLURM_STEP_NUM_NODES: '2',
    });

  test('bad input gives one message, and no task waits for the others', async () => {
    const [first, second] = await Promise.all(
      ['0', '1'].map((k) => task(k, ['missing.toml', '--out', 'bad']).ended),
    );
    expectRefusal(first, /cannot read the config/);
    expect(second.stderr).toBe('');
  });

  test('a task that cannot read the config joins all the same', async () => {
    const first = task('0', ['job.toml', '--out', 'tasks']);
    await until(() => space.exists('tasks', 'run.json'));
    expect(await statuses([first, task('1', ['missing.toml', '--out', 'tasks'])])).toEqual([0, 0]);
    expect(space.read('tasks', 'results.json')).toBe(expected);
    expect(space.json('tasks', 'run.json').ranks).toHaveLength(2);
  });

  test('a batch script is no task, and mpirun counts before the srun that started it', () => {
    const batch = { SLURM_PROCID: '0', SLURM_NTASKS: '4' };
    expect(detectLauncher(batch)).toBeUndefined();
    expect(
      detectLauncher({
        ...batch,
        SLURM_STEP_ID: '1',
        OMPI_COMM_WORLD_RANK: '5',
        OMPI_COMM_WORLD_SIZE: '8',
      }),
    ).toMatchObject({ rank: 5, size: 8 });
  });

  test('an interface that is not there is refused', async () => {
    expectRefusal(
      await space.lehr('rank', 'out', '--interface', 'ib99'),
      /no interface "ib99".*one of: lo/,
    );
  });
});
