import { describe, expect, test } from 'vitest';
import { ModelRandom } from '../../dist/custom/random.js';
import { graphOf } from '../../dist/kinds/lattices/graph.js';
import { vector } from '../../dist/kinds/vector/index.js';
import { LocalMoves } from '../../dist/kinds/vector/local.js';
import { bondsOf, exactChain, exactRing, pairsOf } from '../support/exact-lattices.js';
import { expectAgreement, expectRows, mean } from '../support/expectations.js';
import { jobFrom, runInProcess } from '../support/in-process.js';
import { sameBytesOfModel } from '../support/same-bytes.js';

const kind = 'vector';
const MOVES = ['metropolis', 'over-relaxation', 'swendsen-wang', 'wolff'];
const SITES = 6;
const CHAIN = {
  kind,
  shape: [SITES],
  boundary: 'open',
  distances: [1, 4],
  improved_estimators: true,
};

/** Each estimate, plain and improved, under its field's name. */
function fieldsOf({ correlation, chi, ...others }) {
  const plain = { chi, correlation_1: correlation(1), correlation_4: correlation(4) };
  const improved = Object.entries(plain).map(([name, value]) => [`${name}_improved`, value]);
  return { ...others, ...plain, ...Object.fromEntries(improved) };
}

const BOUNDS = fieldsOf({ energy_per_spin: 0.005, chi: 0.025, correlation: () => 0.008 });

function chains(model, name, betas) {
  // Over-relaxation changes the energy at one site in a pass, and a Wolff cluster is a few sites.
  const times = { metropolis: 2, 'over-relaxation': 10, wolff: 3 }[name] ?? 1;
  const method = { name: 'canonical', betas, copies: 5, moves: [{ name, times }] };
  const length = { sweeps: 8200, warmup: 200, measure_every: 2 };
  return runInProcess({ seed: 1, model, method: { ...method, ...length } });
}

describe.each(MOVES)('%s alone matches the closed form', (name) => {
  test.each([2, 3, 4])('of an open chain with n = %i', async (n) => {
    const { temperatures } = await chains({ ...CHAIN, n }, name, [0.8, 3]);
    const exact = (beta) => fieldsOf(exactChain(n, SITES, beta));
    expectRows(temperatures, exact, { ...BOUNDS, specific_heat: 0.04 });
  });

  test('of an XY ring', async () => {
    const { temperatures } = await chains({ ...CHAIN, n: 2, boundary: 'periodic' }, name, [1.2]);
    expectRows(temperatures, (beta) => fieldsOf(exactRing(SITES, beta)), BOUNDS);
  });

  test('of a complete graph of two, where J = 1/2', async () => {
    const model = { kind, n: 3, lattice: 'complete', shape: [2], improved_estimators: true };
    const { last } = await chains(model, name, [3]);
    const exact = exactChain(3, 2, 1.5);
    expectAgreement(last.energy_per_spin, exact.energy_per_spin / 2, 0.003);
    expectAgreement(last.chi_improved, exact.chi, 0.01);
  });
});

test.each([2, 3, 4])('annealing matches a chain with n = %i, with ln Z', async (n) => {
  const betas = { from: 0, to: 2, count: 5 };
  const method = { name: 'population-annealing', replicas: 12_000, sweeps: 3, betas };
  const { temperatures } = await runInProcess({ seed: 1, model: { ...CHAIN, n }, method });
  expectRows(temperatures, (beta) => fieldsOf(exactChain(n, SITES, beta)), {
    ...BOUNDS,
    log_z: 0.02,
  });
  // Free spins have ⟨m⁴⟩/⟨m²⟩² = 1 + 2(1 − 1/N)/n.
  expectAgreement(temperatures[0].binder_m, 1 - (1 - 1 / SITES) / n, 0.015);
});

