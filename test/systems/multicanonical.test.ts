import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { ReferenceEngine } from '../../dist/engine/backends/reference/reference-engine.js';
import { refuseUnfit } from '../../dist/job/model.js';
import { workspace } from '../support/cli.js';
import { CRITICAL_BETA, enumerate, squareFerromagnet } from '../support/exact.js';
import { expectAgreement, expectRows, mean } from '../support/expectations.js';
import { fingerprint, jobFrom, modelFrom, runInProcess } from '../support/in-process.js';

const NAME = 'multicanonical';
const walk = (model, method, layout = {}) =>
  runInProcess({ seed: 1, model, method: { name: NAME, ...method } }, layout);

const GLASS = { shape: [3, 4], couplings: 'bimodal' };
const WALK = { betas: [0, 0.3, 0.6, 1, 2.5], sweeps: 34_000, warmup: 2000, copies: 32 };
const BOUNDS = {
  energy_per_spin: 0.003,
  specific_heat: 0.006,
  log_z: 0.015,
  entropy_per_spin: 0.002,
  magnetization: 0.01,
  abs_magnetization: 0.003,
  susceptibility: 0.05,
  binder_m: 0.02,
  q2: 0.025,
  q4: 0.025,
  binder_q: 0.06,
};

/** ln g at a row's energy, by counting the states. */
function countedLogG({ energies }, { level_spacing, rows }, energy) {
  const gaps = rows.slice(1).map((row, k) => row.energy - rows[k].energy);
  const width = level_spacing ?? Math.min(...gaps);
  const count = energies.filter((own) => Math.abs(own - energy) < width / 2).length;
  return Math.log(level_spacing === null ? count / width : count);
}

describe('against enumeration', () => {
  test.each([
    ['±J', GLASS, {}, 4],
    [
      '±J, open, in a field, by heat bath',
      { ...GLASS, boundary: 'open', field: 0.5 },
      { moves: ['heat-bath'] },
      1,
    ],
    [
      '±J in a field of no common measure',
      { ...GLASS, field: Math.PI / 10 },
      { sweeps: 100_000 },
      null,
    ],
    [
      'Gaussian in random fields',
      { shape: [2, 2, 3], couplings: 'gaussian', random_field: 0.7 },
      { copies: 33 },
      null,
    ],
    [
      'Sherrington–Kirkpatrick',
      { lattice: 'complete', shape: [11], couplings: 'gaussian' },
      {},
      null,
    ],
  ])('%s', async (_, model, more, spacing) => {
    const found = await walk(model, { ...WALK, ...more });
    const exact = enumerate(found.model);
    expect(found.temperatures.map(({ beta }) => beta)).toEqual(WALK.betas);
    const truthAt = (beta) => ({ ...exact.at(beta), ...exact.moreAt(beta, model.shape) });
    expectRows(found.temperatures, truthAt, BOUNDS);
    expect(found.samples).toMatchObject([
      { best_energy: expect.closeTo(exact.ground, 10), equilibrated: true },
    ]);
    expect(found.samples[0].flatness).toBeGreaterThan(0.7);
    expect(found.warnings).toEqual([]);

    const density = found.density_of_states;
    expect(density.level_spacing).toBe(spacing);
    expect(density.rows.length).toBeGreaterThan(6);
    for (const { energy, log_g } of density.rows) {
      const bound = energy > -found.model.sites && energy < 0 ? 0.02 : 0.3;
      // There are some hundred rows in all, so each may be off by five of its error bars.
      const miss = Math.abs(log_g.mean - countedLogG(exact, density, energy));
      expect(log_g.error, `ln g at ${energy}`).toBeLessThan(bound);
      expect(miss, `ln g at ${energy}`).toBeLessThan(5 * log_g.error);
    }
  });

  test.each([2, 16])(
    'error bars of %i walkers cover the truth as often as they should',
    async (copies) => {
      const model = { shape: [3, 3], couplings: 'gaussian', samples: 100 };
      const method = { betas: [0.3, 1.2], sweeps: 1000 + 16_000 / copies, warmup: 1000, copies };
      const { sampleRows, temperatures } = await walk(model, method);
      const built = modelFrom(model);
      const truths = Array.from({ length: 100 }, (_, k) => enumerate(built, k));
      for (const name of ['energy_per_spin', 'log_z', 'q2']) {
        // An overlap is left out where partners met too seldom.
        const misses = sampleRows
          .map((row) => (row[name].mean - truths[row.sample].at(row.beta)[name]) / row[name].error)
          .filter((miss) => !Number.isNaN(miss));
        expect(misses.length, name).toBeGreaterThan(name === 'q2' ? 180 : 199);
        expect(Math.abs(mean(misses)), name).toBeLessThan(0.3);
        expect(Math.sqrt(mean(misses.map((z) => z * z))), name).toBeCloseTo(1, 0.4);
      }
      const average = mean(truths.map((truth) => truth.at(1.2).energy_per_spin));
      expect(temperatures[1].energy_per_spin.mean).toBeCloseTo(average, 2);
    },
  );
});

