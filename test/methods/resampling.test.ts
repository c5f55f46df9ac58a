import { describe, expect, test } from 'vitest';
import { encode } from '../../dist/base/codec.js';
import { headsBelow, ROOT } from '../../dist/cluster/tree.js';
import { Layout } from '../../dist/methods/population-annealing/layout.js';
import { SCHEMES } from '../../dist/methods/population-annealing/schemes.js';
import { Stream } from '../../dist/random/streams.js';
import { enumerate } from '../support/exact.js';
import { expectAgreement, mean, meanAndError } from '../support/expectations.js';
import { fingerprint, runInProcess } from '../support/in-process.js';

const job = (model, method) => ({
  seed: 1,
  model,
  method: { name: 'population-annealing', ...method },
});
const GLASS = { shape: [4, 4], couplings: 'gaussian' };

const SAMPLING_VARIANCE = {
  multinomial: (tau) => tau,
  poisson: (tau) => tau,
  residual: (_, rest) => rest,
  stratified: (tau) => (tau >= 1 ? 1 / 3 : tau * ((tau * tau) / 3 - tau + 1)),
  systematic: (_, rest) => rest * (1 - rest),
  'nearest-integer': (_, rest) => rest * (1 - rest),
};

describe.each(Object.entries(SCHEMES))('%s', (resampling, scheme) => {
  const fixedSize = !['nearest-integer', 'poisson'].includes(resampling);

  test('gives each replica its mass on average, across pieces', () => {
    const pieces = [[0.3, 1.7, 0], [0], [2.5, 0.25], [0.25]].map((masses) =>
      Float64Array.from(masses),
    );
    const draws = Array.from({ length: 20_000 }, (_, step) => {
      const totals = pieces.map((masses) => masses.reduce((a, b) => a + b));
      const edges = scheme.allot(totals, 5, () => new Stream([1, 2], step));
      return pieces.flatMap((masses, k) => {
        const copies = new Uint32Array(masses.length);
        const [shared, own] = [0, k + 1].map((label) => new Stream([1, 2], step, label));
        scheme.draw({ masses, from: edges[k], to: edges[k + 1], shared, own }, copies);
        return [...copies];
      });
    });
    pieces
      .flatMap((masses) => [...masses])
      .forEach((mass, k) => {
        expectAgreement(meanAndError(draws.map((copies) => copies[k])), mass, 0.012);
      });
    expect(draws.every((copies) => copies.reduce((a, b) => a + b) === 5)).toBe(fixedSize);
  });

  // Gessert, Janke and Weigel (2023): one step adds Var τ and the sampling variance to ρ_t.
  test('has its own sampling variance', async () => {
    const { last, model } = await runInProcess(
      job(GLASS, { replicas: 600_000, sweeps: 1, betas: [0, 0.05], resampling }),
    );
    const weights = [...enumerate(model).energies].map((energy) => Math.exp(-0.05 * energy));
    const q = mean(weights);
    const expected = mean(
      weights.map((w) => (w / q) ** 2 + SAMPLING_VARIANCE[resampling](w / q, (w / q) % 1)),
    );
    expect(Math.abs(last.diagnostics.rho_t - expected)).toBeLessThan(0.015);
    expect(last.diagnostics.population === 600_000).toBe(fixedSize);
  });

  test.each([
    ['one population', {}, { replicas: 1237 }],
    ['one of several blocks to a bin', {}, { replicas: 530_001, betas: [0, 0.3, 2], sweeps: 1 }],
    ['several', { samples: 3 }, { replicas: { from: 45, to: 130 }, runs: 2, overlap_pairs: 11 }],
    ['a collapsing one', {}, { replicas: 500, betas: [0, 30, 31] }],
    ['fewer replicas than ranks', {}, { replicas: 9 }],
  ])('gives one answer on any ranks and slices, for %s', async (_, model, more) => {
    const values = job(
      { ...GLASS, ...model },
      { sweeps: 3, betas: [0, 0.3, 0.9, 2], resampling, ...more },
    );
    const run = async (options) => fingerprint(await runInProcess(values, options));
    const expected = await run({});
    for (const ranks of [2, 5, 13]) expect(await run({ ranks, slice: 2 })).toBe(expected);
  });
});

test.each([5000, 600_000])(
  'the statistics of %d replicas are those of their energies and labels',
  async (replicas) => {
    let labels, energies;
    const spy = (name, _, halves, engines) => {
      if (name !== 'census') return;
      energies = engines.flatMap((engine) => [...engine.energies]);
      labels = halves.flatMap((half) => [
        ...half.shard().columns.families.read(0, half.shard().count),
      ]);
    };
    const values = job(
      { shape: [4, 4, 4], couplings: 'gaussian' },
      { replicas, sweeps: 1, betas: [0, 0.3, 0.9] },
    );
    const { diagnostics, energy_per_spin, specific_heat } = (
      await runInProcess(values, { ranks: 3, spy })
    ).last;
    const sizes = new Map();
    for (const label of labels) sizes.set(label, (sizes.get(label) ?? 0) + 1);
    const shares = [...sizes.values()].map((size) => size / replicas);

    const energy = mean(energies);
    expect(energy_per_spin.mean).toBeCloseTo(energy / 64, 10);
    expect(specific_heat.mean).toBeCloseTo(
      (0.81 * mean(energies.map((e) => (e - energy) ** 2))) / 64,
      10,
    );
    expect(labels).toEqual(labels.toSorted((a, b) => a - b));
    expect(diagnostics.families).toBe(sizes.size);
    expect(diagnostics.rho_t).toBeCloseTo(replicas * shares.reduce((sum, n) => sum + n * n, 0), 8);
    expect(diagnostics.rho_s).toBeCloseTo(
      replicas * Math.exp(shares.reduce((sum, n) => sum + n * Math.log(n), 0)),
      8,
    );
  },
);

test('replicas migrate, but only some √R of them', async () => {
  const arrivals = [];
  const spy = (name, replies) =>
    name === 'migrate' && arrivals.push(replies.reduce((a, b) => a + b));
  await runInProcess(
    job(GLASS, { replicas: 250_000, sweeps: 2, betas: { from: 0, to: 1, count: 11 } }),
    { ranks: 2, spy },
  );
  expect(Math.max(...arrivals)).toBeGreaterThan(10);
  expect(Math.max(...arrivals)).toBeLessThan(2 * Math.sqrt(250_000));
});

test.each([1, 4, 5, 64, 4096])(
  'calls reach %d ranks in order, through at most four at a time',
  (size) => {
    const branch = (head) => {
      expect(headsBelow(head, size).length).toBeLessThanOrEqual(4);
      return [head, ...headsBelow(head, size).flatMap(branch)];
    };
    expect(branch(ROOT).slice(1)).toEqual([...Array(size).keys()]);
  },
);

test('what the coordinator hears in a step does not grow with the ranks or the replicas', async () => {
  const heard = async (replicas, ranks) => {
    let bytes = 0;
    const spy = (_, replies) =>
      (bytes += replies.reduce((all, reply) => all + encode(reply).length, 0));
    await runInProcess(job(GLASS, { replicas, sweeps: 1, betas: [0, 0.3] }), { ranks, spy });
    return bytes;
  };
  expect(await heard(2_000_000, 40)).toBeLessThan(1.3 * (await heard(100_000, 4)));
});

test('shards of a billion replicas are level', () => {
  const layout = new Layout(Float64Array.of(1e9), 256);
  for (let rank = 0; rank < 256; rank++) {
    expect(Math.abs(layout.spansOf(rank)[0].count / (1e9 / 256) - 1)).toBeLessThan(0.01);
  }
});
