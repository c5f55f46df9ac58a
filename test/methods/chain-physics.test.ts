import { describe, expect, test } from 'vitest';
import { CRITICAL_BETA, enumerate, squareFerromagnet } from '../support/exact.js';
import { expectAgreement, expectRows, mean, meanAndError } from '../support/expectations.js';
import { modelFrom, runInProcess } from '../support/in-process.js';

const temper = (model, method, seed = 1) =>
  runInProcess({ seed, model, method: { name: 'parallel-tempering', ...method } });

const LADDER = {
  betas: [0, 0.3, 0.6, 1, 1.5],
  sweeps: 9000,
  warmup: 400,
  exchange_every: 2,
  copies: 16,
};
const HOUDAYER = ['metropolis', 'houdayer'];
const BOUNDS = {
  energy_per_spin: 0.007,
  specific_heat: 0.015,
  log_z: 0.02,
  abs_magnetization: 0.004,
  susceptibility: 0.03,
  binder_m: 0.03,
  q2: 0.005,
  q4: 0.006,
  binder_q: 0.03,
  link_overlap: 0.005,
  chi_sg: 0.08,
  chi_sg_kmin: 0.03,
  p_q: 0.008,
};

function expectExact(rows, model, sample = 0, bounds = BOUNDS) {
  const exact = enumerate(modelFrom(model), sample);
  expectRows(rows, (beta) => ({ ...exact.at(beta), ...exact.moreAt(beta, model.shape) }), bounds);
  return exact;
}

describe.each([
  ['±J', { shape: [3, 4], couplings: 'bimodal' }],
  ['±J in a field', { shape: [3, 4], couplings: 'bimodal', field: 0.3 }],
  ['Gaussian', { shape: [2, 2, 3], couplings: 'gaussian' }],
  ['Gaussian in random fields', { shape: [3, 3], couplings: 'gaussian', random_field: 0.7 }],
])('%s against enumeration, at every temperature', (_, model) => {
  test.each([
    ['tempering', {}],
    ['tempering with Houdayer moves', { moves: HOUDAYER }],
  ])('%s', async (_, more) => {
    const found = await temper(model, { ...LADDER, ...more });
    const exact = expectExact(found.temperatures, model);
    expect(found.samples).toMatchObject([
      { best_energy: expect.closeTo(exact.ground, 10), equilibrated: true },
    ]);
    expect(found.warnings).toEqual([]);
  });
});

const GLASS = { shape: [3, 4], couplings: 'bimodal' };

test.each([
  [
    'canonical chains',
    { name: 'canonical', exchange_every: undefined, betas: [0, 0.3, 0.6], measure_every: 2 },
  ],
  ['heat bath on an odd number of copies', { moves: ['heat-bath'], copies: 17 }],
  ['sweeps that differ by temperature', { exchange_every: [1, 1, 2, 2, 3], sweeps: 13_500 }],
])('%s match enumeration', async (_, more) => {
  expectExact((await temper(GLASS, { ...LADDER, ...more })).temperatures, GLASS);
});

test('the correlation length matches enumeration', async () => {
  expectExact((await temper(GLASS, LADDER)).temperatures.slice(2), GLASS, 0, { xi_over_l: 0.01 });
});

test.each(['bimodal', 'gaussian'])(
  '%s samples that share words each match their own answer',
  async (couplings) => {
    const model = { shape: [3, 3], couplings, samples: 3, first_sample: 4095 };
    const method = { ...LADDER, copies: 6, sweeps: 48_000, moves: HOUDAYER };
    const found = await temper(model, method);
    const rowsOf = (sample) => found.sampleRows.filter((row) => row.sample === sample);
    const bounds = { energy_per_spin: 0.007, q2: 0.005, log_z: 0.02 };
    for (const sample of [4095, 4096, 4097]) expectExact(rowsOf(sample), model, sample, bounds);

    const cold = found.sampleRows.filter(({ beta }) => beta === 1.5);
    const [q2, q4] = ['q2', 'q4'].map((name) => meanAndError(cold.map((row) => row[name].mean)));
    expect(found.last.q2).toEqual({
      mean: expect.closeTo(q2.mean, 12),
      error: expect.closeTo(q2.error, 12),
    });
    expect(found.last.binder_q.mean).toBeCloseTo((3 - q4.mean / q2.mean ** 2) / 2, 12);

    const alone = await temper({ ...model, samples: 1, first_sample: 4097 }, method);
    expect(alone.sampleRows).toEqual(rowsOf(4097));
  },
);

test('the 32² ferromagnet matches Kaufman’s solution at T_c', async () => {
  const betas = [0.41, 0.425, CRITICAL_BETA];
  const found = await temper(
    { shape: [32, 32], couplings: 'ferromagnetic' },
    { betas, copies: 160, sweeps: 24_000, warmup: 8000 },
  );
  const truth = (beta) => ({
    ...squareFerromagnet(32, beta),
    log_z_difference: squareFerromagnet(32, beta).log_z - squareFerromagnet(32, betas[0]).log_z,
  });
  expectRows(found.temperatures, truth, {
    energy_per_spin: 0.001,
    specific_heat: 0.02,
    log_z_difference: 0.02,
  });
  expect(found.last.log_z).toBeUndefined();
});

