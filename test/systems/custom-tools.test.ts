// What merge, analyze, report and export make of a custom model's runs.

import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, rmSync } from 'node:fs';
import { afterEach, beforeAll, describe, expect, test } from 'vitest';
import { analyse } from '../../dist/analysis/analyse.js';
import { merge } from '../../dist/analysis/merge.js';
import { readStudy } from '../../dist/analysis/study.js';
import { summaryOf } from '../../dist/cli/summary.js';
import { subjectsOf } from '../../dist/report/subject.js';
import { verdictOn } from '../../dist/report/verdict/verdict.js';
import { strayLabels, visit } from '../support/browser.js';
import { expectRefusal, workspace } from '../support/cli.js';
import { expectAgreement, need } from '../support/expectations.js';
import { storeRun } from '../support/stored-runs.js';

const space = workspace();
const NOTE = '<img src=x onerror=alert(1)> $x_1$';

const MODULES = {
  /** Free spins in random fields. Its fields have the Ising model's names, but not their formulas. */
  'fields.mjs': `
export const keys = { shape: 'round' };
export default function (_, { disorder }) {
  const h = Array.from({ length: 5 }, () => 1 + disorder.normal());
  const sweep = (s, beta, random) =>
    h.forEach((own, i) => (s[i] = random.uniform() * (1 + Math.exp(-2 * beta * own)) < 1 ? 1 : -1));
  return {
    sites: 5, state: new Int8Array(5), start: { beta: 0, logZ: 5 * Math.LN2 },
    initialise: (s, random) => sweep(s, 0, random), sweep,
    energy: (s) => -h.reduce((e, own, i) => e + own * s[i], 0),
    measure(s) {
      const m = s.reduce((a, b) => a + b) / 5;
      return { abs_magnetization: Math.abs(m), m2: m * m, m4: m ** 4, q2: s[0], constructor: s[1] };
    },
    derive: ({ m2, m4 }) => ({ susceptibility: 5 * m2, binder_m: 2 - m4 / m2 ** 2, xi_over_l: m4 }),
  };
}`,
  /** It has no weights, and so no specific heat. Its binder_m is 0.5 at β = 1 for every size. */
  'crossing.mjs': `
export const keys = { shape: [4, 4], note: '' };
export default function ({ shape: [side] }) {
  const sweep = (s, beta, random) => s.set([-1000 * beta, random.below(101), -7]);
  return {
    sites: side * side, state: new Int16Array(3), boltzmann: false, initialise() {}, sweep,
    energy: (s) => s[1] / 100,
    measure: (s, beta) => ({ time: beta * beta + s[1] / 100, noise: (s[1] - 50) / 500 }),
    derive: ({ noise }, beta) => ({ binder_m: 0.5 + Math.tanh((side * (1 - 1 / beta)) / 4) / 2 + noise }),
  };
}`,
  /** Every bit that is set is a defect. Sample 3 has one more, which nothing removes. */
  'defects.mjs': `
export const keys = { optimiser: 0 };
export default function ({ optimiser }, { disorder }) {
  const [stuck, h] = [Number(disorder.uniform() < 0.01), optimiser ? 30 : 1];
  const sweep = (s, beta, random) => {
    for (let i = 0; i < 6; i++) s[i] = random.uniform() * (1 + Math.exp(2 * beta)) < 1;
    s[6] = beta < 1 || !optimiser ? -Math.log(1 - random.uniform() * (1 - Math.exp(-beta - 1e-9))) / (beta + 1e-9) : h * random.normal();
  };
  return {
    sites: 6, state: new Float32Array(7), start: { beta: 0, logZ: 6 * Math.LN2 },
    initialise: (s, random) => sweep(s, 0, random), sweep,
    energy: (s) => s[6],
    measure: (s) => ({ height: s[6] }),
    describe: (s) => '<b>at\\n' + s[6],
    relaxed: { defects: (s) => stuck + s.subarray(0, 6).reduce((a, b) => a + b), kappa: () => 2 },
    ...(optimiser && { optimiserFrom: optimiser }),
  };
}`,
};

/** Each module leaves this file behind whenever it is loaded, or makes a model. */
const TRACE = 'was-run';

function forgetTrace(model) {
  expect(space.exists(TRACE)).toBe('module' in model);
  rmSync(space.path(TRACE), { force: true });
}

/** In this process, which is far quicker, but leaves no checkpoint. */
async function run(name, seed, model, method) {
  const module = model.module && { module: space.path(model.module) };
  await storeRun(space.path(name), { seed, model: { ...model, ...module }, method });
  forgetTrace(model);
}

/** A job of four samples, and its halves. */
async function runInSlices(name, model, method) {
  await run(name, 1, { ...model, samples: 4 }, method);
  for (const first of [0, 2])
    await run(`${name}-${first}`, 1, { ...model, samples: 2, first_sample: first }, method);
}

