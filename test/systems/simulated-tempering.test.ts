import { readFileSync } from 'node:fs';
import { parse } from 'smol-toml';
import { describe, expect, test } from 'vitest';
import { HEAD, RecordLayout } from '../../dist/methods/chains/record.js';
import { enumerate } from '../support/exact.js';
import { expectRows, mean, meanAndError } from '../support/expectations.js';
import { fingerprint, jobFrom, modelFrom, runInProcess } from '../support/in-process.js';

const NAME = 'simulated-tempering';
const temper = (model, method, seed = 1, layout = {}) =>
  runInProcess({ seed, model, method: { name: NAME, ...method } }, layout);

const GLASS = { shape: [3, 4], couplings: 'bimodal' };
const WALK = { betas: { from: 0, to: 1.5, count: 5 }, sweeps: 9000, warmup: 1000, copies: 128 };
const BOUNDS = {
  energy_per_spin: 0.004,
  specific_heat: 0.008,
  log_z: 0.015,
  abs_magnetization: 0.003,
  susceptibility: 0.02,
  q2: 0.005,
  q4: 0.006,
  binder_q: 0.03,
  link_overlap: 0.005,
  chi_sg_kmin: 0.03,
  p_q: 0.008,
};

function truthOf(model, sample = 0) {
  const exact = enumerate(modelFrom(model), sample);
  return (beta) => ({ ...exact.at(beta), ...exact.moreAt(beta, model.shape) });
}

describe('against enumeration', () => {
  test.each([
    ['±J', GLASS, {}],
    [
      '±J in a field, with Houdayer moves',
      { ...GLASS, field: 0.3 },
      { moves: ['heat-bath', 'houdayer'] },
    ],
    ['Gaussian in random fields', { shape: [3, 3], couplings: 'gaussian', random_field: 0.7 }, {}],
  ])('%s', async (_, model, more) => {
    const found = await temper(model, { ...WALK, ...more });
    expectRows(found.temperatures, truthOf(model), BOUNDS);
    expect(found.samples).toMatchObject([
      { best_energy: expect.closeTo(enumerate(modelFrom(model)).ground, 10), equilibrated: true },
    ]);
    expect(found.warnings).toEqual([]);

    // The tuning has met its aims: equal visits, and equal stays.
    const diagnostics = found.temperatures.map((row) => row.diagnostics);
    for (const { visit_share } of diagnostics) expect(visit_share).toBeCloseTo(0.2, 1.3);
    const rates = diagnostics.slice(0, -1).map(({ swap_rate }) => swap_rate);
    const leaving = diagnostics.map((_, k) => mean(rates.slice(Math.max(0, k - 1), k + 1)));
    expect(Math.max(...leaving) / Math.min(...leaving)).toBeLessThan(1.15);
  });

  test('one replica alone keeps a list of temperatures as it stands', async () => {
    const betas = [0, 0.4, 1];
    const found = await temper(GLASS, { betas, sweeps: 30_000, warmup: 2000, copies: 1 });
    expect(found.temperatures.map(({ beta }) => beta)).toEqual(betas);
    expect(found.tuned).toBeUndefined();
    expectRows(found.temperatures, truthOf(GLASS), { energy_per_spin: 0.015, log_z: 0.06 });
  });

  test('error bars cover the truth as often as they should', async () => {
    const model = { shape: [3, 3], couplings: 'gaussian', samples: 100 };
    const method = { betas: [0.2, 0.6, 1.4], sweeps: 6000, warmup: 1000, detail: 'totals' };
    const { sampleRows } = await temper(model, method);
    const truths = Array.from({ length: 100 }, (_, k) => enumerate(modelFrom(model), k));
    for (const name of ['energy_per_spin', 'q2']) {
      const misses = sampleRows.map(
        (row) => (row[name].mean - truths[row.sample].at(row.beta)[name]) / row[name].error,
      );
      expect(Math.abs(mean(misses)), name).toBeLessThan(0.25);
      expect(Math.sqrt(mean(misses.map((z) => z * z))), name).toBeCloseTo(1, 0.5);
    }
  });
});

