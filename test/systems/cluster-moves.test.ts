// What is particular to Swendsen–Wang and Wolff: the bond rule, fields, improved estimators, threads.

import { readFileSync } from 'node:fs';
import { parse } from 'smol-toml';
import { describe, expect, test } from 'vitest';
import { packagePath } from '../../dist/base/package.js';
import { CpuEngine } from '../../dist/engine/backends/cpu/cpu-engine.js';
import { supportedSets } from '../../dist/engine/native/instruction-sets.js';
import { movesSchema, passesOf } from '../../dist/engine/moves/moves.js';
import { ReferenceEngine } from '../../dist/engine/backends/reference/reference-engine.js';
import { Dice } from '../../dist/engine/moves/dice.js';
import { withReplicaMoves } from '../../dist/engine/backends/replica/open.js';
import { tallyCount } from '../../dist/engine/moves/table.js';
import { spinSystemOf } from '../../dist/engine/system.js';
import { philox } from '../../dist/random/philox.js';
import { expectRefusal, workspace } from '../support/cli.js';
import { CRITICAL_BETA, enumerate, squareFerromagnet } from '../support/exact.js';
import { expectAgreement, expectRows } from '../support/expectations.js';
import { fail, modelFrom, runInProcess } from '../support/in-process.js';
import { fromText } from '../support/models.js';

const onThreads = (threads, instructionSet) => (system) =>
  new CpuEngine(system, { threads, instructionSet, warn: fail });

/** All that can be seen of some passes on these slots. */
async function outcome(open, model, list, segments, passes) {
  const moves = movesSchema.parse(list);
  const system = spinSystemOf(model, undefined, moves);
  const engine = await withReplicaMoves(open(system), system);
  engine.place(segments);
  await engine.randomise();
  const tallies = new Float64Array(engine.energies.length * tallyCount(moves));
  await engine.sweep({ ...passes, tallies, ...passesOf(moves, passes.first, passes.sweeps) });
  const seen = [engine.read(Uint32Array.from(engine.energies.keys())), engine.energies, tallies];
  engine.close();
  return seen.map((values) => values.slice());
}

test('the dice are SplitMix64 under a Philox key', () => {
  const [a, b, c, d] = [...philox([5, 6], 1, 3, 9, (2 << 24) | (4 << 16) | 1)].map(BigInt);
  const dice = new Dice([5, 6], 35, 2 ** 32 + 9, 4);
  const wrap = (z) => BigInt.asUintN(64, z);
  for (const index of [0, 1, 77, 2 ** 32 - 1, 2 ** 52 + 12345]) {
    let z = wrap(a + (b << 32n) + BigInt(index) * 0x9e3779b97f4a7c15n);
    z = wrap((z ^ (z >> 30n)) * 0xbf58476d1ce4e5b9n) ^ (c + (d << 32n));
    z = wrap((z ^ (z >> 27n)) * 0x94d049bb133111ebn);
    z = (z ^ (z >> 31n)) >> 16n;
    expect(dice.draw(index)).toBe(Number(z));
    expect(dice.below(index, 2 ** 32 - 5)).toBe(Number((z * (2n ** 32n - 5n)) >> 48n));
  }
});

describe('the C does just what the reference does', () => {
  const MODELS = {
    'a square ferromagnet': modelFrom({ shape: [9, 7], couplings: 'ferromagnetic' }),
    'a cubic antiferromagnet in a field': modelFrom({
      shape: [4, 4, 4],
      couplings: 'antiferromagnetic',
      field: 0.3,
    }),
    'Gaussian bonds and fields': modelFrom({
      shape: [5, 7],
      couplings: 'gaussian',
      random_field: 1,
    }),
    'an irregular graph with a lone site': fromText(
      '7\n1 2 2\n1 3 -1\n2 3 1\n3 4 -3\n4 5 1\n6 6 2',
    ),
  };
  const segments = [
    { sample: 0, key: [1, 2], first: 2 ** 32 - 40, count: 7, ladder: { rung: 1, copies: 3 } },
    { sample: 1, key: [3, 4], first: 30, count: 4, ladder: { rung: 0, copies: 2 } },
  ];
  const first = 2 ** 32 - 3;
  const passes = {
    first,
    sweeps: 6,
    betas: [0, 0.3, 0.7, 1e9],
    quota: { origin: first, sweeps: [6, 4, 6, 5] },
  };
  test.each(Object.entries(MODELS))('on %s', async (_, model) => {
    for (const e0 of [-1, 0.3, 1, 1.5]) {
      const moves = [
        { name: 'wolff', clusters: 3, e0 },
        { name: 'heat-bath', every: 3 },
        { name: 'swendsen-wang', every: 2, e0 },
      ];
      const expected = await outcome(
        (system) => new ReferenceEngine(system),
        model,
        moves,
        segments,
        passes,
      );
      for (const threads of [1, 3])
        expect(await outcome(onThreads(threads), model, moves, segments, passes)).toEqual(expected);
    }
  });

  test('without the widest vectors', async () => {
    const [model, moves] = [MODELS['a square ferromagnet'], [{ name: 'wolff', clusters: 3 }]];
    const [widest, next] = supportedSets();
    expect(await outcome(onThreads(1, next), model, moves, segments, passes)).toEqual(
      await outcome(onThreads(1, widest), model, moves, segments, passes),
    );
  });
});