async function lehr(...words) {
  const { status, stdout, stderr } = await space.lehr(...words);
  expect(status, stderr).toBe(0);
  return stdout;
}

async function merged(out, ...names) {
  await merge(
    names.map((name) => space.path(name)),
    space.path(out),
  );
  return space.json(out, 'results.json');
}

async function judged(names, options) {
  const study = await readStudy(names.map((name) => space.path(name)));
  const analysis = await analyse(study, options);
  return { analysis, ...verdictOn(subjectsOf(study, analysis), analysis, study.warnings) };
}

const rowsOf = (name) => space.json(name, 'results.json').temperatures;
const weighted = (values, weights) =>
  values.reduce((total, value, k) => total + value * weights[k], 0) /
  weights.reduce((a, b) => a + b);

/** Matches the same data, but for rounding. */
function nearly(value) {
  if (typeof value === 'number') return expect.closeTo(value, 9);
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(nearly);
  return Object.fromEntries(Object.entries(value).map(([key, own]) => [key, nearly(own)]));
}

/** A copy of a run, with other results. */
function edited(from, to, edit) {
  cpSync(space.path(from), space.path(to), { recursive: true });
  const results = space.json(to, 'results.json');
  space.write(`${to}/results.json`, JSON.stringify({ ...results, ...edit }));
  return to;
}

beforeAll(() => {
  const trace = `fs.writeFileSync(${JSON.stringify(space.path(TRACE))}, '');`;
  for (const [name, text] of Object.entries(MODULES))
    space.write(
      name,
      `import fs from 'node:fs';${trace}${text.replace(/default function.*/, `$&${trace}`)}`,
    );
});

afterEach(() => expect(space.exists(TRACE), 'a module was run').toBe(false));

describe('a model with disorder', () => {
  const model = { module: 'fields.mjs' };
  const betas = [0, 0.1, 0.2, 0.3, 0.4];
  const annealing = { name: 'population-annealing', replicas: 1000, sweeps: 1, betas };
  const tempering = { name: 'parallel-tempering', sweeps: 1500, exchange_every: 1, lags: 4, betas };

  test.each([
    ['annealed', annealing],
    ['tempered', tempering],
  ])('%s in slices, it gives the whole job’s results and curves', async (name, method) => {
    await runInSlices(name, model, method);
    const whole = space.json(name, 'results.json');
    expect(await merged(`${name}-all`, `${name}-2`, `${name}-0`)).toEqual(nearly(whole));
    expect(space.read(`${name}-all`, 'samples.csv')).toBe(space.read(name, 'samples.csv'));

    // The merge stands alone, and `shape` need not be a lattice's.
    const { analysis } = await judged([`${name}-all`], { betas: [0.2] });
    expect(analysis.datasets).toMatchObject([{ name: 'fields.mjs', side: undefined, samples: 4 }]);
    for (const field of ['specific_heat', ...whole.observables])
      expect(analysis.datasets[0].curve[0][field], field).toEqual(
        nearly(whole.temperatures[2][field]),
      );
    expect(analysis.warnings).toEqual([]);
  });

  test('runs of one sample count by their Z in all its fields, whatever their names', async () => {
    await run('one', 2, model, annealing);
    await run('other', 3, model, { ...annealing, replicas: 3000 });
    const { observables, temperatures } = await merged('both', 'one', 'other');
    const parts = ['one', 'other'].map((name) => rowsOf(name).at(-1));
    const weights = parts.map(({ log_z }, k) => [1000, 3000][k] * Math.exp(log_z.mean));
    expect(observables).toHaveLength(8);
    for (const field of observables) {
      const means = parts.map((row) => row[field].mean);
      expect(temperatures.at(-1)[field].mean, field).toBeCloseTo(weighted(means, weights), 12);
    }
    const { grade, findings } = await judged(['both']);
    expect([grade, ...findings.map(({ problem }) => problem)]).toEqual([
      'good',
      expect.stringMatching(/^This is one sample of the disorder/),
    ]);
  });

  test('a run ends with the first few of its fields', () => {
    const summary = summaryOf(space.json('one', 'results.json'));
    expect(summary).toMatch(/^beta +E\/N +C\/N +ln Z +abs_magnetization +m2 +m4 +R\/rho_t\n/);
    expect(summary).toMatch(/^Best energy: \S+ \(\S+ per site\)$/m);
  });
});

