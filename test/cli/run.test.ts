import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { ProgressDisplay } from '../../dist/cli/progress.js';
import { formatEstimate } from '../../dist/stats/format.js';
import { expectRefusal, workspace } from '../support/cli.js';

const method = {
  name: 'population-annealing',
  replicas: 2000,
  betas: { from: 0, to: 2, count: 9 },
};
const JOB = { seed: 1, model: { shape: [4, 4], couplings: 'bimodal' }, method };

function spaceWith(job = JOB) {
  const space = workspace();
  space.write('job.toml', job);
  return space;
}

test('a run prints a table, fills its directory, and is then known to be finished', async () => {
  const space = spaceWith();
  const { status, stdout, stderr } = await space.lehr(
    'run',
    'job.toml',
    '--out',
    'out',
    '--ranks',
    2,
  );
  expect(status).toBe(0);
  expect(stdout).toMatch(/^beta +E\/N[^]*Best energy: -\d+/);
  expect(stderr).toMatch(/2 ranks on cpu/);
  expect(stderr).not.toMatch(/\r/);

  const results = space.json('out', 'results.json');
  expect(results).toMatchObject({
    format: 1,
    method: 'population-annealing',
    complete: true,
    spins: 16,
    warnings: [],
  });
  expect(results.temperatures[0]).toMatchObject({
    beta: 0,
    temperature: null,
    log_z: { mean: 16 * Math.LN2, error: 0 },
  });
  expect(results.samples).toEqual([
    {
      index: 0,
      g0: expect.any(Number),
      g0_predicted: expect.any(Number),
      best_energy: expect.any(Number),
      best_state: expect.stringMatching(/^[+-]{16}$/),
    },
  ]);

  const [header, ...lines] = space
    .read('out', 'temperatures.csv')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  expect(lines.map((cells) => Number(cells[header.indexOf('q2_error')]))).toEqual(
    results.temperatures.map(({ q2 }) => q2.error),
  );
  expect(space.read('out', 'samples.csv')).toMatch(/^sample,beta,.*\n0,0,,/);

  const record = space.json('out', 'run.json');
  expect(record).toMatchObject({ restarts: [], timings: { attempted_flips: 2000 * 16 * 80 } });
  expect(record.ns_per_flip).toBeGreaterThan(0);
  expect(new Set(record.ranks.map(({ pid }) => pid)).size).toBe(2);
  expect(readdirSync(space.path('out', 'logs'))).toEqual([
    'coordinator.log',
    'rank-0.log',
    'rank-1.log',
  ]);
  expect(JSON.parse(space.read('out', 'logs', 'rank-1.log').split('\n')[0])).toMatchObject({
    msg: 'ready',
    backend: 'cpu',
  });

  const before = space.snapshot('out');
  expect(await space.lehr('run', 'job.toml', '--out', 'out')).toEqual({
    status: 0,
    stdout,
    stderr: expect.stringMatching(/already finished/),
  });
  expect(JSON.parse((await space.lehr('status', 'out', '--json')).stdout)).toMatchObject({
    state: 'finished',
    progress: 1,
    ranks: record.ranks,
  });
  expect(space.snapshot('out')).toEqual(before);
});

test('a file model resumes without its config and file, and a drawn seed is kept', async () => {
  const space = workspace();
  mkdirSync(space.path('in'));
  space.write('in/graph.txt', '10 20 1\n20 30 2\n30 40 3\n40 50 4\n50 10 5\n');
  const model = { file: 'graph.txt', as: 'maxcut' };
  space.write('in/job.toml', {
    model,
    method: { ...method, betas: undefined, temperatures: [Infinity, 2, 1, 0.5] },
  });
  const out = "it's $(out) 100%";
  for (let start = 0; start < 2; start++) {
    const { status, stderr } = await space.lehr(
      'run',
      'in/job.toml',
      '--out',
      out,
      '--stop-after',
      '1ms',
    );
    expect(status).toBe(75);
    expect(stderr).toContain("lehr resume 'it'\\''s $(out) 100%'");
  }
  const { seed } = space.json(out, 'results.json');
  const expected = await space.finish('in/job.toml', 'whole', '--set', `seed=${seed}`);

  space.write('in/graph.txt', '10 20 1\n');
  expectRefusal(await space.lehr('run', 'in/job.toml', '--out', out), /model.file had other bonds/);
  rmSync(space.path('in'), { recursive: true });
  expect((await space.lehr('resume', out)).stdout).toMatch(/objective 14/);
  expect(space.read(out, 'results.json')).toBe(expected);
  expect(JSON.parse(expected)).toMatchObject({
    labels: [10, 20, 30, 40, 50],
    samples: [{ best_energy: -13, best_objective: 14 }],
  });
});