test('a round trip on a ladder with no barriers takes as long as a free random walk’s', async () => {
  // Every move within the ladder is taken, so a trip over M rungs takes 2 M (M − 1) steps.
  const betas = [0, 1e-6, 2e-6, 3e-6];
  const found = await temper(GLASS, { betas, sweeps: 8000, copies: 128, exchange_every: 2 });
  expect(found.samples[0].round_trip_sweeps / (2 * 24)).toBeCloseTo(1, 1.3);
});

test('the example gives Kerler and Rehberg’s means at L = 4', async () => {
  const found = await runInProcess(parse(readFileSync('configs/kerler-rehberg.toml', 'utf8')));
  const coldest = found.sampleRows.filter(({ beta }) => beta === 3.5);
  for (const [values, theirs, theirError] of [
    [found.samples.map((sample) => sample.round_trip_sweeps), 97, 13],
    [found.samples.map((sample) => sample.best_energy / 16), -1.33, 0.07],
    [coldest.map(({ q2 }) => q2.mean), 0.64, 0.09],
    [coldest.map(({ q4 }) => q4.mean), 0.54, 0.1],
    [coldest.map(({ binder_q }) => binder_q.mean), 0.81, 0.08],
  ]) {
    const ours = meanAndError(values);
    expect(ours.error).toBeLessThan(theirError / 2);
    expect(Math.abs(ours.mean - theirs)).toBeLessThan(2 * Math.hypot(ours.error, theirError));
  }
  expect(found.warnings).toEqual([]);
});

describe('one answer', () => {
  const model = { ...GLASS, samples: 3 };
  const method = { betas: { from: 0.2, to: 1.5, count: 3 }, sweeps: 300, copies: 96 };

  test('on any ranks and slices, in the arrays too', async () => {
    const whole = await temper(model, method);
    const cut = await temper(model, method, 1, { ranks: 4, slice: 7 });
    expect(fingerprint(cut)).toBe(fingerprint(whole));
  });

  test('for a sample in any job, and one ladder for any seed', async () => {
    const whole = await temper(model, method);
    const part = await temper({ ...model, first_sample: 1, samples: 2 }, method);
    expect(part.sampleRows).toEqual(whole.sampleRows.slice(3));
    expect((await temper(model, method, 2)).tuned).toEqual(whole.tuned);
  });
});

test('the sums by energy hold every visit of all crews', async () => {
  const model = { shape: [6, 6], couplings: 'gaussian' };
  const found = await temper(model, { betas: [0.3, 0.5], sweeps: 2000, copies: 128 });
  const { byEnergy, width } = new RecordLayout('full', 36);
  const all = new Float64Array(new Uint8Array(found.files.series[1]).buffer);
  found.temperatures.forEach((row, rung) => {
    const record = all.subarray(rung * width, (rung + 1) * width);
    let [count, energy] = [0, 0];
    for (let cell = 0; cell < byEnergy.blocks * 64; cell++) {
      const [n, sum] = record.subarray(byEnergy.at + 6 * cell);
      if (n > 0) expect(Math.floor(sum / n / record[HEAD.energy_width])).toBe((cell % 64) - 32);
      [count, energy] = [count + n, energy + sum];
    }
    expect(count).toBeCloseTo(128 * 1000 * row.diagnostics.visit_share, 6);
    expect((record[HEAD.origin] + energy / count) / 36).toBeCloseTo(row.energy_per_spin.mean, 9);
  });
});

test('a ladder that walkers cannot climb is reported', async () => {
  const model = { shape: [16, 16], couplings: 'bimodal' };
  const found = await temper(model, { betas: [0.1, 3], sweeps: 1000 });
  expect(found.samples[0].equilibrated).toBe(false);
  expect(found.warnings.join()).toMatch(/fewer than 20 round trips.*under a tenth of its share/);
});

test.each([
  [{ copies: 3 }, /method.copies must be 1 or even/],
  [{ betas: [1] }, /method.betas needs two values/],
  [{ sweeps: 40 }, /method.sweeps leaves too short a warm-up.*64 or more/],
  [{ warmup: 1000 }, /method.warmup is 1000, and must be less/],
  [{ copies: 1, moves: ['metropolis', 'houdayer'] }, /2 or more for Houdayer/],
  [{ tune_sweeps: 10 }, /has no use unless temperatures move/],
])('%j is refused', (keys, message) => {
  const method = { name: NAME, betas: [0.2, 1], sweeps: 1000, ...keys };
  expect(() => jobFrom({ model: GLASS, method })).toThrow(message);
});
