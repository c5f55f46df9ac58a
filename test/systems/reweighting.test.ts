import { describe, expect, test } from 'vitest';
import { analyse } from '../../dist/analysis/analyse.js';
import { readStudy } from '../../dist/analysis/study.js';
import { expectRefusal, workspace } from '../support/cli.js';
import { CRITICAL_BETA, enumerate, squareFerromagnet } from '../support/exact.js';
import { expectAgreement, expectRows, mean } from '../support/expectations.js';
import { storeRun } from '../support/stored-runs.js';

const space = workspace();
let runs = 0;

async function analysed(model, method, betas = undefined, seeds = [1]) {
  const stored = [];
  for (const seed of seeds)
    stored.push(await storeRun(space.path(String(runs++)), { seed, model, method }));
  const { datasets, warnings } = await analyse(await readStudy(stored.map(({ root }) => root)), {
    betas,
  });
  return { ...datasets[0], warnings, model: stored[0].model };
}

const FERROMAGNET = { shape: [16, 16], couplings: 'ferromagnetic' };
const GLASS = { shape: [4, 4], couplings: 'gaussian' };
const kaufman = (beta) => squareFerromagnet(16, beta);
const between = [0.385, 0.415, CRITICAL_BETA, 0.485];
const ladder = [0.37, 0.4, 0.43, 0.47, 0.5];

describe('between the temperatures of a run', () => {
  test.each([
    { name: 'parallel-tempering', betas: ladder, copies: 32, sweeps: 40_000, warmup: 2000 },
    {
      name: 'simulated-tempering',
      betas: ladder,
      copies: 64,
      sweeps: 30_000,
      warmup: 4000,
      exchange_every: 10,
    },
    { name: 'population-annealing', betas: ladder, replicas: 150_000, sweeps: 30 },
  ])('$name gives the ferromagnet’s exact energy and specific heat', async (method) => {
    const { curve, curve_by } = await analysed(FERROMAGNET, method, between);
    expect(curve_by).toBe('multiple-histogram');
    expect(curve.map(({ beta }) => beta)).toEqual(between);
    expectRows(curve, kaufman, { energy_per_spin: 0.0015, specific_heat: 0.012 });
  });

  test('one histogram reaches a little way, and no further', async () => {
    const method = { name: 'canonical', betas: [0.44], copies: 64, sweeps: 40_000, warmup: 2000 };
    const { curve, curve_by, warnings } = await analysed(FERROMAGNET, method, [0.42, 0.46, 0.54]);
    expect(curve_by).toBe('single-histogram');
    expectRows(curve.slice(0, 2), kaufman, { energy_per_spin: 0.002, specific_heat: 0.012 });
    expect(curve[2].energy_per_spin.mean).toBeNaN();
    expect(warnings).toEqual([expect.stringMatching(/T = 1\.852 is out of reach/)]);
  });

  test('histograms that do not overlap are not bridged, and a frozen one is not warmed', async () => {
    const method = { name: 'canonical', betas: [0.1, 0.44], copies: 32, sweeps: 10_000 };
    const { curve } = await analysed(FERROMAGNET, method, [0.11, 0.27, 0.43]);
    expectRows([curve[0], curve[2]], kaufman, { energy_per_spin: 0.005 });
    expect([curve[1].energy_per_spin.mean, curve[2].log_z_difference.mean]).toEqual([NaN, NaN]);
    const frozen = await analysed(
      { ...FERROMAGNET, shape: [3, 3] },
      { ...method, betas: [3] },
      [1],
    );
    expect(frozen.warnings).toEqual([expect.stringMatching(/T = 1 is out of reach/)]);
  });

  test.each([
    {
      name: 'parallel-tempering',
      betas: [0, 0.4, 0.8, 1.3],
      copies: 64,
      sweeps: 30_000,
      warmup: 1000,
    },
    {
      name: 'population-annealing',
      betas: [0, 0.4, 0.8, 1.3],
      replicas: 50_000,
      runs: 2,
      overlap_pairs: 50_000,
    },
  ])('two merged runs of $name give all observables of a glass in a field', async (method) => {
    const { curve, model } = await analysed(
      { ...GLASS, field: 0.3 },
      method,
      [0.2, 0.6, 1.05],
      [1, 2],
    );
    const exact = enumerate(model);
    const truthAt = (beta) => ({
      ...exact.at(beta),
      ...exact.moreAt(beta, GLASS.shape),
      log_z_difference: exact.at(beta).log_z - 16 * Math.LN2,
    });
    // prettier-ignore
    expectRows(curve, truthAt, {
      energy_per_spin: 0.001, specific_heat: 0.002, log_z_difference: 0.01, abs_magnetization: 0.001,
      susceptibility: 0.002, binder_m: 0.01, q2: 0.002, binder_q: 0.015, xi_over_l: 0.006,
    });
  });

  test('an interpolation owns up to its error, and bridges no wide gap', async () => {
    const method = {
      name: 'multicanonical',
      betas: [0.3, 0.36, 0.42, 0.48, 0.54, 1],
      sweeps: 20_000,
    };
    const { curve, curve_by } = await analysed(
      { ...FERROMAGNET, shape: [8, 8] },
      method,
      [0.39, 0.45, 0.51, 0.75],
    );
    expect(curve_by).toBe('interpolation');
    expectRows(curve.slice(0, 3), (beta) => squareFerromagnet(8, beta), {
      energy_per_spin: 0.02,
      specific_heat: 0.1,
    });
    expect(curve[3].specific_heat.mean).toBeNaN();
  });

  test('a row at T = 0 is passed over', async () => {
    const method = { name: 'canonical', temperatures: [2, 1.5, 0], copies: 32, sweeps: 10_000 };
    const { curve, model } = await analysed(GLASS, method, undefined, [1, 2]);
    expect([curve[0].temperature, curve.at(-1).temperature]).toEqual([2, 1.5]);
    expectRows([curve[15]], enumerate(model).at, { energy_per_spin: 0.002 });
  });

  test('error bars cover as they should', async () => {
    const method = {
      name: 'parallel-tempering',
      betas: [0.3, 0.7, 1.2],
      copies: 4,
      sweeps: 3000,
      warmup: 400,
    };
    const scores = { energy_per_spin: [], q2: [] };
    let truth;
    for (let seed = 1; seed <= 60; seed++) {
      const { curve, model } = await analysed(GLASS, method, [0.95], [seed]);
      truth ??= enumerate(model).at(0.95);
      for (const name in scores)
        scores[name].push((curve[0][name].mean - truth[name]) / curve[0][name].error);
    }
    for (const own of Object.values(scores)) {
      const spread = Math.sqrt(mean(own.map((z) => z * z)));
      expect(spread).toBeGreaterThan(0.75);
      expect(spread).toBeLessThan(1.45);
    }
  });

  test.each([
    ['totals', 'multiple-histogram', [0.3, 0.7, 1.2]],
    ['minimal', 'interpolation', [0.3, 0.5, 0.7, 0.85, 1.05, 1.2]],
  ])('samples are averaged one by one, with detail %s', async (detail, way, betas) => {
    const method = {
      name: 'parallel-tempering',
      betas,
      copies: 16,
      sweeps: 20_000,
      warmup: 1000,
      detail,
    };
    const found = await analysed({ ...GLASS, shape: [3, 4], samples: 12 }, method, [0.95]);
    expect(found.curve_by).toBe(way);
    expect(found.warnings).toHaveLength(way === 'interpolation' ? 1 : 0);
    const truths = Array.from({ length: 12 }, (_, k) => enumerate(found.model, k).at(0.95));
    const average = (name) => mean(truths.map((truth) => truth[name]));
    // Over these very samples only thermal noise is left, which is far below the error bar.
    const [{ energy_per_spin, specific_heat, binder_q }] = found.curve;
    expect(energy_per_spin.mean).toBeCloseTo(average('energy_per_spin'), 2.7);
    expect(specific_heat.mean).toBeCloseTo(average('specific_heat'), 2.4);
    expect(binder_q.mean).toBeCloseTo((3 - average('q4') / average('q2') ** 2) / 2, 2);
    const scatter = mean(
      truths.map((own) => (own.energy_per_spin - average('energy_per_spin')) ** 2),
    );
    expect(energy_per_spin.error / Math.sqrt(scatter / 11)).toBeCloseTo(1, 1);
  });
});