describe('a model with no weights', () => {
  const model = { module: 'crossing.mjs', note: NOTE };
  const betas = { from: 0.7, to: 1.4, count: 8 };
  const method = { name: 'canonical', sweeps: 2000, measure_every: 1, lags: 3, betas };
  let printed;
  beforeAll(async () => {
    space.write('L4.toml', { seed: 1, model, method });
    printed = await lehr('run', 'L4.toml', '--out', 'L4', '--ranks', 1);
    forgetTrace(model);
    for (const seed of [2, 3]) await run(`L8-${seed}`, seed, { ...model, shape: [8, 8] }, method);
  });

  test('is merged with no specific heat and no best energy', async () => {
    const stdout = await lehr('merge', 'L8-2', 'L8-3', '--out', 'L8');
    for (const text of [stdout, printed]) {
      expect(text).toMatch(/^beta +E\/N +time +noise +binder_m +tau\(E\)\n/);
      expect(text).not.toMatch(/NaN|Best|Warning/);
    }
    const [a, b] = ['L8-2', 'L8-3'].map((name) => rowsOf(name)[0].binder_m.mean);
    expect(rowsOf('L8')[0].binder_m.mean).toBeCloseTo((a + b) / 2, 12);
    expect(space.read('L8', 'samples.csv').trim().split('\n')).toHaveLength(9);
  });

  test('has curves of its own fields, and its sizes cross where they should', async () => {
    const stdout = await lehr('analyze', 'L4', 'L8', '--betas', '0.95', '--out', 'found');
    expect(stdout).toMatch(
      /^L = 4: 1 sample; curve by interpolation\n +T +beta +E\/N +time +noise +binder_m\n/,
    );
    const { datasets, crossings, collapses, warnings } = space.json('found', 'analysis.json');
    expectAgreement(datasets[1].curve[0].time, 0.95 ** 2 + 0.5, 0.005);
    expect(crossings).toMatchObject([{ observable: 'binder_m', sides: [4, 8] }]);
    expectAgreement(crossings[0].temperature, 1, 0.005);
    expectAgreement(collapses[0].nu, 1, 0.03);
    expect(warnings).toEqual([]);
    expect(space.read('found', 'curves.csv')).toMatch(/^dataset,side,.*,time,time_error,/);
  });

  test('sizes with nothing to cross are not told to gather more data', async () => {
    const names = ['L4', 'L8-2'].map((name) =>
      edited(name, `${name}-bare`, { observables: ['time'] }),
    );
    const { grade, analysis } = await judged(names);
    expect(analysis.warnings).toEqual([
      expect.stringMatching(/^Sizes are not compared: .*binder_m/),
    ]);
    expect(grade).toBe('good');
  });

  test('its report has each field and its autocorrelation time, and its keys as text', async (context) => {
    expect(await lehr('report', 'L4', 'L8', '--out', 'sizes.html')).toMatch(/trusted\? Yes/);
    expect(readdirSync(space.path('sizes-figures'))).toEqual(
      expect.arrayContaining(
        [
          'model-time',
          'model-binder-m',
          'tau-time',
          'autocorrelation-noise',
          'crossing-binder-m',
        ].map((name) => `${name}.svg`),
      ),
    );
    const page = await visit(space.path('sizes.html'), context);
    const text = await page.textContent('body');
    expect(text).toContain(`module crossing.mjs, shape = [8, 8], note = "${NOTE}"64 sites`);
    expect(text).toContain('τint(E)τint(time)τint(noise)');
    expect(text).toContain('Energy per site');
    expect(text).not.toMatch(/spin(?!\.svg)|flip|NaN|undefined/);
    expect(await strayLabels(page)).toEqual([]);
  });

  test('its states and lags are exported', async (context) => {
    await lehr('export', 'L4', '--out', 'data', '--spins');
    expect(space.read('data', 'lags.csv')).toMatch(
      /^beta,temperature,lag,rho_energy,rho_energy_error,rho_time,rho_time_error,rho_noise,rho_noise_error\n/,
    );
    expect(space.read('data', 'best.csv')).toBe('sample,best_energy,equilibrated\n0,,true\n');
    const python = '/usr/bin/python3';
    need([python, '-c', 'import importlib.util as u; assert u.find_spec("numpy")'], context);
    const script = `
import numpy as np
s, r = np.load('states.npy'), np.genfromtxt('replicas.csv', delimiter=',', names=True)
assert s.dtype == np.int16 and s.shape == (16, 3) and (s[:, 2] == -7).all()
assert (s[:, 0] == np.trunc(-1000 * r['beta'])).all()`;
    const { status, stderr } = spawnSync(python, ['-c', script], { cwd: space.path('data') });
    expect(status, String(stderr)).toBe(0);
  });

  test('what cannot be done is refused', async () => {
    expectRefusal(
      await space.lehr('export', 'L4/job.toml', '--out', 'bonds'),
      /job.toml: a model with a kind or module has no Ising bonds/,
    );
    await expect(merged('no', 'L4', 'one')).rejects.toThrow(
      /the text of their model.module differs/,
    );
    const odd = edited('L4', 'odd', { observables: ['../time'] });
    await expect(judged([odd])).rejects.toThrow(/results.json is damaged/);
  });
});

