import { describe, expect, test } from 'vitest';
import { exp, log } from '../../dist/base/math.js';
import { ModelRandom } from '../../dist/custom/random.js';
import { MODEL_KINDS } from '../../dist/kinds/index.js';
import { exactQuantum } from '../support/exact-quantum.js';
import { expectRows } from '../support/expectations.js';
import { runInProcess } from '../support/in-process.js';
import { expectExactAverages, jobWith } from '../support/quantum.js';
import { sameBytesOfModel } from '../support/same-bytes.js';

describe('against exact diagonalisation', () => {
  test('which knows the ground states of a pair and of a ring of four', () => {
    expect(exactQuantum({ shape: [2], boundary: 'open' })(40).energy_per_spin).toBeCloseTo(
      -3 / 8,
      9,
    );
    expect(exactQuantum({ shape: [4] })(40).energy_per_spin).toBeCloseTo(-2 / 4, 9);
  });

  test.each([
    { shape: [4] },
    { shape: [6] },
    { shape: [8] },
    // Its sublattices differ in size, so its ground state has a moment.
    { shape: [3, 3], boundary: 'open' },
  ])('%j', (model) => expectExactAverages(model, 8));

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

test('operators that outgrow their room are an error, and are never dropped', () => {
  const random = new ModelRandom().seek([1, 2], 0);
  const context = { disorder: random, coldest: 1, exp, log };
  const model = MODEL_KINDS['heisenberg-quantum'].create(
    { shape: [8], boundary: 'periodic' },
    context,
  );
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
    jobWith({ shape: [16, 16] }, { betas: [0, 1, 8], sweeps: 400, moves: ['loop'] }),
  );
});