test.each([
  ['a pure lattice', { shape: [40, 40, 40], couplings: 'ferromagnetic' }, 0.3],
  ['random bonds', { shape: [40, 40, 40], couplings: 'gaussian', boundary: 'open' }, 2],
])('threads that share one Wolff cluster of %s do not change it', async (_, config, beta) => {
  const model = modelFrom(config);
  const moves = ['swendsen-wang', { name: 'wolff', clusters: 4 }];
  const slot = [{ sample: 0, key: [1, 2], first: 0, count: 1 }];
  const passes = { first: 0, sweeps: 20, betas: [beta] };
  const alone = await outcome(onThreads(1), model, moves, slot, passes);
  // Clusters this large have fronts that are long enough to share.
  const [clusters, sites] = alone[2].slice(-4);
  expect(sites / clusters).toBeGreaterThan(model.sites / 2);
  for (const threads of [2, 5])
    expect(await outcome(onThreads(threads), model, moves, slot, passes)).toEqual(alone);
});

describe.each([{ name: 'swendsen-wang' }, { name: 'wolff', clusters: 4 }])(
  '$name alone',
  (move) => {
    const prefix = move.name === 'wolff' ? 'wolff' : 'sw';
    const chains = (model, e0, betas, copies = 16) =>
      runInProcess({
        seed: 1,
        model,
        method: {
          name: 'canonical',
          betas,
          copies,
          sweeps: 22_000,
          warmup: 2000,
          measure_every: 4,
          moves: [{ ...move, e0 }],
        },
      });

    describe.each([-1, 0.2, 1, 1.6])('with e0 = %d', (e0) => {
      test.each([
        ['without fields', {}],
        ['in fields', { field: 0.3, random_field: 0.5 }],
      ])('matches enumeration on signed bonds %s', async (_, fields) => {
        const config = { shape: [3, 4], couplings: 'gaussian', negative_share: 0.2, ...fields };
        const { temperatures, model } = await chains(config, e0, [0.15, 0.4]);
        const exact = enumerate(model);
        expectRows(temperatures, exact.at, {
          energy_per_spin: 0.005,
          specific_heat: 0.006,
          magnetization: 0.01,
          q2: 0.004,
        });

        const improved =
          e0 < 1 || (prefix === 'wolff' && fields.field) ? [] : prefix === 'sw' ? [2, 4] : [2];
        for (const row of temperatures) {
          expect(`${prefix}_m2` in row).toBe(improved.length > 0);
          expect(`${prefix}_acceptance` in row).toBe(improved.length === 0);
          for (const power of improved)
            expectAgreement(
              row[`${prefix}_m${power}`],
              exact.moment(row.beta, power),
              0.002,
              `m${power}`,
            );
        }
      });
    });

    test('reaches states of both parities at infinite temperature', async () => {
      const { last, model } = await chains({ shape: [4], couplings: 'ferromagnetic' }, 1, [0], 1);
      expectAgreement(last.m4, enumerate(model).moment(0, 4), 0.01);
    });

    // The specific heat under Wolff's move is the classic detector of bad random numbers.
    test('gives the exact critical energy and specific heat', async () => {
      const { last } = await chains({ shape: [16, 16], couplings: 'ferromagnetic' }, 1, [
        CRITICAL_BETA,
      ]);
      expectRows([last], (beta) => squareFerromagnet(16, beta), {
        energy_per_spin: 0.0015,
        specific_heat: 0.015,
      });
    });
  },
);

