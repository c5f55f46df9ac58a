import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { expectRefusal, until, workspace } from '../support/cli.js';
import { annealedGlass } from '../support/jobs.js';

const space = workspace();
// Steps long enough to be cut into slices.
space.write('job.toml', annealedGlass(4, { replicas: 500, sweeps: 2000, to: 1, count: 6 }));
let expected;
beforeAll(async () => (expected = await space.finish('job.toml', 'whole')) && undefined);

const statusOf = async (out) => JSON.parse((await space.lehr('status', out, '--json')).stdout);

/** On the reference back end, the job takes far longer than any test waits. */
async function startSlowly(out, ...words) {
  const run = space.start([
    'run',
    'job.toml',
    '--out',
    out,
    '--ranks',
    2,
    '--backend',
    'reference',
    ...words,
  ]);
  await until(() => space.exists(out, 'results.json'));
  return run;
}

async function ranksOf(out) {
  await until(() => space.json(out, 'run.json').ranks.length > 0);
  return space.json(out, 'run.json').ranks;
}

async function stopAfterOneSlice(out) {
  const { status } = await space.lehr('run', 'job.toml', '--out', out, '--stop-after', '1ms');
  expect(status).toBe(75);
}

let stoppedRun;
/** A run that has been started three times. */
async function copyOfStoppedRun(out) {
  await (stoppedRun ??= stopAfterOneSlice('thrice')
    .then(() => stopAfterOneSlice('thrice'))
    .then(() => stopAfterOneSlice('thrice')));
  cpSync(space.path('thrice'), space.path(out), { recursive: true });
}

function flipByte(path) {
  const bytes = readFileSync(path);
  bytes[bytes.length >> 1] ^= 1;
  writeFileSync(path, bytes);
}

test.each(['SIGINT', 'SIGUSR1'])(
  '%s to the process group checkpoints, and exits 75',
  async (signal) => {
    const run = await startSlowly(signal);
    await until(() => space.json(signal, 'run.json').timings.attempted_flips > 0);
    run.signalAll(signal);
    expect(await run.ended).toMatchObject({ status: 75, stdout: '' });
    const status = await statusOf(signal);
    expect(status).toMatchObject({ state: 'stopped', checkpoint: { progress: status.progress } });
    expect(status.progress).toBeGreaterThan(0);
    expect(await space.finish('job.toml', signal)).toBe(expected);
  },
);

test('Ctrl-C while the ranks are starting also exits 75', async () => {
  const run = space.start([
    'run',
    'job.toml',
    '--out',
    'early',
    '--ranks',
    3,
    '--backend',
    'reference',
  ]);
  await until(() => space.exists('early', 'run.json'));
  run.signalAll('SIGINT');
  expect((await run.ended).status).toBe(75);
  expect(await space.finish('job.toml', 'early')).toBe(expected);
});

test('a live job shows as running and refuses a second; without its coordinator, ranks exit', async () => {
  const run = await startSlowly('live');
  await ranksOf('live');
  expect(await statusOf('live')).toMatchObject({
    state: 'running',
    ranks: [{ rank: 0, backend: 'reference' }, { rank: 1 }],
  });
  expectRefusal(await space.lehr('resume', 'live'), new RegExp(`in use by process ${run.pid}`));
  process.kill(run.pid, 'SIGKILL');
  await run.ended;
  expect((await statusOf('live')).state).toBe('stopped');
  expect(await space.finish('job.toml', 'live')).toBe(expected);
});

test('when all ranks are lost, the job stops, and then resumes', async () => {
  const run = await startSlowly('lost');
  for (const { pid } of await ranksOf('lost')) process.kill(pid, 'SIGKILL');
  expect(await run.ended).toMatchObject({
    status: 75,
    stderr: expect.stringMatching(/lost rank 1 .*has died/),
  });
  expect(await statusOf('lost')).toMatchObject({ state: 'stopped', stopped_by: 'lost ranks' });
  expect(await space.finish('job.toml', 'lost')).toBe(expected);
});

test('a frozen coordinator that wakes after a takeover writes nothing', async () => {
  const run = await startSlowly('frozen', '--set', 'checkpoint.every=1ms');
  run.signalAll('SIGSTOP');
  expect(await space.finish('job.toml', 'frozen')).toBe(expected);
  run.signalAll('SIGCONT');
  expect((await run.ended).status).toBe(1);
  expect(space.read('frozen', 'results.json')).toBe(expected);
  expect((await statusOf('frozen')).state).toBe('finished');
});

test.each([
  ['rank-0.spins.0.bin', flipByte],
  ['rank-0.families.0.bin', rmSync],
  ['state.msgpack', flipByte],
  ['manifest.json', flipByte],
  ['manifest.json', rmSync],
])('with %s damaged, the generation before is used', async (file, damage) => {
  const out = `damaged-${file}-${damage.name}`;
  await copyOfStoppedRun(out);
  damage(join(space.generations(out)[1], file));
  const { status, stderr } = await space.lehr('resume', out);
  expect(stderr).toMatch(new RegExp(`warning: .*damaged: ${file}.*Going back`));
  expect(status).toBe(0);
  expect(space.read(out, 'results.json')).toBe(expected);
});

test('two generations are kept; if neither is whole, nothing is deleted', async () => {
  await copyOfStoppedRun('ruined');
  expect(space.generations('ruined')).toEqual([
    expect.stringMatching(/000002/),
    expect.stringMatching(/000003/),
  ]);
  for (const folder of space.generations('ruined')) flipByte(join(folder, 'rank-0.spins.0.bin'));
  const before = space.snapshot('ruined/checkpoints');
  expectRefusal(await space.lehr('resume', 'ruined'), /no checkpoint is whole/);
  expect(space.snapshot('ruined/checkpoints')).toEqual(before);
  expect(space.read('ruined', 'logs', 'coordinator.log').match(/"msg":"start"/g)).toHaveLength(4);
});
