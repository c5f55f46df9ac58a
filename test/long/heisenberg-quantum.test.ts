import { test } from 'vitest';
import { expectAgreement } from '../support/expectations.js';
import { runInProcess } from '../support/in-process.js';
import { expectExactAverages, jobWith } from '../support/quantum.js';

test('a periodic side of 2 has double bonds, and one of 1 has none', () =>
  expectExactAverages({ shape: [4, 1, 2] }, 16));

test('a long, cold chain has Bethe’s energy', async () => {
  const [side, beta] = [64, 128];
  const method = { betas: [beta], sweeps: 1100, warmup: 100, measure_every: 2 };
  const { last } = await runInProcess(jobWith({ shape: [side] }, method));
  // The leading correction for a ring's length is that of a conformal field theory with c = 1.
  const truth = 1 / 4 - Math.LN2 - Math.PI ** 2 / (12 * side ** 2);
  expectAgreement(last.energy_per_spin, truth, 5e-4);
});