test('the Heisenberg model has Niedermayer’s C(1), and the improved estimators do better', async () => {
  const model = { kind, n: 3, shape: [48, 48], distances: [1, 20], improved_estimators: true };
  const moves = ['over-relaxation', { name: 'wolff', times: 5 }];
  const method = { name: 'canonical', betas: [1.8], copies: 1, moves, measure_every: 2 };
  const { last } = await runInProcess({
    seed: 1,
    model,
    method: { ...method, sweeps: 6000, warmup: 300 },
  });
  // His lattice is 256². On 48², less than a correlation length, C(1) is higher: see the docs.
  const allowance = 0.001;
  for (const { mean, error } of [last.correlation_1, last.correlation_1_improved]) {
    expect(error).toBeLessThan(0.0003);
    expect(mean).toBeGreaterThan(0.68796 - 4 * error);
    expect(mean).toBeLessThan(0.68796 + 4 * error + allowance);
  }
  for (const name of ['chi', 'correlation_20']) {
    const [plain, improved] = [last[name], last[`${name}_improved`]];
    expectAgreement(plain, improved.mean, 0.02 * improved.mean, name);
    expect(improved.error).toBeLessThan(plain.error);
  }
});

describe.each(['periodic', 'open'])('one state of a lattice of unequal sides, %s,', (boundary) => {
  const keys = { n: 3, lattice: 'hypercubic', shape: [5, 2, 5], boundary, distances: [1, 3] };
  const model = vector.create(keys);
  const drawn = () => {
    const state = model.state.slice();
    model.initialise(state, new ModelRandom().seek([1, 2], 0));
    return state;
  };
  const product =
    (s) =>
    ([i, j]) =>
      3 * mean([0, 1, 2].map((c) => s[3 * i + c] * s[3 * j + c]));

  test('has the energy and correlations of a sum over its pairs', () => {
    const state = drawn();
    const bonds = bondsOf(keys);
    expect(model.energy(state)).toBeCloseTo(-bonds.length * mean(bonds.map(product(state))), 10);
    for (const r of keys.distances) {
      const pairs = pairsOf(keys, [
        [r, 0, 0],
        [0, 0, r],
      ]);
      expect(model.measure(state)[`correlation_${r}`]).toBeCloseTo(
        mean(pairs.map(product(state))),
        12,
      );
    }
    expect(Object.keys(model.measure(state)).join()).not.toContain('improved');
  });

  test('keeps its energy and its lengths as over-relaxation reflects every spin', () => {
    const [before, after] = [drawn(), drawn()];
    new LocalMoves(graphOf(keys), 3).reflectAll(after);
    expect(model.energy(after)).toBeCloseTo(model.energy(before), 10);
    for (let i = 0; i < model.sites; i++) expect(product(after)([i, i])).toBeCloseTo(1, 12);
    expect(after.filter((x, k) => Math.abs(x - before[k]) < 1e-6)).toHaveLength(0);
  });
});

test.each([
  [{ n: 1 }, /model\.n .*from 2 to 64/],
  [{ distances: [1, 6] }, /model\.distances must all be below the longest side, 6/],
  [{ distances: [2, 2] }, /model\.distances has a distance twice/],
  [{ lattice: 'complete' }, /model\.distances has no meaning on a complete graph/],
  [{ improved_estimators: 'yes' }, /model\.improved_estimators .*true or false/],
  [{ n: 8, shape: [4096, 4096] }, /model\.shape gives more than 67,108,864 components/],
])('%j is refused', (keys, message) => {
  const method = { name: 'canonical', betas: [1], sweeps: 100 };
  expect(() => jobFrom({ model: { ...CHAIN, n: 3, ...keys }, method })).toThrow(message);
});

describe('tempering by all moves', () => {
  sameBytesOfModel({
    model: { kind, n: 3, shape: [8, 8], distances: [2], improved_estimators: true },
    method: { name: 'parallel-tempering', betas: [0.8, 1, 1.2], sweeps: 1000, moves: MOVES },
  });
});
