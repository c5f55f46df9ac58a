import { describe, expect, test } from 'vitest';
import { ModelRandom } from '../../dist/custom/random.js';
import { latticeGas } from '../../dist/kinds/lattice-gas/index.js';
import { exactGas } from '../support/exact-lattices.js';
import { expectRows } from '../support/expectations.js';
import { jobFrom, runInProcess } from '../support/in-process.js';
import { sameBytesOfModel } from '../support/same-bytes.js';

const kind = 'lattice-gas';
const MOVES = ['kawasaki', 'geometric'];
const BOUNDS = { energy_per_spin: 0.003, specific_heat: 0.02, structure_factor: 0.006 };
const EVEN = { ...BOUNDS, structure_factor_staggered: 0.03 };

// Even sides have sublattices, and sites that are their own image; odd ones have both a site that
// is its own image and one that is beside it; a side of 2 has double bonds, across which attraction slows the mixing.
const LATTICES = [
  [{ shape: [4, 4], particles: 7 }, EVEN],
  [{ shape: [3, 5], particles: 5 }, BOUNDS],
  [{ shape: [2, 3, 2], particles: 6 }, BOUNDS, { attractive: 40 }],
  [{ shape: [4, 3], particles: 5, lattice: 'triangular' }, BOUNDS],
];

describe.each(['attractive', 'repulsive'])(
  'with %s particles, a gas matches enumeration',
  (interaction) => {
    describe.each(LATTICES)('on %j', (lattice, bounds, slow = {}) => {
      const model = { kind, interaction, ...lattice };
      const exact = exactGas(model);
      test.each(MOVES)('by %s alone', async (name) => {
        const method = {
          name: 'canonical',
          betas: [0.5, 1.5],
          copies: slow[interaction] ?? 6,
          moves: [{ name, times: 4 }],
        };
        const length = { sweeps: 4150, warmup: 150, measure_every: 1 };
        const found = await runInProcess({ seed: 1, model, method: { ...method, ...length } });
        expectRows(found.temperatures, exact, bounds);
        expect('structure_factor_staggered' in found.last).toBe(bounds === EVEN);
      });
    });
  },
);

test('annealing matches enumeration, with ln Z', async () => {
  const model = { kind, shape: [4, 4], particles: 6 };
  const betas = { from: 0, to: 2, count: 6 };
  const method = { name: 'population-annealing', replicas: 15_000, sweeps: 3, betas, moves: MOVES };
  const { temperatures } = await runInProcess({ seed: 1, model, method });
  expectRows(temperatures, exactGas(model), { ...EVEN, log_z: 0.03 });
});

describe.each(MOVES)('%s alone', (name) => {
  test.each([
    [[4, 4], 3, 560],
    [[6], 3, 20],
    [[3, 3], 7, 36],
  ])('reaches every state of %j with %i particles', (shape, particles, count) => {
    const keys = { lattice: 'hypercubic', shape, particles, interaction: 'attractive' };
    const { state, initialise, moves } = latticeGas.create(keys);
    const random = new ModelRandom().seek([1, 2], 0);
    const seen = new Set();
    initialise(state, random);
    for (let k = 0; k < 40 * count; k++) {
      moves[name](state, 0.3, random);
      seen.add(state.join(''));
    }
    expect(seen.size).toBe(count);
    for (const text of seen) expect(text.replaceAll('0', '')).toBe('1'.repeat(particles));
  });
});

test.each([
  [{ particles: 16 }, /model\.particles must be below the number of sites, 16/],
  [{ particles: 0 }, /model\.particles .*from 1/],
  [{ lattice: 'complete' }, /model\.lattice .*"hypercubic", "triangular"/],
  [{ shape: [5000, 5000] }, /model\.shape gives more than/],
])('%j is refused', (keys, message) => {
  const model = { kind, shape: [4, 4], particles: 8, ...keys };
  const method = { name: 'canonical', betas: [1], sweeps: 100 };
  expect(() => jobFrom({ model, method })).toThrow(message);
});

describe('annealing by both moves', () => {
  sameBytesOfModel({
    model: { kind, shape: [8, 8], particles: 27 },
    method: {
      name: 'population-annealing',
      replicas: 301,
      sweeps: 5,
      betas: { from: 0, to: 2, count: 21 },
      moves: MOVES,
    },
  });
});