test('the example gives the exact specific heat of the 16² ferromagnet, from its density of states', async () => {
  const space = workspace();
  space.write('job.toml', readFileSync('configs/multicanonical.toml', 'utf8'));
  const { status, stdout } = await space.lehr('run', 'job.toml', '--out', 'run', '--ranks', 2);
  expect(status).toBe(0);
  expect(stdout).toMatch(/Round trips: [\d,]+, of \d+ sweeps.*\nDensity of states: .* at E = -512/);
  const { temperatures, density_of_states, warnings } = space.json('run', 'results.json');
  expect(warnings).toEqual([]);
  const bounds = { energy_per_spin: 0.0015, specific_heat: 0.008, log_z: 0.04 };
  expectRows(temperatures, (beta) => squareFerromagnet(16, beta), bounds);

  const [header, ...lines] = space.read('run', 'density_of_states.csv').trim().split('\n');
  expect(header).toBe('sample,energy,log_g,log_g_error');
  const rows = lines.map((line) => line.split(',').map(Number));
  expect(rows).toEqual(
    density_of_states.rows.map((r) => [0, r.energy, r.log_g.mean, r.log_g.error]),
  );
  const moment = (k) =>
    mean(rows.map(([, e, logG]) => e ** k * Math.exp(logG - CRITICAL_BETA * e)));
  const variance = moment(2) / moment(0) - (moment(1) / moment(0)) ** 2;
  const heat = {
    mean: (CRITICAL_BETA ** 2 * variance) / 256,
    error: temperatures[2].specific_heat.error,
  };
  expectAgreement(heat, 1.498705, 0.008, 'C/N from g(E)');
  // Two ground states, and 2 × 256 with one spin flipped.
  expectAgreement(density_of_states.rows[0].log_g, Math.log(2), 0.04);
  expectAgreement(density_of_states.rows[1].log_g, Math.log(512), 0.04);
});

test('the walk goes no lower than its coldest temperature needs', async () => {
  const model = { shape: [16, 16], couplings: 'ferromagnetic' };
  const found = await walk(model, { betas: [0.25], sweeps: 6000, copies: 4 });
  expectRows(found.temperatures, (beta) => squareFerromagnet(16, beta), { log_z: 0.1 });
  expect(found.samples[0].best_energy).toBeGreaterThan(-300);
});

describe('one answer', () => {
  const model = { shape: [3, 3], couplings: 'gaussian', field: 0.2, samples: 3 };
  const method = { betas: [0.2, 1.5], sweeps: 900, copies: 6, measure_every: 2 };

  test.each([
    ['on any ranks and slices', { ranks: 4, slice: 7 }],
    ['in plain TypeScript', { open: (system) => new ReferenceEngine(system) }],
  ])('%s', async (_, layout) => {
    expect(fingerprint(await walk(model, method, layout))).toBe(
      fingerprint(await walk(model, method)),
    );
  });

  test('from vectors, pairs and a walker alone, as in plain TypeScript', async () => {
    const [glass, crowd] = [
      { shape: [7, 10], couplings: 'bimodal' },
      { ...method, copies: 27, sweeps: 700 },
    ];
    const plainly = await walk(glass, crowd, { open: (system) => new ReferenceEngine(system) });
    expect(plainly.samples[0].round_trips).toBeGreaterThan(0);
    expect(fingerprint(await walk(glass, crowd))).toBe(fingerprint(plainly));
  });

  test('for a sample in any job', async () => {
    const whole = await walk(model, method);
    const part = await walk({ ...model, first_sample: 2, samples: 1 }, method);
    expect(part.sampleRows).toEqual(whole.sampleRows.slice(4));
    expect(part.densityRows).toEqual(whole.densityRows.filter(({ sample }) => sample === 2));
  });
});

test('a walk that is too short for its glass is reported', async () => {
  const model = { shape: [8, 8, 8], couplings: 'gaussian' };
  const found = await walk(model, { betas: [3], sweeps: 2000, copies: 4 });
  expect(found.samples[0].equilibrated).toBe(false);
  expect(found.warnings.join()).toMatch(/round trips.*under a tenth.*outweigh all others/);
  expect(found.last.q2.mean).toBeNaN();
});

test.each([
  [{ moves: ['wolff'] }, /must be "metropolis" or "heat-bath": other moves rely on Boltzmann/],
  [{ moves: ['metropolis', 'heat-bath'] }, /method.moves .*\["metropolis"\] or \["heat-bath"\]/],
  [{ sweeps: 100 }, /method.sweeps leaves too short a warm-up.*320 or more/],
])('%j is refused', (keys, message) => {
  const method = { name: NAME, betas: [0.2, 1], sweeps: 1000, ...keys };
  expect(() => jobFrom({ model: GLASS, method })).toThrow(message);
});

test('a temperature too cold for binned energies is refused; short of it, and on levels, it works', async () => {
  const binned = { ...GLASS, couplings: 'gaussian' };
  const check = (model, beta) =>
    refuseUnfit(jobFrom({ model, method: { name: NAME, betas: [1, beta], sweeps: 2000 } }));
  expect(() => check(binned, 1e6)).toThrow(/method.betas is too cold .* Keep beta below about/);
  for (const [model, beta] of [
    [binned, 1000],
    [GLASS, 1e6],
  ]) {
    check(model, beta);
    const found = await walk(model, { betas: [1, beta], sweeps: 2000 });
    const exact = enumerate(found.model).at(beta);
    expect(found.last.energy_per_spin.mean).toBeCloseTo(exact.energy_per_spin, 7);
    expectAgreement(found.last.log_z, exact.log_z, 0.1);
  }
});
