// A user's module: the manual's example against enumeration, the parts of the interface, and faults.

import { existsSync, readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { run } from '../../dist/api/index.js';
import { ModelRandom } from '../../dist/custom/random.js';
import { expectRefusal, workspace } from '../support/cli.js';
import { expectAgreement, expectRows } from '../support/expectations.js';
import { fingerprint, runInProcess } from '../support/in-process.js';
import { blocksOf } from '../support/manual.js';

const space = workspace();
let modules = 0;

function moduleOf(text) {
  const name = `model-${modules++}.js`;
  space.write(name, text);
  return space.path(name);
}

/** Eight free spins, each with the energy 0 or its own random gap. `more` adds keys, or replaces them. */
const gaps = (more = '') => `export const keys = { count: 8 };
export default ({ count }, { disorder, exp, log, coldest }) => {
  const gap = Array.from({ length: count }, () => 0.5 + disorder.uniform());
  const sweep = (s, beta, random) => gap.forEach((g, i) => (s[i] = random.uniform() * (1 + exp(beta * g)) < 1));
  const up = (s) => s.reduce((a, b) => a + b);
  return {
    sites: count, state: new Uint8Array(count), start: { beta: 0, logZ: count * log(2) },
    initialise: (s, random) => sweep(s, 0, random), sweep,
    energy: (s) => gap.reduce((total, g, i) => total + g * s[i], 0),
    measure: (s) => ({ up: up(s), first_gap: gap[0] }),
    ${more}
  };
};`;

const annealing = { name: 'population-annealing', replicas: 500, sweeps: 2, betas: [0, 0.5, 1] };
const tempering = { name: 'parallel-tempering', sweeps: 400, betas: [0, 0.5, 1] };
const inProcess = (text, method, model = {}, options = undefined) =>
  runInProcess({ seed: 1, model: { module: moduleOf(text), ...model }, method }, options);

describe('the manual’s Blume–Capel model', () => {
  const [{ code }] = blocksOf('docs/custom-models.md');

  function exact(beta) {
    const sums = [0, 0, 0, 0, 0, 0];
    for (let state = 0; state < 3 ** 9; state++) {
      const at = (x, y) => (Math.floor(state / 3 ** ((x % 3) + 3 * (y % 3))) % 3) - 1;
      let [energy, m, empty] = [0, 0, 0];
      for (let x = 0; x < 3; x++)
        for (let y = 0; y < 3; y++) {
          energy += 0.5 * at(x, y) ** 2 - at(x, y) * (at(x + 1, y) + at(x, y + 1));
          m += at(x, y) / 9;
          empty += (at(x, y) === 0) / 9;
        }
      const values = [1, energy, energy ** 2, m ** 2, m ** 4, empty];
      values.forEach((value, k) => (sums[k] += value * Math.exp(-beta * energy)));
    }
    const [, e, e2, m2, m4, vacancies] = sums.map((sum) => sum / sums[0]);
    return {
      energy_per_spin: e / 9,
      specific_heat: (beta ** 2 * (e2 - e * e)) / 9,
      log_z: Math.log(sums[0]),
      vacancies,
      binder_m: (3 - m4 / m2 ** 2) / 2,
    };
  }

  test.each([
    { name: 'population-annealing', replicas: 20_000, sweeps: 3 },
    { name: 'population-annealing', replicas: 2500, sweeps: 3, runs: 8 },
    { name: 'parallel-tempering', sweeps: 20_000, copies: 4, exchange_every: 2 },
    { name: 'canonical', sweeps: 20_000, copies: 4, measure_every: 2 },
  ])('matches enumeration under %o', async (method) => {
    const betas = [0, 0.2, 0.4, 0.6, 0.8];
    const found = await inProcess(
      code,
      { ...method, betas },
      { shape: [3, 3], crystal_field: 0.5 },
    );
    expectRows(found.temperatures, exact, {
      energy_per_spin: 0.01,
      specific_heat: 0.025,
      log_z: 0.025,
      vacancies: 0.003,
      binder_m: 0.03,
    });
    expect(found.warnings).toEqual([]);
  });
});

test('its generator is xoshiro128++, and no two slots, passes or uses share a stream', () => {
  const random = new ModelRandom();
  random.words.set([1, 2, 3, 4]);
  const words = [0, 1, 2, 3].map(() => random.next() >>> 0);
  expect(words).toEqual([641, 1573767, 3222811527, 3517856514]);
  const places = [[0], [1], [2], [1, 1], [1, 2 ** 32], [1, 0, 1], [1, 0, 2 ** 32]];
  expect(new Set(places.map((place) => random.seek([1, 2], ...place).uniform())).size).toBe(7);
});

describe.each([
  {
    ...annealing,
    runs: 2,
    resampling: 'nearest-integer',
    betas: { from: 0.2, to: 2, overlap: 0.8 },
  },
  { ...annealing, betas: { from: 0, to: 2, families: 0.3, steps: 6 } },
  { ...tempering, distribute: 'temperatures', exchange_every: [2, 4, 1], copies: 3, lags: 4 },
  { ...tempering, tune: 'acceptance', tune_samples: 1, tune_sweeps: 100, exchange_every: 1 },
])('samples with moves of their own, under %o', (method) => {
  const module = moduleOf(
    gaps(`moves: { one: (s, beta, random) => { const i = random.below(count); s[i] = random.uniform() * (1 + exp(beta * gap[i])) < 1; } },
    derive: ({ up, energy }) => ({ ratio: energy / up }), describe: (s) => s.join(''),`),
  );
  const moves = [
    { name: 'one', times: 3 },
    { name: 'sweep', every: 3 },
  ];
  const job = { seed: 2, model: { module, samples: 3, count: 5 }, method: { ...method, moves } };

  test('give the same bytes on other ranks, in other slices, and through a checkpoint', async () => {
    const whole = fingerprint(await runInProcess(job));
    const resume = await runInProcess(job, { ranks: 3, slice: 1, stopAt: 0.6 });
    expect(resume.share).toBeLessThan(1);
    expect(fingerprint(await runInProcess(job, { ranks: 4, resume }))).toBe(whole);
  });

  test('each have their own disorder, and the same numbers in a job by themselves', async () => {
    const { sampleRows } = await runInProcess(job);
    expect(new Set(sampleRows.map((row) => row.first_gap.mean.toFixed(9))).size).toBe(3);
    const alone = await runInProcess({
      ...job,
      model: { ...job.model, samples: 1, first_sample: 2 },
    });
    expect(alone.sampleRows).toEqual(sampleRows.filter(({ sample }) => sample === 2));
  });
});

describe('a relaxed constraint', () => {
  // Eight equal gaps of −1, and a defect for each of the first four spins that is up.
  const text = (more = '') => `export default (_, { exp, log }) => {
    const kappa = (beta) => 2 * beta;
    const sweep = (s, beta, random) => s.forEach((_, i) => (s[i] = random.uniform() * (1 + exp(beta * ((i < 4) * kappa(beta) - 1))) < 1));
    const sum = (s) => s.reduce((a, b) => a + b);
    return {
      sites: 8, state: new Uint8Array(8), start: { beta: 0, logZ: 8 * log(2) }, sweep,
      initialise: (s, random) => sweep(s, 0, random), energy: (s) => -sum(s),
      measure: (s) => ({ up: sum(s) }), degeneracy: 1, describe: (s) => s.join(''),
      relaxed: { kappa, defects: (s) => sum(s.subarray(0, 4)) }, ${more}
    };
  };`;
  const method = { ...annealing, betas: { from: 0, to: 1.5, count: 7 } };
  const exact = (beta) => ({
    log_z: 4 * Math.log(1 + Math.exp(beta)),
    up: 4 / (1 + Math.exp(-beta)),
    energy_per_spin: -0.5 / (1 + Math.exp(-beta)),
    defect_free_share: (1 + Math.exp(beta - 2 * beta * beta)) ** -4,
  });

  test.each([{ replicas: 30_000 }, { replicas: 2000, runs: 16 }])(
    'counts only the states with no defects, with %o',
    async (size) => {
      const found = await inProcess(text(), { ...method, ...size }, {}, { ranks: 2 });
      const bounds = { log_z: 0.04, up: 0.04, energy_per_spin: 0.005, defect_free_share: 0.005 };
      expectRows(found.temperatures, exact, bounds);
      expect(found.samples).toMatchObject([{ best_energy: -4, best_state: '00001111' }]);
      expect(found.samples[0].g0).toBeCloseTo((1 + Math.exp(-1.5)) ** -4, 1.5);
      expect(found.last.kappa).toBe(3);
    },
  );

  test('gives no averages from too few of them, and says so', async () => {
    const { last, warnings } = await inProcess(text(), { ...method, betas: [0, 0.1] });
    expect(last.up).toEqual({ mean: NaN, error: NaN });
    expectAgreement(last.defect_free_share, exact(0.1).defect_free_share, 0.02);
    expect(warnings).toEqual([expect.stringMatching(/^Defects remain: too few unrelated/)]);
  });

  test('gives none from many that have one founder', async () => {
    const frozen = `export default (_, { log }) => ({
      sites: 1, state: new Float64Array(1), start: { beta: 0, logZ: 0 }, sweep() {}, energy: () => 0,
      initialise: (s, random) => (s[0] = random.uniform()), measure: (s) => ({ x: s[0] }),
      relaxed: { kappa: () => 3, defects: (s) => Number(s[0] > 2e-4) },
    });`;
    const { last, warnings } = await inProcess(frozen, { ...method, replicas: 20_000 });
    expect(last.defect_free_share.mean).toBeGreaterThan(100 / 20_000);
    expect(last.x.mean).toBeNaN();
    expect(warnings).toContainEqual(expect.stringMatching(/^Defects remain/));
  });

  test('gives none from where its moves only optimise', async () => {
    const found = await inProcess(text('optimiserFrom: 1'), { ...method, replicas: 5000 });
    for (const { beta, log_z, up, energy_per_spin, specific_heat } of found.temperatures)
      for (const { mean } of [log_z, up, energy_per_spin, specific_heat])
        expect(Number.isNaN(mean), `at ${beta}`).toBe(beta >= 1);
    expect(found.samples).toMatchObject([{ best_energy: -4, g0_predicted: undefined }]);
    expect(found.warnings).toEqual([expect.stringMatching(/^Only an optimiser from beta = 1 on/)]);
  });
});

test.each([
  [{ kind: 'two-well', k: 4 }, 1, 5],
  [{ kind: 'two-well', k: 4 }, 2, 6],
  [{ shape: [4, 4], couplings: 'gaussian' }, 0, 3],
])('the schedule by families loses them at an even rate, for %o', async (model, from, to) => {
  const betas = { from, to, families: 0.2, steps: 20 };
  const method = { ...annealing, replicas: 8000, betas };
  const { temperatures } = await runInProcess({ seed: 1, model, method });
  expect(temperatures.length).toBeGreaterThan(8);
  expect(temperatures.at(-1).beta).toBe(to);
  // The last step is cut short at the end of the schedule.
  temperatures.slice(0, -1).forEach(({ diagnostics }, step) => {
    expect(
      Math.abs(
        Math.log((diagnostics.rho_s / temperatures[0].diagnostics.rho_s) * 0.2 ** (step / 20)),
      ),
    ).toBeLessThan(0.06);
  });
});

test('an exception ends the job with one message, and a mended module goes on from the checkpoint', async () => {
  const sound = gaps();
  const faulty = gaps(`sweep(s, beta, random) {
    if (beta > 0.7) throw new RangeError('too\\ncold');
    sweep(s, beta, random); },`);
  const method = { ...annealing, betas: { from: 0, to: 1, count: 11 } };
  space.write('job.toml', {
    seed: 1,
    model: { module: 'm.js' },
    method,
    checkpoint: { every: '1ms' },
  });
  space.write('m.js', faulty);
  const failed = await space.lehr('run', 'job.toml', '--out', 'out', '--ranks', 2);
  expect(failed.status).toBe(1);
  expect(failed.stderr.match(/.*cold.*/g)).toEqual([
    expect.stringMatching(
      /m\.js:12: the model’s sweep failed at beta = 0.8: RangeError: too cold\.$/,
    ),
  ]);
  expect(failed.stderr).not.toMatch(/^\s+at /m);
  expect(space.generations('out')).not.toEqual([]);

  space.write('m.js', sound);
  const before = space.snapshot('out');
  const refused = await space.lehr('run', 'job.toml', '--out', 'out');
  expectRefusal(refused, /had another text/);
  expect(space.snapshot('out')).toEqual(before);
  const [, amends] = /--set (model.amends=\S+)/.exec(refused.stderr);
  space.write('m.js', sound.replace('({ up:', '({ one: 1, up:'));
  expectRefusal(
    await space.lehr('run', 'job.toml', '--out', 'out', '--set', amends),
    /cannot amend/,
  );
  expectRefusal(await space.lehr('resume', 'out', '--set', amends), /its own copy/);
  space.write('m.js', sound);
  const mended = await space.finish('job.toml', 'out', '--set', amends);
  expect(space.json('out', 'run.json').restarts[0].from_progress).toBeGreaterThan(0);
  expect(mended).toBe(await space.finish('job.toml', 'whole'));
  expect(await space.finish('job.toml', 'out')).toBe(mended);
  space.write('m.js', `${sound}\n// edited again`);
  expectRefusal(
    await space.lehr('run', 'job.toml', '--out', 'out', '--set', amends),
    /another text/,
  );
  expect(readdirSync(space.path('out')).filter((name) => name.endsWith('.mjs'))).toHaveLength(2);
});

test.each([
  ['export default function (', {}, /model-\d+.js:1: the model cannot be loaded: SyntaxError/],
  ['module.exports = () => ({});', {}, /cannot be loaded: .*with export default/],
  ['import "./helper.js";', {}, /A model is one file/],
  ['await 1;', {}, /await outside any function/],
  ['export const sweep = 1;', {}, /does not make a model/],
  ['export default () => {\n null.x; };', {}, /js:2: the model’s set-up failed: TypeError/],
  ['export default async () => ({});', {}, /must not be async/],
  ['export const keys = { samples: 2 }; export default () => 0;', {}, /one of lehr’s own/],
  ['export const keys = { a: null }; export default () => 0;', {}, /default of the key "a"/],
  [gaps(), { model: { cont: 3 } }, /unknown key "model.cont". Did you mean "count"/],
  [gaps(), { model: { count: '3' } }, /model.count is "3", but must be a number/],
  [gaps(), { model: { kind: 'two-well' } }, /cannot stand beside model.kind/],
  [gaps(), { model: { module: 'none.js' } }, /none.js: cannot read the model/],
  [gaps('initialize() {}'), {}, /unknown key "initialize". Did you mean "initialise"/],
  [gaps('state: [0, 0]'), {}, /state must be a typed array/],
  [gaps('async sweep() {}'), {}, /sweep must be a function, and not async/],
  [gaps('energy() {}'), {}, /energy failed .*is undefined, but must be a finite number/],
  [gaps('measure: () => ({ "a,b": 1 })'), {}, /rename "a,b"/],
  [gaps('measure: () => ({ log_z: 1 })'), {}, /rename "log_z": lehr has a field/],
  [gaps('derive: () => ({ up: 1 })'), {}, /rename "up"/],
  [gaps('measure: () => ({ x: Math.random() })'), {}, /measure failed.*calls Math.random/],
  [
    gaps().replace('disorder.uniform', 'Math.random'),
    {},
    /js:3: the model’s set-up failed.*Math.random/,
  ],
  [
    `const j = Math.random(); ${gaps()}`,
    {},
    /js:1: the model cannot be loaded: it calls Math.random/,
  ],
  [gaps('energy: (s, beta) => beta'), {}, /differs between two calls or two betas/],
  [gaps('measure: () => ({ one: true })'), {}, /one is true, but must be a finite number/],
  [gaps('derive: ({ upp }) => ({ x: upp })'), {}, /mean of "upp", but has only energy, up/],
  [gaps('relaxed: { defects: () => -1, kappa: () => 1 }'), {}, /is -1, but must be 0 or more/],
  [gaps('sweep(s) { s[0] = gap[0]++; }'), {}, /sweep gave two results/],
  [gaps('start: undefined'), {}, /has no start/],
  [gaps('start: { beta: 0.2, logZ: 0 }'), {}, /begins at beta = 0, but .* starts at beta = 0.2/],
  [gaps('boltzmann: false'), {}, /cannot be resampled/],
  [gaps('boltzmann: false'), { method: tempering }, /cannot be swapped/],
  [gaps('optimiserFrom: 1'), { method: tempering }, /only optimise/],
  [gaps(), { method: { ...annealing, moves: ['swep'] } }, /"swep".*Did you mean "sweep"/],
  [gaps(), { method: { name: 'quench' } }, /for Ising models only. Use one of "population-an/],
  [gaps().replace('disorder.uniform()', '1'), { model: { samples: 2 } }, /no disorder to draw/],
  ['', { model: { module: undefined, kind: 'two-wells' } }, /Did you mean "two-well"/],
])('bad input %# is refused, and nothing is written', async (text, { model, method }, pattern) => {
  const config = { model: { module: moduleOf(text), ...model }, method: method ?? annealing };
  await expect(run(config, { out: space.path('refused') })).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(pattern),
  });
  expect(existsSync(space.path('refused'))).toBe(false);
});

test('a value that is not finite is a fault, not a result', async () => {
  const text = gaps('measure: (s, beta) => ({ up: 1 / (1 - beta) })');
  await expect(inProcess(text, annealing)).rejects.toThrow(/beta = 1: up is Infinity/);
});
