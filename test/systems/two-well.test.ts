import { describe, expect, test } from 'vitest';
import { expectAgreement, expectRows } from '../support/expectations.js';
import { runInProcess } from '../support/in-process.js';
import { sameBytesOfModel } from '../support/same-bytes.js';

const model = { kind: 'two-well', k: 16, h: 0.1 };
const betas = { from: 1, to: 5, count: 25 };

/** Machta and Ellis (2011), Eq. 9. */
function exact(beta) {
  const x = beta - 1;
  const share = 1 / (1 + Math.exp((-x * x * 0.1) / 2));
  return {
    deep_share: share,
    log_z: 8 * x * x + Math.log(Math.cosh((x * x * 0.1) / 4)),
    energy_per_spin: -x * (16 + 0.1 * (share - 0.5)),
  };
}

test('the formulas give the paper’s share, and its ln Z', () => {
  expect(exact(5).deep_share).toBeCloseTo(0.68997, 5);
  expect(exact(5).log_z).toBeCloseTo(8 * 16 + 0.077953, 5);
});

test.each([
  { name: 'population-annealing', replicas: 60_000, sweeps: 1 },
  { name: 'population-annealing', replicas: 8000, runs: 16, sweeps: 1, resampling: 'multinomial' },
  { name: 'parallel-tempering', sweeps: 12_000, warmup: 2000, copies: 8, exchange_every: 1 },
])('%o finds them', async (method) => {
  const run = await runInProcess({ seed: 1, model, method: { ...method, betas } });
  expectRows(run.temperatures, exact, { deep_share: 0.012, log_z: 0.08, energy_per_spin: 0.04 });
  expectAgreement(run.last.deep_share, 0.68997, 0.012);
  expect(run.warnings).toEqual([]);
});

test('chains with no swaps never leave their wells, and say so', async () => {
  const method = { name: 'canonical', betas: [5], sweeps: 20_000, copies: 8 };
  const { warnings } = await runInProcess({ seed: 1, model, method });
  expect(warnings).toEqual([expect.stringMatching(/stuck in different valleys/)]);
  const alone = await runInProcess({ seed: 1, model, method: { ...method, copies: 1 } });
  expect(alone.warnings).toEqual([expect.stringMatching(/^Never changed: deep_share/)]);
});

describe('one answer', () => {
  const method = { name: 'population-annealing', replicas: 10_000, sweeps: 4, betas };
  sameBytesOfModel({ model, method });
});
