import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { analyse } from '../../dist/analysis/analyse.js';
import { collapseOf } from '../../dist/analysis/collapse.js';
import { crossingOf } from '../../dist/analysis/crossings.js';
import { redrawn } from '../../dist/analysis/curve.js';
import { extrapolate } from '../../dist/analysis/extrapolation.js';
import { readStudy } from '../../dist/analysis/study.js';
import { packagePath } from '../../dist/base/package.js';
import { Stream } from '../../dist/random/streams.js';
import { MAIN, workspace } from '../support/cli.js';
import { CRITICAL_BETA, squareFerromagnet } from '../support/exact.js';
import { expectAgreement, expectRows } from '../support/expectations.js';
import { storeRun } from '../support/stored-runs.js';

const space = workspace();

async function analyseSizes(name, shapes, model, method, options = {}) {
  const roots = shapes.map((shape) => space.path(`${name}-${shape.join('x')}`));
  for (const [k, shape] of shapes.entries())
    await storeRun(roots[k], { seed: 1, model: { ...model, shape }, method });
  return analyse(await readStudy(roots), options);
}

test('the commands of docs/first-study.md find T_c and ν, and exact values between the temperatures', () => {
  const page = readFileSync(packagePath('docs/first-study.md'), 'utf8');
  const script = [...page.matchAll(/```sh\n(.*?)```/gs)].map(([, block]) => block).join('');
  mkdirSync(space.path('bin'));
  symlinkSync(MAIN, space.path('bin/lehr'));
  symlinkSync(packagePath('configs'), space.path('configs'));
  const env = { ...process.env, PATH: `${space.path('bin')}:${process.env.PATH}` };
  const { status, stderr } = spawnSync('bash', ['-ec', script], {
    cwd: space.path(),
    env,
    encoding: 'utf8',
  });
  expect(status, stderr).toBe(0);

  const { crossings, collapses, datasets, warnings } = space.json(
    'runs/study/analysis/analysis.json',
  );
  expect(warnings).toEqual([]);
  expect([crossings.length, collapses.length]).toEqual([6, 3]);
  for (const { mean, error } of [
    ...crossings.map((own) => own.temperature),
    ...collapses.map((own) => own.t_c),
  ]) {
    expect(Math.abs(mean * CRITICAL_BETA - 1)).toBeLessThan(0.005);
    expect(error).toBeLessThan(0.002);
  }
  for (const { nu } of collapses) {
    expect(Math.abs(nu.mean - 1)).toBeLessThan(0.1);
    expect(nu.error).toBeLessThan(0.02);
  }
  // Kaufman's products overflow beyond L = 16. The grid has 8 points to each temperature of the run.
  const between = datasets[0].curve.filter((_, k) => k % 8 === 4);
  expectRows(between, (beta) => squareFerromagnet(16, beta), {
    energy_per_spin: 0.0005,
    specific_heat: 0.004,
  });
  expect(space.read('runs/study/analysis/crossings.csv').split('\n')).toHaveLength(8);
  expect(space.read('runs/study/report.html')).toContain('<svg');
});

/** A made-up glass with T_c = 1.1 and ν = 2.5, whose curve may be off by a constant. */
function madeUp(side, error) {
  const betas = Array.from({ length: 81 }, (_, k) => 0.6 + k / 100);
  const values = betas.map((beta) => 0.6 - 0.3 * Math.tanh((1 / (1.1 * beta) - 1) * side ** 0.4));
  const errors = values.map(() => error);
  return {
    side,
    betas,
    values,
    errors,
    redraws: redrawn({ values, deviations: [errors] }, new Stream([side, 0])),
  };
}

test('a crossing and a collapse recover T_c and ν, with the errors that the slopes imply', () => {
  const sizes = [4, 8, 16].map((side) => madeUp(side, 0.002));
  const { temperature, value } = crossingOf('binder_q', sizes[0], sizes[2]);
  expect(temperature.mean).toBeCloseTo(1.1, 6);
  expect(value.mean).toBeCloseTo(0.6, 6);
  const slopes = (0.3 / 1.1) * (16 ** 0.4 - 4 ** 0.4);
  expect(temperature.error / ((0.002 * Math.SQRT2) / slopes)).toBeCloseTo(1, 0.7);

  const { t_c, nu, quality } = collapseOf('binder_q', sizes, 1.13, 0.5);
  expect([t_c.mean, nu.mean, quality]).toEqual([
    expect.closeTo(1.1, 4),
    expect.closeTo(2.5, 3),
    expect.closeTo(0, 4),
  ]);
  expect(t_c.error / temperature.error).toBeCloseTo(1, 0.3);
  expect(crossingOf('binder_q', madeUp(4, 0.05), madeUp(8, 0.05))).toBeUndefined();
});

test('a ring has no transition, and none is found', async () => {
  const method = {
    name: 'parallel-tempering',
    betas: { from: 0.2, to: 3, count: 12 },
    copies: 8,
    sweeps: 10_000,
  };
  const found = await analyseSizes('ring', [[8], [16]], { couplings: 'ferromagnetic' }, method);
  expect([...found.crossings, ...found.collapses]).toEqual([]);
  expect(found.warnings).toEqual([expect.stringMatching(/L = 8 and L = 16 show no crossing/)]);
  const mixed = await analyseSizes('mixed', [[8], [4, 4]], { couplings: 'ferromagnetic' }, method);
  expect(mixed.warnings).toEqual([expect.stringMatching(/differ in more than size/)]);
});

test('an extrapolation recovers a power law', () => {
  const points = [4, 6, 8, 12, 16].map((side) => ({
    side,
    energy_per_spin: { mean: -1.7 + 1.5 * side ** -2.8, error: 1e-4 },
  }));
  const fit = extrapolate(points, 2, true);
  expect([fit.energy_per_spin.mean, fit.amplitude.mean, fit.exponent.mean]).toEqual(
    [-1.7, 1.5, 2.8].map((x) => expect.closeTo(x, 5)),
  );
  expect(fit.degrees_of_freedom).toBe(2);
  expect(fit.energy_per_spin.error).toBeGreaterThan(0.5e-4);
  expect(fit.energy_per_spin.error).toBeLessThan(2e-4);
});

test('ground states of open Gaussian chains extrapolate to −⟨|J|⟩', async () => {
  const model = { couplings: 'gaussian', boundary: 'open', samples: 400 };
  const method = { name: 'simulated-annealing', replicas: 32, sweeps: 10 };
  const { ground_state: fit, warnings } = await analyseSizes(
    'chain',
    [[3], [6], [12]],
    model,
    method,
  );
  // Every bond can be satisfied, so e(L) = −√(2/π) (1 − 1/L).
  expectAgreement(fit.energy_per_spin, -Math.sqrt(2 / Math.PI), 0.015);
  expectAgreement(fit.amplitude, Math.sqrt(2 / Math.PI), 0.08);
  expect(warnings).toEqual([expect.stringMatching(/held at 1,/)]);
});