describe('the density of states', () => {
  test('counts the levels of the 4 × 4 ferromagnet', async () => {
    const method = {
      name: 'population-annealing',
      betas: { from: 0, to: 0.6, count: 7 },
      replicas: 100_000,
    };
    const { density_of_states: found, model } = await analysed(
      { ...FERROMAGNET, shape: [4, 4] },
      method,
    );
    const { energies } = enumerate(model);
    expect(found).toMatchObject({ level_spacing: 4, absolute: true });
    const rows = found.rows.filter(({ energy }) => energy <= 8);
    expect(rows.map(({ energy }) => energy)).toEqual([-32, -24, -20, -16, -12, -8, -4, 0, 4, 8]);
    for (const { energy, log_g } of rows)
      expectAgreement(
        log_g,
        Math.log(energies.filter((own) => own === energy).length),
        0.015,
        `E = ${energy}`,
      );
  });

  test('follows a long ring, whose bins hold many levels', async () => {
    const sites = 2000;
    const method = {
      name: 'parallel-tempering',
      betas: { from: 0, to: 0.2, count: 7 },
      copies: 32,
      sweeps: 20_000,
      warmup: 100,
      exchange_every: 2,
    };
    const { density_of_states: found } = await analysed({ ...FERROMAGNET, shape: [sites] }, method);
    // g = 2 C(N, walls), by Stirling's series, which also holds between the levels.
    const logFactorial = (n) => n * Math.log(n) - n + Math.log(2 * Math.PI * n) / 2 + 1 / (12 * n);
    const rows = found.rows.filter(({ energy }) => energy > -420 && energy < 20);
    expect(rows.length).toBeGreaterThan(20);
    expect(rows.length).toBeLessThan(60);
    for (const { energy, log_g } of rows) {
      const walls = (energy + sites) / 2;
      const truth =
        Math.LN2 + logFactorial(sites) - logFactorial(walls) - logFactorial(sites - walls);
      expectAgreement(log_g, truth, 0.015, `E = ${energy}`);
    }
  });
});

test.each([
  [['nowhere'], /nowhere is not a run directory/],
  [['.', '--temperatures', '2.2,hot'], /--temperatures is "2.2,hot", but must be/],
  [['.', '--temperatures', '1:2'], /from:to:count/],
  [['.', '--window', '-1'], /--window/],
])('lehr analyze %j is refused', async (words, message) => {
  expectRefusal(await space.lehr('analyze', ...words), message);
});
