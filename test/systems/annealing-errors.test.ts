// Whether the error bars of one run are honest.

import { expect, test } from 'vitest';
import { enumerate } from '../support/exact.js';
import { expectAgreement, mean, meanAndError } from '../support/expectations.js';
import { modelFrom, runInProcess } from '../support/in-process.js';

async function lastRows(seeds, model, method) {
  const rows = [];
  for (let seed = 1; seed <= seeds; seed++) {
    const values = { seed, model, method: { name: 'population-annealing', ...method } };
    rows.push((await runInProcess(values)).last);
  }
  return rows;
}

// With one sweep a step, relatives stay alike, and errors that ignored families would be too small.
test.each([
  ['±J', { shape: [4, 4], couplings: 'bimodal' }, {}],
  [
    'Gaussian with fields',
    { shape: [4, 4], couplings: 'gaussian', field: 0.1 },
    { resampling: 'multinomial' },
  ],
  ['Gaussian, in 16 runs', { shape: [4, 4], couplings: 'gaussian' }, { replicas: 250, runs: 16 }],
])(
  'over 300 seeds, about 68 in 100 one-sigma bars cover the exact value: %s',
  async (_, model, more) => {
    const method = { replicas: 4000, sweeps: 1, betas: { from: 0, to: 1.2, count: 9 }, ...more };
    const truth = enumerate(modelFrom(model)).at(1.2);
    const rows = await lastRows(300, model, method);
    for (const [name, value] of Object.entries(truth)) {
      const covered = mean(
        rows.map((row) => Number(Math.abs(row[name].mean - value) < row[name].error)),
      );
      // A share of 300 has a spread of 0.027.
      expect(Math.abs(covered - 0.68), `${name} covers ${covered}`).toBeLessThan(0.095);
    }
  },
);

/** Enough that a run carries no warning: with far fewer, it says that its error bars are too small. */
const REPLICAS = 24_000;

test('at L = 6, with large families, q² within a run is q² between independent runs', async () => {
  const model = { shape: [6, 6, 6], couplings: 'bimodal' };
  const method = {
    name: 'population-annealing',
    replicas: REPLICAS,
    sweeps: 1,
    betas: { from: 0, to: 1.2, count: 41 },
  };
  const runs = [];
  for (let seed = 1; seed <= 40; seed++) {
    let rows;
    const spy = (name, _, [half]) => {
      if (name === 'census') rows = half.shard().columns.spins.read(0, REPLICAS);
    };
    runs.push({ ...(await runInProcess({ seed, model, method }, { spy })).last, rows });
  }
  const q2 = (a, b, shift) => {
    const overlaps = Array.from({ length: REPLICAS - shift }, (_, k) => {
      let unlike = 0;
      for (let j = 0; j < 7; j++) {
        for (let x = a[7 * k + j] ^ b[7 * (k + shift) + j]; x; x &= x - 1) unlike++;
      }
      return (1 - unlike / 108) ** 2;
    });
    return mean(overlaps);
  };
  const within = meanAndError(runs.map((run) => run.q2.mean));
  const between = meanAndError(
    runs.slice(0, 20).map((run, k) => q2(run.rows, runs[k + 20].rows, 0)),
  );
  const siblings = mean(runs.map((run) => q2(run.rows, run.rows, 1)));

  expect(mean(runs.map((run) => run.diagnostics.rho_t))).toBeGreaterThan(100);
  expect(siblings).toBeGreaterThan(1.5 * between.mean);
  expectAgreement(
    { mean: within.mean, error: Math.hypot(within.error, between.error) },
    between.mean,
    0.015,
  );
  const quoted = Math.sqrt(mean(runs.map((run) => run.q2.error ** 2)));
  expect(Math.abs(Math.log(quoted / Math.sqrt(within.variance)))).toBeLessThan(0.4);
});