test('cluster statistics are those of bond percolation on an open chain', async () => {
  const [sites, beta] = [20, 0.6];
  const { last, sampleRows } = await runInProcess({
    seed: 1,
    model: { shape: [sites], boundary: 'open', couplings: 'bimodal', samples: 40 },
    method: { name: 'canonical', betas: [beta], sweeps: 2000, moves: ['swendsen-wang', 'wolff'] },
  });
  // Each bond of a tree is frozen independently, with the chance tanh β.
  const p = Math.tanh(beta);
  let pairs = sites;
  for (let distance = 1; distance < sites; distance++)
    pairs += 2 * (sites - distance) * p ** distance;
  const longestAtMost = (most) => {
    let runs = [1];
    for (let bond = 1; bond < sites; bond++)
      runs = [(1 - p) * runs.reduce((a, b) => a + b), ...runs.map((x) => p * x)].slice(0, most);
    return runs.reduce((a, b) => a + b);
  };
  let largest = 1;
  for (let size = 1; size < sites; size++) largest += 1 - longestAtMost(size);

  expectAgreement(last.sw_clusters, 1 + (sites - 1) * (1 - p), 0.02);
  expectAgreement(last.sw_largest_share, largest / sites, 0.001);
  expectAgreement(last.wolff_cluster_share, pairs / sites ** 2, 0.001);
  expectAgreement(sampleRows[7].wolff_cluster_share, pairs / sites ** 2, 0.005);
});

test('chains can start with all spins up', async () => {
  const method = { name: 'canonical', betas: [5], copies: 3, sweeps: 10, warmup: 0, start: 'up' };
  const model = { shape: [20, 20], couplings: 'ferromagnetic' };
  const { last } = await runInProcess({ seed: 1, model, method }, { ranks: 2 });
  expect(last.magnetization.mean).toBeCloseTo(1, 12);
});

test('the example gives the susceptibility of Kaupužs, Rimšāns and Melnik', async () => {
  const { last } = await runInProcess(
    parse(readFileSync(packagePath('configs/kaupuzs.toml'), 'utf8')),
  );
  // χ/L² = L m², and the Binder ratio is (3 − U)/2.
  for (const { mean, error } of [last.m2, last.wolff_m2]) {
    expect(32 * error).toBeLessThan(0.007 * 1.32835);
    expect(Math.abs((32 * mean) / 1.32835 - 1)).toBeLessThan(0.02);
  }
  expectAgreement(last.binder_m, (3 - 1.6) / 2, 0.005);
});

describe('from the command line', () => {
  const job = (model, moves) => ({
    seed: 1,
    model: { shape: [4, 4], ...model },
    method: { name: 'canonical', betas: [0.3], copies: 1, sweeps: 4000, moves },
  });

  test.each([
    [{ couplings: 'bimodal' }, /Slow move: "wolff" .* bonds are frustrated/],
    [{ couplings: 'antiferromagnetic', field: 1 }, /Slow move: "wolff" .* fields compete/],
    [{ couplings: 'antiferromagnetic' }, undefined],
  ])('a move that is of no use on %j draws a warning', async (model, pattern) => {
    const space = workspace();
    space.write('job.toml', job(model, ['wolff']));
    const { status, stderr } = await space.lehr('run', 'job.toml', '--out', 'run', '--ranks', 1);
    expect(status, stderr).toBe(0);
    for (const text of [stderr, space.json('run', 'results.json').warnings.join()]) {
      if (pattern) expect(text).toMatch(pattern);
      else expect(text).not.toMatch(/Slow move/);
    }
    expect(space.read('run', 'temperatures.csv')).toMatch(/wolff_cluster_share_error/);
  });

  test.each([
    [['wolf'], /Did you mean "wolff"/],
    [[{ name: 'wolff', e0: -2 }], /e0.* from -1 to 10/],
    [[{ name: 'swendsen-wang', clusters: 2 }], /clusters/],
    [['wolff', { name: 'wolff', e0: 0 }], /"wolff" again/],
  ])('%j is refused', async (moves, pattern) => {
    const space = workspace();
    space.write('job.toml', job({ couplings: 'ferromagnetic' }, moves));
    expectRefusal(await space.lehr('run', 'job.toml', '--out', 'run'), pattern);
  });
});
