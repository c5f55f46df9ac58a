import { cpSync, mkdirSync, readFileSync, rmSync, truncateSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { merge } from '../../dist/analysis/merge.js';
import { arrayTasks } from '../../dist/job/array.js';
import { storeJob } from '../../dist/job/stored-job.js';
import { runDirectory } from '../../dist/store/run-directory.js';
import { checkpointed, expectRefusal, until, workspace } from '../support/cli.js';
import { enumerate } from '../support/exact.js';
import { expectAgreement, expectRows, meanAndError } from '../support/expectations.js';
import { jobFrom, modelFrom } from '../support/in-process.js';
import { storeRun } from '../support/stored-runs.js';

const space = workspace();
const GLASS = { shape: [4, 4], couplings: 'gaussian' };
const betas = [0.3, 0.7, 1.1];
const TEMPERING = { name: 'parallel-tempering', betas, sweeps: 4000 };

/** The same, but for the order of sums. */
function expectAlike(found, expected, path = '') {
  if (typeof expected === 'number')
    return expect(Math.abs(found - expected), path).toBeLessThan(1e-9 * (1 + Math.abs(expected)));
  if (typeof expected !== 'object' || expected === null) return expect(found, path).toBe(expected);
  expect(Object.keys(found).sort(), path).toEqual(Object.keys(expected).sort());
  for (const key in expected) expectAlike(found[key], expected[key], `${path}.${key}`);
}

/** The directory that `lehr submit` makes, with its first tasks run. */
async function storeArray(name, values, array, finished = array.tasks) {
  const job = jobFrom({ ...values, slurm: { array } });
  mkdirSync(space.path(name));
  await storeJob(runDirectory(space.path(name)), job);
  for (const [k, task] of arrayTasks(job).entries()) {
    const root = space.path(name, `task-${k}`);
    mkdirSync(root);
    await storeJob(runDirectory(root), task);
    if (k < finished)
      await storeRun(root, { seed: task.seed, model: task.model, method: task.method.config });
  }
}

describe('an array split four ways gives the averages of one job', () => {
  test.each([
    { name: 'population-annealing', replicas: 500, betas: { from: 0, to: 1, overlap: 0.8 } },
    { ...TEMPERING, tune: 'acceptance' },
    {
      name: 'canonical',
      temperatures: [2, 1, 0],
      sweeps: 400,
      lags: 4,
      moves: ['metropolis', 'swendsen-wang'],
    },
    { name: 'simulated-tempering', betas, sweeps: 2000 },
    { name: 'multicanonical', betas, sweeps: 2000 },
    { name: 'quench', betas: [0.9], replicas: 32, sweeps: 20 },
    { name: 'simulated-annealing', betas, replicas: 40, sweeps: 5 },
    { name: 'ground-state', sweeps: 8 },
    { name: 'pseudocritical', sweeps: 400, u: 1.3 },
  ])('$name', async (method) => {
    const { name } = method;
    const bonds = name === 'pseudocritical' ? { negative_share: 0.05 } : {};
    const values = { seed: 3, model: { ...GLASS, ...bonds, samples: 7, first_sample: 2 }, method };
    await storeArray(name, values, { tasks: 4, over: 'samples' });
    await storeRun(space.path(`${name}-whole`), values);
    await merge([space.path(name)], space.path(`${name}-merged`));

    const [merged, whole] = ['merged', 'whole'].map((own) =>
      space.json(`${name}-${own}`, 'results.json'),
    );
    // These are what docs/analysis.md says a merge cannot rebuild.
    for (const results of [merged, whole]) {
      if (name !== 'population-annealing') delete results.warnings;
      results.search &&= results.search.energy_per_spin;
      for (const { xi_12 } of results.times ?? []) delete xi_12.error;
    }
    expect(whole.samples).toHaveLength(7);
    expectAlike(merged, whole);
    for (const file of ['samples.csv', 'p_q.npy', 'density_of_states.csv'].filter((file) =>
      space.exists(`${name}-whole`, file),
    ))
      expect(readFileSync(space.path(`${name}-merged`, file), 'latin1'), file).toBe(
        readFileSync(space.path(`${name}-whole`, file), 'latin1'),
      );
  });
});

describe('independent runs of one sample', () => {
  async function mergeSeeds(name, method, seeds) {
    const runs = [];
    for (let seed = 1; seed <= seeds; seed++)
      runs.push(await storeRun(space.path(name, String(seed)), { seed, model: GLASS, method }));
    const roots = runs.map(({ root }) => root);
    const { results } = await merge(roots, space.path(name, 'merged'));
    const exact = enumerate(runs[0].model);
    const truthAt = (beta) => ({ ...exact.at(beta), ...exact.moreAt(beta, GLASS.shape) });
    return { runs, roots, results, truthAt };
  }

  test('weights remove the bias of small populations', async () => {
    const method = {
      name: 'population-annealing',
      replicas: 40,
      sweeps: 1,
      betas: [0, 0.3, 0.6, 0.9],
      detail: 'minimal',
    };
    const { runs, results, truthAt } = await mergeSeeds('small', method, 200);
    const bounds = {
      energy_per_spin: 0.006,
      specific_heat: 0.012,
      log_z: 0.1,
      entropy_per_spin: 0.007,
      q2: 0.06,
    };
    expectRows(results.temperatures.slice(1), truthAt, bounds);
    const plain = meanAndError(runs.map(({ last }) => last.log_z.mean));
    expect(truthAt(0.9).log_z - plain.mean).toBeGreaterThan(2 * plain.error);
  });

  test('chains join to smaller error bars, in whatever order they are named', async () => {
    const { runs, roots, results, truthAt } = await mergeSeeds(
      'chains',
      { ...TEMPERING, sweeps: 40_000 },
      9,
    );
    const bounds = {
      energy_per_spin: 0.0025,
      specific_heat: 0.004,
      susceptibility: 0.004,
      binder_m: 0.02,
      binder_q: 0.02,
      xi_over_l: 0.02,
      p_q: 0.005,
    };
    expectRows(results.temperatures, truthAt, bounds);
    const gain = runs[0].last.q2.error / results.temperatures.at(-1).q2.error;
    expect(gain).toBeGreaterThan(1.8);
    expect(gain).toBeLessThan(4);
    await merge(roots.toReversed(), space.path('chains', 'reversed'));
    expect(space.read('chains', 'reversed', 'results.json')).toBe(
      space.read('chains', 'merged', 'results.json'),
    );
  });

  test('multicanonical runs join their densities of states', async () => {
    const model = { shape: [4, 4], couplings: 'ferromagnetic' };
    const method = { name: 'multicanonical', betas: [0.3, 1], sweeps: 10_000 };
    await storeArray('entropic', { seed: 1, model, method }, { tasks: 4, over: 'seeds' });
    const { results } = await merge([space.path('entropic')], space.path('entropic', 'merged'));
    const { energies } = enumerate(modelFrom(model));
    const rows = results.density_of_states.rows.filter(({ energy }) => energy <= 0);
    expect(rows).toHaveLength(8);
    for (const { energy, log_g } of rows)
      expectAgreement(log_g, Math.log(energies.filter((own) => own === energy).length), 0.04);
    const alone = space.json('entropic/task-0/results.json').density_of_states.rows[0];
    expect(rows[0].log_g.error).toBeLessThan(0.75 * alone.log_g.error);
  });

  test('a short run beside a long one hardly changes its error bars, and cannot replace it', async () => {
    const store = (name, seed, sweeps) =>
      storeRun(space.path(name), {
        seed,
        model: GLASS,
        method: { ...TEMPERING, sweeps, warmup: 500 },
      });
    const [long, short, early] = [
      await store('long', 1, 100_000),
      await store('short', 2, 1500),
      await store('early-long', 1, 1500),
    ];
    const { results } = await merge([long.root, short.root], space.path('uneven'));
    const ratios = results.temperatures.flatMap((row, k) =>
      ['energy_per_spin', 'specific_heat', 'q2'].map(
        (name) => row[name].error / long.temperatures[k][name].error,
      ),
    );
    expect(meanAndError(ratios).mean).toBeLessThan(1.6);
    await expect(merge([early.root, short.root], space.path('uneven'))).rejects.toThrow(
      /longer ones/,
    );
  });

  test('populations that are each too small are enough together', async () => {
    const method = {
      name: 'population-annealing',
      replicas: 300,
      betas: { from: 0, to: 1, count: 11 },
      detail: 'minimal',
    };
    const { runs, results } = await mergeSeeds('modest', method, 6);
    expect(runs[0].warnings).toEqual([expect.stringMatching(/too small to trust/)]);
    expect(results.warnings).toEqual([]);
  });

  test('tasks over seeds share a tuned grid', async () => {
    const method = {
      name: 'population-annealing',
      replicas: 300,
      betas: { from: 0, to: 1, overlap: 0.8 },
    };
    await storeArray('seeds', { seed: 1, model: GLASS, method }, { tasks: 2, over: 'seeds' });
    await storeArray(
      'ladders',
      { seed: 1, model: GLASS, method: { ...TEMPERING, tune: 'acceptance' } },
      { tasks: 2, over: 'seeds' },
    );
    for (const name of ['seeds', 'ladders'])
      expect((await merge([space.path(name)], space.path(name, 'merged'))).runs).toBe(2);
  });
});

describe('lehr merge', () => {
  const base = { seed: 1, model: { ...GLASS, samples: 2 }, method: TEMPERING };
  const store = (name, changes) => storeRun(space.path(name), { ...base, ...changes });

  test.each([
    [
      'shape',
      { seed: 2, model: { ...base.model, shape: [4, 3] } },
      /model\.shape is \[4, 4\] in one and \[4, 3\]/,
    ],
    [
      'bonds',
      { model: { ...base.model, disorder_seed: 1 } },
      /model\.disorder_seed is 0 in one and 1/,
    ],
    [
      'grid',
      { seed: 2, method: { ...TEMPERING, betas: [0.3, 0.8, 1.1] } },
      /beta = 0\.7 where the other has 0\.8/,
    ],
    [
      'shorter',
      { seed: 2, method: { ...TEMPERING, betas: [0.3, 0.7] } },
      /one has 3 and the other 2/,
    ],
    ['repeat', { model: { ...base.model, first_sample: 1 } }, /both have sample 1 with seed 1/],
  ])('refuses another run: %s', async (name, changes, message) => {
    await store('first', {});
    await store(name, changes);
    expectRefusal(await space.lehr('merge', 'first', name, '--out', 'refused'), message);
    expect(space.exists('refused')).toBe(false);
  });

  test('refuses quenches by other moves, whose dynamics differ', async () => {
    const method = { name: 'quench', betas: [0.9], replicas: 32, sweeps: 4 };
    await store('q1', { method });
    await store('q2', { seed: 2, method: { ...method, moves: ['heat-bath'] } });
    await expect(merge([space.path('q1'), space.path('q2')], space.path('q'))).rejects.toThrow(
      /method\.moves/,
    );
  });

  test('a merge stands alone, grows, and overwrites nothing else', async () => {
    for (const seed of [1, 2, 3]) await store(`seed-${seed}`, { seed });
    const all = await merge(
      [1, 2, 3].map((seed) => space.path(`seed-${seed}`)),
      space.path('all'),
    );
    expect((await space.lehr('merge', 'seed-1', 'seed-2', '--out', 'two')).status).toBe(0);
    rmSync(space.path('seed-1'), { recursive: true });
    const before = [space.snapshot('two'), space.snapshot('seed-2')];
    expectRefusal(await space.lehr('merge', 'seed-3', '--out', 'two'), /is a merge of other runs/);
    expectRefusal(await space.lehr('merge', 'seed-3', '--out', 'seed-2'), /is not empty/);
    expect([space.snapshot('two'), space.snapshot('seed-2')]).toEqual(before);
    space.write('two/notes.txt', 'mine');
    expect((await merge([space.path('two'), space.path('seed-3')], space.path('two'))).runs).toBe(
      all.runs,
    );
    expect(space.read('two', 'results.json')).toBe(space.read('all', 'results.json'));
    expect(space.json('two', 'merge.json').sources).toEqual([
      '../seed-1',
      '../seed-2',
      '../seed-3',
    ]);
    expect(space.read('two', 'notes.txt')).toBe('mine');
  });

  test.each([
    [
      'samples.csv',
      () => space.write('hurt/samples.csv', space.read('hurt/samples.csv').replaceAll(',', ';')),
    ],
    ['samples.csv', () => truncateSync(space.path('hurt/samples.csv'), 2000)],
    [
      'samples.csv',
      () => space.write('hurt/samples.csv', space.read('hurt/samples.csv').replace('q2,', 'Q2,')),
    ],
    ['p_q.npy', () => truncateSync(space.path('hurt/p_q.npy'), 200)],
    ['results.json', () => truncateSync(space.path('hurt/results.json'), 200)],
  ])('names a damaged %s', async (file, hurt) => {
    await store('sound', {});
    cpSync(space.path('sound'), space.path('hurt'), { recursive: true });
    hurt();
    await expect(merge([space.path('hurt')], space.path('healed'))).rejects.toThrow(
      new RegExp(`${file} is (not as lehr wrote it|damaged)`),
    );
    expect(space.exists('healed')).toBe(false);
  });

  test('an array with tasks to come is merged so far, and says so ever after', async () => {
    await storeArray(
      'early',
      { ...base, model: { ...GLASS, samples: 4 } },
      { tasks: 4, over: 'samples' },
      3,
    );
    const { results } = await merge([space.path('early')], space.path('so-far'));
    expect(results).toMatchObject({ complete: false, samples: { length: 3 } });
    const analysis = JSON.parse((await space.lehr('analyze', 'so-far', '--json')).stdout);
    expect(analysis.complete).toBe(false);
    expect(analysis.warnings.join()).toMatch(/task-3 has no results yet/);
  });

  test('a job that is still going is merged and analysed as far as it has come', async () => {
    const method = {
      name: 'population-annealing',
      replicas: 2000,
      betas: [0, 0.1, 0.2, 0.3],
      sweeps: [1, 1, 1, 100_000_000],
    };
    space.write('live.toml', { seed: 1, model: GLASS, method, checkpoint: { every: '200ms' } });
    const live = space.start(['run', 'live.toml', '--out', 'live', '--ranks', 1]);
    const { model } = await storeRun(space.path('done'), {
      seed: 2,
      model: GLASS,
      method: { ...method, sweeps: 2 },
    });
    await until(
      () =>
        checkpointed(space, 'live') > 0 &&
        space.exists('live', 'results.json') &&
        space.json('live', 'results.json').temperatures.length === 3,
    );
    const merged = await space.lehr('merge', 'live', 'done', '--out', 'both');
    const { stdout } = await space.lehr('analyze', 'live', 'done', '--json', '--betas', '0.15');
    live.signalAll('SIGKILL');
    expect(merged.stderr).toMatch(/Some are unfinished/);
    expect(merged.stdout).toMatch(/beyond beta = 0.2 are left out/);
    expect(space.json('both', 'results.json')).toMatchObject({
      complete: false,
      temperatures: { length: 3 },
    });
    expect(JSON.parse(stdout).complete).toBe(false);
    expectRows(JSON.parse(stdout).datasets[0].curve, enumerate(model).at, {
      energy_per_spin: 0.005,
    });
  });
});
