import { describe, expect, test } from 'vitest';
import { plannedSteps } from '../../dist/methods/ground-states/planner.js';
import { energyOf } from '../../dist/model/model.js';
import { enumerate } from '../support/exact.js';
import { expectAgreement } from '../support/expectations.js';
import { fingerprint, jobFrom, runInProcess } from '../support/in-process.js';

const search = (model, method, options) =>
  runInProcess({ seed: 1, model, method: { name: 'ground-state', ...method } }, options);
const leastOf = (model, sample = 0) =>
  enumerate(model, sample).energies.reduce((a, b) => Math.min(a, b));
const spinsOf = ({ best_state }) => Int8Array.from(best_state, (sign) => (sign === '+' ? 1 : -1));

describe.each(['genetic', 'annealing', 'A', 'B', 'C'])('variant %s', (variant) => {
  const model = {
    shape: [3, 4],
    couplings: 'gaussian',
    random_field: 0.5,
    samples: 5,
    first_sample: 4094,
  };
  const method = { variant, runs: 3, sweeps: variant === 'genetic' ? 16 : 9 };

  test('confirms the exact ground state of each sample', async () => {
    const found = await search(model, { ...method, confirm_sweeps: 16 });
    expect(found.samples).toHaveLength(5);
    for (const sample of found.samples) {
      expect(sample.best_energy).toBeCloseTo(leastOf(found.model, sample.index), 9);
      expect(energyOf(found.model, sample.index, spinsOf(sample))).toBe(sample.best_energy);
      expect(sample.confirmed).toBe(true);
    }
    expect(found.search.ended_by).toBe('confirmed');
  });

  test.each([
    ['samples', { ...model, shape: [6, 7] }, { rounds: 2 }],
    ['a target', { shape: [6, 6, 6], couplings: 'bimodal' }, { target: -370 }],
  ])('gives one answer on any ranks and slices, for %s', async (_, ...job) => {
    const run = async (options) =>
      fingerprint(await search(job[0], { ...method, ...job[1] }, options));
    const expected = await run({});
    for (const ranks of [2, 7]) expect(await run({ ranks, slice: 3 })).toBe(expected);
  });
});

// Romá et al. (2009), Tables 3 to 6.
test.each([
  [[4, 4], 'balanced', -1.3114],
  [[5, 5], 'gaussian', -1.2826],
  [[3, 3, 3], 'balanced', -1.6717],
  [[3, 3, 3], 'gaussian', -1.6204],
])('the mean ground-state energy of %j, %s, is as published', async (shape, couplings, energy) => {
  const { search: found } = await search(
    { shape, couplings, samples: 1500 },
    { variant: 'annealing', runs: 128, sweeps: 1 },
  );
  expectAgreement(found.energy_per_spin, energy, 0.005);
});

test('breeding finds the ground state of a plane that annealing alone misses', async () => {
  // An open strip of width 4 is solved exactly by a transfer matrix.
  const model = { shape: [4, 300], boundary: 'open', couplings: 'gaussian' };
  const bred = await search(model, { sweeps: 16, rounds: 1 });
  const annealed = await search(model, { variant: 'annealing', runs: 512, sweeps: 16, rounds: 1 });
  const { ends } = bred.model;
  const rows = Array.from({ length: 300 }, () => []);
  bred.model
    .couplings(0)
    .forEach((J, k) => rows[ends[2 * k + 1] >> 2].push([ends[2 * k], ends[2 * k + 1], J]));
  const patterns = [...Array(16).keys()];
  const least = rows.reduce(
    (before, bonds, y) =>
      patterns.map((own) =>
        Math.min(
          ...patterns.map((last) => {
            const spin = (site) => 1 - 2 * (((site >> 2 === y ? own : last) >> (site % 4)) & 1);
            return bonds.reduce(
              (energy, [i, j, J]) => energy - J * spin(i) * spin(j),
              before[last],
            );
          }),
        ),
      ),
    Array(16).fill(0),
  );
  expect(bred.samples[0].best_energy).toBeCloseTo(Math.min(...least), 8);
  expect(annealed.samples[0].best_energy).toBeGreaterThan(Math.min(...least) + 1);
  expect(annealed.warnings.join()).toMatch(/Only one run reached/);
});

test('a ladder does better with many swaps than with one, and both do better than chance', async () => {
  const model = { shape: [4, 4, 4], couplings: 'gaussian' };
  const [one, many] = await Promise.all(
    ['B', 'C'].map(
      async (variant) =>
        (await search(model, { variant, runs: 1000, sweeps: 40, rounds: 1 })).search.rounds[0]
          .success_probability,
    ),
  );
  expect(one.mean).toBeGreaterThan(0.1);
  expect(many.mean - one.mean).toBeGreaterThan(3 * Math.hypot(one.error, many.error));
});

test('the planner follows the published fit', () => {
  const { model } = jobFrom({
    model: { shape: [6, 6, 6], couplings: 'balanced' },
    method: { name: 'ground-state' },
  });
  // At L = 6, a thousand steps on 20 temperatures succeed for 97.3% of the samples.
  expect(plannedSteps(model, 20, 0.973) / 1000).toBeCloseTo(1, 1);
  expect(plannedSteps({ ...model, field: 1 }, 20, 0.9)).toBeUndefined();
});