describe('bad input is refused before anything is written', () => {
  test.each([
    ['--set method.sweps=3', /Did you mean "sweeps"/],
    [
      '--set method.replicas=4e9 --set model.shape=[64,64,64]',
      /too large for memory: .* need about .* TB.*Lower method.replicas/,
    ],
    ['--ranks 0', /--ranks is "0", but must be a whole number/],
    ['--ranks', /Not enough arguments following: ranks/],
    ['--stop-after soon', /--stop-after is "soon", but must be a duration/],
    ['--backend cuda', /--backend is "cuda"/],
    ['--rank 2', /Unknown argument: rank/],
  ])('%s', async (words, message) => {
    const space = spaceWith();
    const outcome = await space.lehr('run', 'job.toml', '--out', 'out', ...words.split(' '));
    expectRefusal(outcome, message);
    expect(outcome.stderr.trim().split('\n')).toHaveLength(1);
    expect(space.exists('out')).toBe(false);
  });

  test.each([
    ['run missing.toml --out out', /missing.toml: cannot read the config/],
    ['run job.toml', /--out DIR/],
    ['run job.toml --out job.toml', /cannot use job.toml as a run directory/],
    ['resume out', /out is not a run directory/],
    ['status out', /out is not a run directory/],
    ['statsu out', /Did you mean status/],
  ])('lehr %s', async (words, message) => {
    expectRefusal(await spaceWith().lehr(...words.split(' ')), message);
  });

  test('a folder that holds another job, or other results', async () => {
    const space = spaceWith();
    await space.finish('job.toml', 'out');
    const before = space.snapshot('out');
    expectRefusal(
      await space.lehr('run', 'job.toml', '--out', 'out', '--set', 'seed=2'),
      /out holds another job: its seed is 1, not 2/,
    );
    expectRefusal(
      await space.lehr('resume', 'out', '--set', 'method.replicas=9'),
      /its method.replicas is 2000, not 9/,
    );
    expect(space.snapshot('out')).toEqual(before);
    rmSync(space.path('out', 'job.toml'));
    expectRefusal(await space.lehr('run', 'job.toml', '--out', 'out'), /results.json exists/);
  });

  test('a config called job.toml in the output folder', async () => {
    const space = spaceWith();
    const before = space.snapshot('.');
    expectRefusal(await space.lehr('run', 'job.toml', '--out', '.'), /was not written by lehr/);
    expect(space.snapshot('.')).toEqual(before);
  });
});

test('with no compiler, auto falls back loudly and cpu refuses; a broken one is a failure', async () => {
  const space = spaceWith();
  const run = (out, CC, ...words) =>
    space.start(['run', 'job.toml', '--out', out, ...words], {
      CC,
      LEHR_CACHE: space.path('cache'),
    }).ended;
  const auto = await run('auto', 'no-such-cc');
  expect(auto).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/warning: there is no C compiler.*reference/),
  });
  expect(space.json('auto', 'run.json').ranks[0].backend).toBe('reference');
  expectRefusal(await run('cpu', 'no-such-cc', '--backend', 'cpu'), /Install GCC or Clang/);
  expect(await run('broken', 'false')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/could not build the kernels/),
  });
});

test('couplings that fixed point cannot hold draw a warning', async () => {
  const space = spaceWith({ ...JOB, model: { file: 'wide.txt', as: 'ising' } });
  space.write('wide.txt', '1 2 1e12\n2 3 1\n3 4 1\n');
  expect(JSON.parse(await space.finish('job.toml', 'out')).warnings[0]).toMatch(/too wide a range/);
});

test('on a terminal, progress is a bar with the time left', () => {
  let shown = '';
  const display = new ProgressDisplay({
    isTTY: true,
    columns: 80,
    write: (text) => (shown += text),
  });
  display.progress({ share: 0.5, secondsLeft: 75, note: 'step 5/10' });
  display.notice('hello');
  expect(shown).toBe(
    '\r\x1b[K[############------------] 50%, 1m15s left, step 5/10\r\x1b[Klehr: hello\n',
  );
});

test('estimates are printed to the digits that their errors allow', () => {
  const cases = [
    [-1.66812, 0.00234],
    [841.23, 1.26],
    [0.5, 0.0996],
    [3, 0],
    [null, null],
    [12345.6, 250],
  ];
  expect(cases.map(([mean, error]) => formatEstimate({ mean, error }))).toEqual([
    '-1.6681(23)',
    '841.2(1.3)',
    '0.50(10)',
    '3',
    '-',
    '12345.6 +- 250',
  ]);
});
