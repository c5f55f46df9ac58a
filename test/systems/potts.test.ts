import { describe, expect, test } from 'vitest';
import { exactPotts } from '../support/exact-lattices.js';
import { expectRows } from '../support/expectations.js';
import { jobFrom, runInProcess } from '../support/in-process.js';
import { sameBytesOfModel } from '../support/same-bytes.js';

const kind = 'potts';
const SQUARE = { kind, q: 3, shape: [3, 3] };
const MODELS = {
  'a square lattice': SQUARE,
  'an open triangular lattice': {
    kind,
    q: 4,
    lattice: 'triangular',
    shape: [2, 3],
    boundary: 'open',
  },
  'an Ising ladder with double bonds': { kind, q: 2, shape: [2, 1, 3] },
  'a complete graph': { kind, q: 7, lattice: 'complete', shape: [4] },
};
const MOVES = ['heat-bath', 'swendsen-wang', 'wolff'];
const BOUNDS = {
  energy_per_spin: 0.008,
  specific_heat: 0.03,
  abs_magnetization: 0.005,
  m2: 0.006,
  m4: 0.006,
  susceptibility: 0.02,
  binder_m: 0.02,
};
const square = exactPotts(SQUARE);

describe.each(Object.entries(MODELS))('%s matches enumeration', (_, model) => {
  const exact = model === SQUARE ? square : exactPotts(model);
  // With an even number of clusters in a sweep, β = 0 shows whether Wolff's move keeps a parity.
  test.each(MOVES)('by %s alone', async (name) => {
    const method = {
      name: 'canonical',
      betas: [0, 0.5, 1.1],
      copies: 8,
      moves: [{ name, times: 2 }],
    };
    const length = { sweeps: 4100, warmup: 100, measure_every: 1 };
    const { temperatures } = await runInProcess({
      seed: 1,
      model,
      method: { ...method, ...length },
    });
    expectRows(temperatures, exact, BOUNDS);
  });
});

test('annealing matches enumeration, with ln Z', async () => {
  const betas = { from: 0, to: 1.5, count: 7 };
  const method = { name: 'population-annealing', replicas: 20_000, sweeps: 3, betas };
  const { temperatures } = await runInProcess({ seed: 1, model: SQUARE, method });
  expectRows(temperatures, square, { ...BOUNDS, log_z: 0.03 });
});

test('tempering matches enumeration, with ln Z', async () => {
  const betas = { from: 0, to: 1.5, count: 6 };
  const method = {
    name: 'parallel-tempering',
    betas,
    copies: 8,
    sweeps: 4100,
    warmup: 100,
    exchange_every: 1,
  };
  const { temperatures } = await runInProcess({ seed: 1, model: SQUARE, method });
  expectRows(temperatures, square, { ...BOUNDS, log_z: 0.03 });
});

test('the heat bath holds at the most colours, and where the weights would overflow', async () => {
  const model = { kind, q: 256, shape: [8], boundary: 'open' };
  const method = { name: 'canonical', betas: [4, 1000], sweeps: 40_000, warmup: 4000 };
  const { temperatures } = await runInProcess({ seed: 1, model, method });
  const exact = (beta) => ({ energy_per_spin: -7 / 8 / (1 + 255 * Math.exp(-beta)) });
  expectRows(temperatures, exact, { energy_per_spin: 0.003 });
});

test.each([
  [{ q: 1 }, /model\.q .*from 2 to 256/],
  [{ lattice: 'triangular', shape: [4] }, /model\.shape needs two sides/],
  [{ lattice: 'complete' }, /model\.shape needs one number/],
  [{ shape: [5000, 5000] }, /model\.shape gives more than 16,777,216 sites/],
  [{ lattice: 'complete', shape: [20_000] }, /model\.shape gives more than 134,217,728 bonds/],
])('%j is refused', (keys, message) => {
  const method = { name: 'canonical', betas: [1], sweeps: 100 };
  expect(() => jobFrom({ model: { ...SQUARE, ...keys }, method })).toThrow(message);
});

describe('tempering by all moves', () => {
  sameBytesOfModel({
    model: { kind, q: 3, shape: [12, 12] },
    method: { name: 'parallel-tempering', betas: [0.8, 0.9, 1], sweeps: 1500, moves: MOVES },
  });
});