describe('simulated annealing', () => {
  const model = { shape: [3, 3], couplings: 'gaussian' };
  const anneal = (method, options) =>
    runInProcess(
      { seed: 1, model, method: { name: 'simulated-annealing', replicas: 20_001, ...method } },
      options,
    );

  test('that is slow has thermal energies, and succeeds as often as the ground state is occupied', async () => {
    const found = await anneal({ betas: [1e-9, 0.6], sweeps: 100 });
    const energies = [...enumerate(found.model).energies];
    const weights = energies.map((energy) => Math.exp(-0.6 * energy));
    const average = (value) =>
      weights.reduce((all, w, k) => all + w * value(energies[k]), 0) /
      weights.reduce((a, b) => a + b);
    expectAgreement(
      found.last.energy_per_spin,
      average((energy) => energy / 9),
      0.003,
    );

    // A replica has two chances: one look at each temperature.
    const cold = average((energy) => Number(energy < leastOf(found.model) + 1e-9));
    const [round] = found.search.rounds;
    expectAgreement(round.success_probability, 1 - (1 - cold) * (1 - 2 / 512), 0.004);
    expect(round.sweeps_to_solution).toBeCloseTo(
      (200 * Math.log(0.01)) / Math.log(1 - round.success_probability.mean),
      6,
    );
  });

  test('sees minima that come and go between temperatures', async () => {
    const chance = async (check_every) =>
      (await anneal({ betas: [0.6], sweeps: 100, check_every })).search.rounds[0]
        .success_probability.mean;
    expect(await chance(1)).toBeGreaterThan(0.9);
    expect(await chance(100)).toBeLessThan(0.3);
  });

  test('gives one answer on any ranks and slices', async () => {
    const method = { replicas: 1531, sweeps: 5, check_every: 2 };
    expect(fingerprint(await anneal(method, { ranks: 4, slice: 2 }))).toBe(
      fingerprint(await anneal(method)),
    );
  });
});

test("population annealing's g0 is the exact share of the ground state, and what Z predicts", async () => {
  const method = {
    name: 'population-annealing',
    replicas: 300_000,
    runs: 2,
    sweeps: 3,
    betas: { from: 0, to: 2, count: 21 },
  };
  const { samples, model } = await runInProcess({
    seed: 1,
    model: { shape: [4, 4], couplings: 'gaussian' },
    method,
  });
  const least = leastOf(model);
  const exact =
    2 / enumerate(model).energies.reduce((z, energy) => z + Math.exp(-2 * (energy - least)), 0);
  expect(Math.abs(samples[0].g0 / exact - 1)).toBeLessThan(0.02);
  expect(Math.abs(samples[0].g0_predicted / exact - 1)).toBeLessThan(0.02);
});

describe('the walk over bonds', () => {
  const model = { shape: [7], boundary: 'open', couplings: 'gaussian' };
  const walk = (method, options) =>
    runInProcess(
      { seed: 1, model, method: { name: 'ground-state-tail', population: 2, ...method } },
      options,
    );

  test('finds the far tail of a chain, whose ground-state energy is -Σ|J|', async () => {
    const { tail, warnings } = await walk({ steps: 4000, pilot: 5000, depth: 1e-5 });
    // The density of a sum of six half-normal numbers, by convolution on a grid.
    const step = 0.01;
    const one = Array.from(
      { length: 800 },
      (_, k) => step * Math.sqrt(2 / Math.PI) * Math.exp(-(((k + 0.5) * step) ** 2) / 2),
    );
    let masses = one;
    for (let bond = 1; bond < 6; bond++) {
      const next = Array(masses.length + one.length).fill(0);
      masses.forEach((a, i) => one.forEach((b, j) => (next[i + j] += a * b)));
      masses = next;
    }
    const within = ({ from, to }) =>
      masses.reduce(
        (all, mass, k) =>
          all +
          (mass *
            Math.max(0, Math.min(to, -(k + 2.5) * step) - Math.max(from, -(k + 3.5) * step))) /
            step,
        0,
      );

    // The high tail is not guided.
    const well = tail.bins.filter((bin) => within(bin) > (bin.to < tail.guide.mu ? 1e-6 : 0.01));
    for (const bin of well)
      expectAgreement(bin.probability, within(bin), 0.25 * within(bin), `from ${bin.from}`);
    expect(within(well[0])).toBeLessThan(2e-5);
    expectAgreement(tail.energy, -6 * Math.sqrt(2 / Math.PI), 0.05);
    expect(warnings).toEqual([]);
  });

  test('gives one answer on any ranks and slices, and warns that it is short', async () => {
    const method = { steps: 30, pilot: 100, walkers: 20 };
    const whole = await walk(method);
    expect(fingerprint(await walk(method, { ranks: 3, slice: 4 }))).toBe(fingerprint(whole));
    expect(whole.warnings.join()).toMatch(/Raise method.steps/);
  });
});