test('temperatures whose energies do not overlap give no ratio of their Z', async () => {
  const betas = [0.1, 0.15, 0.44];
  const found = await temper(
    { shape: [16, 16], couplings: 'ferromagnetic' },
    { betas, sweeps: 20_000 },
  );
  const [, near, far] = found.temperatures;
  const [hot, warm] = betas.map((beta) => squareFerromagnet(16, beta).log_z);
  expectRows([near], () => ({ log_z_difference: warm - hot }), { log_z_difference: 0.05 });
  expect(far.log_z_difference.mean).toBeNaN();
});

test('over 500 seeds, about 68 in 100 one-sigma bars cover the exact value', async () => {
  const model = { shape: [3, 3], couplings: 'gaussian' };
  const exact = enumerate(modelFrom(model));
  const truth = { ...exact.at(1), ...exact.moreAt(1, model.shape) };
  const rows = [];
  for (let seed = 1; seed <= 500; seed++) {
    rows.push(
      (
        await temper(
          model,
          {
            betas: [0, 0.4, 1],
            sweeps: 900,
            warmup: 50,
            exchange_every: 1,
            copies: 8,
            detail: 'totals',
          },
          seed,
        )
      ).last,
    );
  }
  for (const name of [
    'energy_per_spin',
    'magnetization',
    'specific_heat',
    'log_z',
    'q2',
    'binder_q',
    'link_overlap',
  ]) {
    const covered = mean(
      rows.map((row) => Number(Math.abs(row[name].mean - truth[name]) < row[name].error)),
    );
    // A share of 500 has a spread of 0.021.
    expect(Math.abs(covered - 0.68), `${name} covers ${covered}`).toBeLessThan(0.075);
  }
});

test('the autocorrelation time of a free bond is the known one', async () => {
  // At β = 0 a spin flips with chance 15/16, so a bond has the correlation (7/8)^2t.
  const method = {
    name: 'canonical',
    betas: [0],
    sweeps: 20_000,
    measure_every: 1,
    warmup: 0,
    copies: 2,
  };
  const model = { shape: [2], boundary: 'open', couplings: 'bimodal', samples: 40 };
  const rho = (7 / 8) ** 2;
  const times = (await temper(model, method)).sampleRows.map(
    ({ diagnostics }) => diagnostics.tau_energy,
  );
  expectAgreement(meanAndError(times), 0.5 + rho / (1 - rho), 0.2);
});

describe('equilibration', () => {
  const model = { shape: [4, 4, 4], couplings: 'gaussian', samples: 400 };
  const temperatures = { from: 0.5, to: 2, count: 8, spacing: 'geometric' };

  test('the link overlap rises to meet Katzgraber’s identity', async () => {
    const { last, warnings } = await temper(model, {
      temperatures,
      sweeps: 3000,
      warmup: 1500,
      exchange_every: 5,
    });
    expectAgreement(last.link_identity, 0, 0.008);
    const early = last.log_bins.find(({ sweeps }) => sweeps === 30).link_identity;
    expect(early.mean).toBeLessThan(-10 * early.error);
    expect(warnings.join()).not.toMatch(/on average/);
  });

  test('a run that is far too short says so, and names its samples', async () => {
    const { warnings, samples } = await temper(model, { temperatures, sweeps: 60 });
    expect(warnings.join('\n')).toMatch(
      /Not equilibrated in 400 of 400 samples \(0, 1, 2, .*Raise method.sweeps/,
    );
    expect(warnings.join('\n')).toMatch(/round trip[^]*misses its identity/);
    expect(samples.some(({ equilibrated }) => equilibrated)).toBe(false);
  });

  test('so do cold canonical chains that are stuck', async () => {
    const { warnings } = await temper(
      { ...model, samples: 20 },
      { name: 'canonical', temperatures: [0.15], sweeps: 20_000 },
    );
    expect(warnings.join()).toMatch(/different valleys/);
  });

  test.each([
    [
      'a ladder whose hottest rung is frozen',
      { shape: [16, 16], couplings: 'ferromagnetic' },
      { temperatures: [1.5, 1.55, 1.6] },
      /signs of m and q/,
    ],
    [
      'one frozen copy',
      { shape: [12, 12], couplings: 'bimodal' },
      { temperatures: [0.01], copies: 1 },
      /never changed/,
    ],
  ])('so does %s', async (_, stuck, method, words) => {
    expect((await temper(stuck, { ...method, sweeps: 20_000 })).warnings.join()).toMatch(words);
  });

  test('short runs of independent measurements raise no alarm', async () => {
    const hot = { shape: [4, 4], couplings: 'bimodal', samples: 500 };
    const { samples } = await temper(hot, { temperatures: [5, 6, 7, 8, 9, 10], sweeps: 2000 });
    expect(samples.filter(({ equilibrated }) => !equilibrated).length).toBeLessThan(5);
  });

  test('Houdayer moves bring a 2D glass nearer to equilibrium in the same sweeps', async () => {
    const glass = { shape: [10, 10], couplings: 'gaussian', samples: 300 };
    const method = {
      temperatures: { from: 0.2, to: 1.5, count: 8 },
      exchange_every: 1,
      sweeps: 200,
      measure_every: 5,
    };
    const [plain, fast] = [
      await temper(glass, method),
      await temper(glass, { ...method, moves: HOUDAYER }),
    ].map(({ last }) => last.q2);
    expect(fast.mean - plain.mean).toBeGreaterThan(4 * Math.hypot(plain.error, fast.error));
  });
});
