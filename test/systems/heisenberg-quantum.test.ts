import { describe, expect, test } from 'vitest';
import { exp, log } from '../../dist/base/math.js';
import { ModelRandom } from '../../dist/custom/random.js';
import { MODEL_KINDS } from '../../dist/kinds/index.js';
import { exactQuantum } from '../support/exact-quantum.js';
import { expectAgreement, expectRows } from '../support/expectations.js';
import { runInProcess } from '../support/in-process.js';
import { sameBytesOfModel } from '../support/same-bytes.js';

const kind = 'heisenberg-quantum';

function jobWith(model, method) {
  return { seed: 1, model: { kind, ...model }, method: { name: 'canonical', ...method } };
}

describe('against exact diagonalisation', () => {
  test('which knows the ground states of a pair and of a ring of four', () => {
    expect(exactQuantum({ shape: [2], boundary: 'open' })(40).energy_per_spin).toBeCloseTo(
      -3 / 8,
      9,
    );
    expect(exactQuantum({ shape: [4] })(40).energy_per_spin).toBeCloseTo(-2 / 4, 9);
  });

  test.each([
    [{ shape: [4] }, 8],
    [{ shape: [6] }, 8],
    [{ shape: [8] }, 8],
    // Its sublattices differ in size, so its ground state has a moment.
    [{ shape: [3, 3], boundary: 'open' }, 8],
    // A periodic side of 2 has double bonds, and one of 1 has none.
    [{ shape: [4, 1, 2] }, 16],
  ])('%j', async (model, copies) => {
    const method = { betas: [0, 0.5, 1.5, 4], sweeps: 10_100, warmup: 100, copies };
    const { temperatures } = await runInProcess(jobWith(model, { ...method, measure_every: 1 }));
    expect(temperatures).toHaveLength(4);
    expectRows(temperatures, exactQuantum(model), {
      energy_per_spin: 0.003,
      specific_heat: 0.04,
      uniform_susceptibility: 0.001,
      staggered_structure_factor: 0.002,
    });
    for (const row of temperatures) expect(row.log_z ?? row.log_z_difference ?? null).toBeNull();
  });

  test('a cold ring, where one sweep offers more operators than one Poisson draw can', async () => {
    const model = { shape: [8] };
    const method = { betas: [300], sweeps: 1100, warmup: 100, measure_every: 1, moves: ['loop'] };
    const { temperatures } = await runInProcess(jobWith(model, method));
    expectRows(temperatures, exactQuantum(model), {
      energy_per_spin: 0.001,
      staggered_structure_factor: 0.002,
    });
  });
});

test('a long, cold chain has Bethe’s energy', async () => {
  const [side, beta] = [64, 128];
  const method = { betas: [beta], sweeps: 1100, warmup: 100, measure_every: 2 };
  const { last } = await runInProcess(jobWith({ shape: [side] }, method));
  // The leading correction for a ring's length is that of a conformal field theory with c = 1.
  const truth = 1 / 4 - Math.LN2 - Math.PI ** 2 / (12 * side ** 2);
  expectAgreement(last.energy_per_spin, truth, 5e-4);
});

test('operators that outgrow their room are an error, and are never dropped', () => {
  const random = new ModelRandom().seek([1, 2], 0);
  const context = { disorder: random, coldest: 1, exp, log };
  const model = MODEL_KINDS[kind].create({ shape: [8], boundary: 'periodic' }, context);
  model.initialise(model.state, random);
  expect(() => model.sweep(model.state, 200, random)).toThrow(/overflow the room for 77\b/);
});

test.each([
  [{ shape: [4, 5] }, { betas: [1] }, /model\.shape has an odd periodic side.*"open"/],
  [{ shape: [4096, 4096] }, { betas: [1] }, /model\.shape has more than 4,194,304 sites/],
  [{ shape: [512, 512] }, { betas: [1000] }, /Raise the coldest temperature/],
  [{ shape: [4] }, { temperatures: [0] }, /T = 0/],
  [{ shape: [4] }, { name: 'parallel-tempering', betas: [1, 2] }, /canonical/],
])('%j under %j is refused', async (model, method, message) => {
  await expect(runInProcess(jobWith(model, { sweeps: 100, ...method }))).rejects.toThrow(message);
});

describe('one answer', () => {
  sameBytesOfModel(
    jobWith({ shape: [16, 16] }, { betas: [0, 1, 8], sweeps: 600, moves: ['loop'] }),
  );
});