describe('a model with defects', () => {
  const model = { module: 'defects.mjs' };
  const betas = { from: 0, to: 1.5, count: 16 };
  const method = { name: 'population-annealing', replicas: 2000, sweeps: 1, betas };

  test('slices give the whole job’s results, with its blanks and its missing sample', async () => {
    await runInSlices('relaxed', model, method);
    const { warnings, ...whole } = space.json('relaxed', 'results.json');
    expect(whole.samples.map(({ index }) => index)).toEqual([0, 1, 2]);
    expect(warnings).toEqual([expect.stringMatching(/^Defects remain in 1 of 4 samples \(3\)/)]);
    const { stderr } = await space.lehr('merge', 'relaxed-0', 'relaxed-2', '--out', 'relaxed-all');
    expect(stderr).toMatch(/^Merged 2 runs of 4 samples/);
    expect(space.json('relaxed-all', 'results.json')).toEqual({
      ...nearly(whole),
      warnings: [expect.stringMatching(/samples 2 to 3: Defects remain in 1 of 2 samples \(3\)/)],
    });
    const { findings } = await judged(['relaxed-all']);
    expect(findings.filter(({ level }) => level === 'bad')).toMatchObject([
      { problem: expect.stringMatching(/Defects remain/) },
    ]);
    const early = edited('relaxed', 'relaxed-early', { complete: false });
    expect((await judged([early])).grade).toBe('unfinished');
  });

  test('blank rows before the defects go are no fault', async () => {
    const { findings, analysis } = await judged(['relaxed-0'], { betas: [0.05, 1.25] });
    expect(findings.filter(({ level }) => level === 'bad')).toEqual([]);
    expect(analysis.warnings).toEqual([
      'defects.mjs: T = 20 is out of reach. The run has no thermal averages there.',
    ]);
    const [hot, cold] = analysis.datasets[0].curve;
    expect(hot.height.mean).toBeNaN();
    expectAgreement(cold.height, 1 / 1.25 - 1 / Math.expm1(1.25), 0.02);
  });

  test('an optimiser’s rows stay blank, and its few families raise no alarm', async () => {
    await run('small', 1, { ...model, optimiser: 1 }, method);
    await run('large', 2, { ...model, optimiser: 1 }, { ...method, replicas: 8000 });
    const results = await merged('optimised', 'small', 'large');
    const parts = ['small', 'large'].map(rowsOf);
    expect(results.temperatures.at(-1).diagnostics.families).toBeLessThan(50);
    expect(results.warnings).toEqual([
      expect.stringMatching(/^Only an optimiser from beta = 1 on/),
    ]);

    // Where only the larger run has averages, the merge has none.
    const known = (rows) => rows.map(({ height }) => height.mean !== null);
    expect(known(parts[1])).not.toEqual(known(parts[0]));
    expect(known(results.temperatures)).toEqual(known(parts[0]));
    for (const [k, row] of results.temperatures.entries()) {
      const shares = parts.map((rows) => rows[k].defect_free_share.mean);
      expect(row.defect_free_share.mean).toBeCloseTo(weighted(shares, [1, 4]), 12);
      expect(row.log_z.mean === null).toBe(row.height.mean === null);
    }
    expect(summaryOf(results)).not.toMatch(/NaN|null/);

    const verdict = await lehr('report', 'optimised', '--out', 'optimised.html');
    expect(verdict).toMatch(
      /With care\.\nCaution: Only an optimiser.*\nNote: There are no averages at \d+ temp/,
    );
    const html = space.read('optimised.html');
    expect(html).toContain('<code>&#60;b&#62;at</code><br>');
    expect(html).toContain('figure-defect-free-share');
  });
});

test('a built-in kind at one temperature: runs in different wells add to the specific heat', async () => {
  const model = { kind: 'two-well', k: 4, h: 2 };
  const method = { name: 'canonical', betas: [3], sweeps: 400, copies: 3, measure_every: 1 };
  for (const seed of [1, 2]) await run(`well-${seed}`, seed, model, method);
  const [row] = (await merged('wells', 'well-1', 'well-2')).temperatures;
  const [a, b] = ['well-1', 'well-2'].map((name) => rowsOf(name)[0]);
  const between = ((3 * (a.energy_per_spin.mean - b.energy_per_spin.mean)) / 2) ** 2;
  expect(row.specific_heat.mean).toBeCloseTo(
    (a.specific_heat.mean + b.specific_heat.mean) / 2 + between,
    9,
  );
  const { analysis, findings } = await judged(['wells']);
  expect(analysis.datasets[0].curve).toMatchObject([
    { beta: 3, deep_share: nearly(row.deep_share) },
  ]);
  expect(findings.map(({ problem }) => problem).join()).not.toMatch(/disorder|method.detail/);
});
