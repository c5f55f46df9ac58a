// What is particular to plaquette moves, the worm and random order; and T = 0 and `lags`, which serve them.

import { parse } from 'smol-toml';
import { describe, expect, test } from 'vitest';
import { ReferenceEngine } from '../../dist/engine/backends/reference/reference-engine.js';
import { moveWarnings, refuseUnfit } from '../../dist/job/model.js';
import { buildModel } from '../../dist/model/build.js';
import { Stream } from '../../dist/random/streams.js';
import { Lags } from '../../dist/stats/lags.js';
import { expectRefusal, workspace } from '../support/cli.js';
import { enumerate } from '../support/exact.js';
import { expectAgreement, expectRows, mean, meanAndError } from '../support/expectations.js';
import { fingerprint, jobFrom, runInProcess } from '../support/in-process.js';
import { textOf } from '../support/manual.js';

const RANDOM = { name: 'metropolis', order: 'random' };
const VILLAIN = { shape: [4, 4], couplings: 'fully-frustrated' };
const TRIANGLES = { ...VILLAIN, lattice: 'triangular' };
const GLASS = { shape: [3, 4], couplings: 'bimodal' };
const GAUSSIAN = { ...GLASS, couplings: 'gaussian' };
const plaquette = (keys) => [{ name: 'plaquette', ...keys }, RANDOM];

const jobOf = (model, method) => ({ seed: 1, model, method: { name: 'canonical', ...method } });
const LONG = { copies: 32, sweeps: 4200, warmup: 104, measure_every: 2 };

function example(name, model = {}, method = {}) {
  const job = parse(textOf(`configs/${name}.toml`));
  return runInProcess({
    ...job,
    model: { ...job.model, ...model },
    method: { ...job.method, ...method },
  });
}

describe('the examples give', () => {
  test.each([
    [8, 0.888],
    [16, 1.035],
  ])('the autocorrelation time of Coddington and Han at L = %d', async (side, time) => {
    const { last, warnings } = await example('plaquette', { shape: [side, side] });
    expectAgreement(last.tau_int_m2, time, 0.01);
    expect(last).toMatchObject({ temperature: 0, specific_heat: { mean: 0, error: 0 } });
    expect(last.energy_per_spin.mean).toBeCloseTo(-1, 12);
    expect(warnings).toEqual([]);
  });

  test('their clusters at L = 64', async () => {
    const { last, warnings } = await example('plaquette-clusters');
    expectAgreement(last.plaquette_largest_share, 0.6432, 0.0015);
    expectAgreement(last.plaquette_clusters, 2.0603, 0.005);
    expect(warnings).toEqual([]);
  });

  test.each([
    ['the square lattice by plaquettes', {}, {}, -0.765468],
    ['the square lattice by the worm', {}, { moves: ['worm'] }, -0.765468],
    ['the open lattice by the worm', { boundary: 'open' }, { moves: ['worm'] }, -0.555929],
    ['the triangular lattice by plaquettes', { lattice: 'triangular' }, {}, -0.665946],
  ])('the exact energy of %s', async (_, keys, method, energy) => {
    const { last, model } = await example('frustrated-4x4', keys, method);
    expect(enumerate(model).at(0.5).energy_per_spin).toBeCloseTo(energy, 6);
    expectAgreement(last.energy_per_spin, energy, 0.0008);
  });
});

describe('on lattices and with keys that the table of moves leaves out', () => {
  const worm = (keys) => [{ name: 'worm', ...keys }];
  const OPEN = { boundary: 'open' };
  describe.each([
    ['the worm on triangles', { ...GAUSSIAN, lattice: 'triangular' }, worm()],
    ['the worm on open triangles', { ...GAUSSIAN, lattice: 'triangular', ...OPEN }, worm()],
    ['the worm on sides of 1 and 2', { ...GLASS, shape: [2, 1, 5] }, worm()],
    ['a worm that is often abandoned', GAUSSIAN, worm({ max_steps: 8, loops: 60 })],
    ['an open one that is', { ...GLASS, ...OPEN }, worm({ max_steps: 4 })],
    ['plaquettes of a glass with an odd side', GLASS, plaquette({ variant: 'forced-flip' })],
    [
      'plaquettes in fields',
      { ...VILLAIN, shape: [2, 6], random_field: 0.6 },
      plaquette({ variant: 'forced-flip' }),
    ],
    ['plaquettes of open triangles', { ...TRIANGLES, shape: [3, 4], ...OPEN }, plaquette()],
    [
      'corners of one kind',
      { ...VILLAIN, shape: [2, 6] },
      plaquette({ variant: 'corners', bias: 1 }),
    ],
    ['random order in fields', { ...GAUSSIAN, random_field: 0.6 }, [RANDOM]],
  ])('%s', (_, model, moves) => {
    test('agrees with enumeration', async () => {
      const found = await runInProcess(jobOf(model, { ...LONG, betas: [0.45], moves }));
      const bounds = { energy_per_spin: 0.003, magnetization: 0.005, q2: 0.004 };
      expectRows(found.temperatures, enumerate(found.model).at, bounds);
      if (moves[0].max_steps) expect(found.last.worm_abandoned.mean).toBeGreaterThan(0.02);
    });

    test('is the same in C as in the reference, from T = ∞ to 0', async () => {
      const capped = moves.map((move) =>
        move.name === 'worm' ? { max_steps: 300, ...move } : move,
      );
      const method = { temperatures: [Infinity, 2, 0.3, 0], sweeps: 20, copies: 3, moves: capped };
      const job = jobOf(model, method);
      const reference = await runInProcess(job, { open: (system) => new ReferenceEngine(system) });
      expect(fingerprint(await runInProcess(job))).toBe(fingerprint(reference));
    });
  });
});

describe('at T = 0', () => {
  test.each(['standard', 'forced-flip'])(
    '%s plaquette moves weigh all ground states alike',
    async (variant) => {
      const method = { ...LONG, temperatures: [0], moves: plaquette({ variant }) };
      const found = await runInProcess(jobOf(VILLAIN, method));
      const bounds = {
        energy_per_spin: 1e-9,
        abs_magnetization: 0.002,
        q2: 0.003,
        link_overlap: 0.003,
      };
      const exact = enumerate(found.model).at(30);
      expectRows(found.temperatures, () => exact, bounds);
      expect(found.warnings).toEqual([]);
    },
  );

  test.each([
    [{ ...GLASS, shape: [24, 24] }, plaquette(), /these are not all ground states/],
    [VILLAIN, ['metropolis'], /one winding number/],
    [VILLAIN, plaquette({ variant: 'corners' }), /one winding number/],
    [TRIANGLES, plaquette(), /one winding number/],
  ])('chains on %j by %j say that they may be stuck', async (model, moves, pattern) => {
    const { warnings } = await runInProcess(
      jobOf(model, { temperatures: [0], sweeps: 1000, copies: 4, moves }),
    );
    expect(warnings.join()).toMatch(pattern);
  });

  test.each([
    ['corners', {}, { variant: 'corners' }, 0.9176, 280.22],
    ['triangles', { lattice: 'triangular' }, {}, 0.9233, 205.1],
  ])('the clusters of %s are those of Coddington and Han', async (_, model, keys, share, count) => {
    const method = { copies: 1, sweeps: 5000, warmup: 4000, moves: plaquette(keys) };
    const { last } = await example('plaquette-clusters', model, method);
    expectAgreement(last.plaquette_largest_share, share, 0.0004);
    expectAgreement(last.plaquette_clusters, count, 1);
  });

  test('the other methods refuse it', () => {
    const method = { name: 'parallel-tempering', temperatures: [1, 0], sweeps: 100 };
    expect(() => jobFrom({ model: VILLAIN, method })).toThrow(/Only the canonical method/);
  });
});

describe('random order', () => {
  test.each([
    ['metropolis', (cost) => Math.min(1, Math.exp(-0.8 * cost))],
    ['heat-bath', (cost) => 1 / (1 + Math.exp(0.8 * cost))],
  ])('by %s follows its master equation', async (name, chance) => {
    const method = {
      name: 'quench',
      betas: [0.8],
      replicas: 60_000,
      sweeps: 3,
      moves: [{ name, order: 'random' }],
    };
    const { times, model } = await runInProcess(jobOf(GAUSSIAN, method));
    const [{ energies }, { sites }] = [enumerate(model), model];
    const attempt = (p) =>
      p.map((own, state) => {
        let flow = 0;
        for (let bit = 1; bit < p.length; bit *= 2) {
          const cost = energies[state ^ bit] - energies[state];
          flow += p[state ^ bit] * chance(-cost) - own * chance(cost);
        }
        return own + flow / sites;
      });
    let p = energies.map(() => 1 / energies.length);
    expect(times).toHaveLength(3);
    for (const row of times) {
      for (let k = 1; k < sites; k++) p = attempt(p);
      const one = attempt(p);
      p = attempt(one).map((two, state) => (p[state] + 2 * one[state] + two) / 4);
      const energy = p.reduce((sum, x, state) => sum + x * energies[state], 0);
      expectAgreement(row.energy_per_spin, energy / sites, 0.0015, `e(${row.sweeps})`);
    }
  });

  test('reaches states of both parities at infinite temperature', async () => {
    const method = { betas: [0], copies: 1, sweeps: 20_000, measure_every: 1, moves: [RANDOM] };
    const { last, model } = await runInProcess(jobOf({ ...GLASS, shape: [2, 2] }, method));
    expectAgreement(last.m4, enumerate(model).moment(0, 4), 0.006);
  });
});

describe('lags', () => {
  test.each([0.6, -0.6])('give ρ(t) = %d^t, with honest error bars', (decay) => {
    const [lags, count] = [new Lags(20, 2), 1500];
    const found = Array.from({ length: 200 }, (_, seed) => {
      const [stream, record] = [new Stream([seed, 7]), new Float64Array(lags.width)];
      const state = new Float64Array(2);
      for (let index = -30; index < count; index++) {
        state.forEach((x, k) => (state[k] = decay * x + stream.uniform() - 0.5));
        if (index >= 0)
          lags.add(
            record,
            index,
            state.map((x) => x + 1e6),
          );
      }
      return lags.estimate(record, count);
    });
    const times = meanAndError(found.map(({ time }) => time.mean));
    expectAgreement(times, (1 + decay) / (2 * (1 - decay)), 0.03);
    expectAgreement(meanAndError(found.map(({ rho }) => rho[2].mean)), decay ** 3, 0.003);
    const ratio = Math.sqrt(times.variance / mean(found.map(({ time }) => time.error ** 2)));
    expect(Math.abs(ratio - 1)).toBeLessThan(0.2);
  });

  test('show that forced flips alternate', async () => {
    const method = { sweeps: 1500, moves: plaquette({ variant: 'forced-flip' }) };
    const { last } = await example('plaquette', {}, method);
    expect(last.rho_m2.mean.slice(0, 3).map(Math.sign)).toEqual([1, -1, 1]);
    expect(last.tau_int_m2.mean).toBeLessThan(0.888 / 2);
  });

  test('count in sweeps, average over samples, and say when they end too soon', async () => {
    const model = { ...GLASS, shape: [8, 8], samples: 3 };
    const method = { betas: [0.01, 1], copies: 64, sweeps: 8000, lags: 3, moves: ['heat-bath'] };
    const { temperatures, sampleRows, warnings } = await runInProcess(jobOf(model, method));
    for (const name of ['tau_int_energy', 'tau_int_m2', 'tau_int_q2']) {
      const own = sampleRows.filter(({ beta }) => beta < 1).map((row) => row[name]);
      for (const time of own) expectAgreement(time, 5, 0.3, name);
      expect(temperatures[0][name].mean).toBeCloseTo(mean(own.map((time) => time.mean)), 10);
    }
    expect(warnings.join()).toMatch(/tau_int_\w+ is cut short at beta = 1: .* Raise method.lags/);
  });
});

describe('a move', () => {
  const checked = (model, moves) => {
    const job = jobFrom(jobOf(model, { betas: [1], sweeps: 100, moves }));
    refuseUnfit(job);
    return moveWarnings(job, buildModel(job));
  };

  test.each([
    [VILLAIN, ['plaquette'], /Add { name = "metropolis", order = "random" }/],
    [VILLAIN, ['plaquette', 'metropolis'], /Add { name = "metropolis", order = "random" }/],
    [VILLAIN, plaquette({ bias: 0.8 }), /Set variant = "corners"/],
    [VILLAIN, [{ ...RANDOM, order: 'serial' }], /must be "random", or left out/],
    [VILLAIN, [{ name: 'wolff', order: 'random' }], /order/],
    [{ ...VILLAIN, shape: [4, 4, 4] }, plaquette(), /two-dimensional lattice/],
    [GAUSSIAN, plaquette(), /bonds of one size/],
    [TRIANGLES, plaquette({ variant: 'corners' }), /for square lattices/],
    [{ ...GLASS, shape: [9, 1] }, ['worm'], /two-dimensional lattice/],
    [{ ...GLASS, lattice: 'complete', shape: [9] }, ['worm'], /two-dimensional lattice/],
    [{ ...GLASS, field: 0.1 }, ['worm'], /wrong in a field/],
    [TRIANGLES, [{ name: 'worm', max_steps: 5 }], /max_steps is 5, .* takes 6/],
  ])('on %j, as %j, is refused', (model, moves, pattern) => {
    expect(() => checked(model, moves)).toThrow(pattern);
  });

  test.each([
    [GLASS, plaquette(), /not every plaquette is frustrated/],
    [{ ...TRIANGLES, field: 1 }, plaquette(), /fields pin/],
    [TRIANGLES, plaquette({ variant: 'forced-flip' }), /gains nothing/],
    [VILLAIN, plaquette({ variant: 'corners' }), /act like a local move/],
  ])('on %j, as %j, draws a warning', (model, moves, pattern) => {
    expect(checked(model, moves)).toEqual([expect.stringMatching(pattern)]);
  });

  test('on its own model draws none', () => {
    for (const model of [VILLAIN, TRIANGLES, { ...VILLAIN, boundary: 'open' }])
      expect(checked(model, [...plaquette(), 'worm'])).toEqual([]);
  });

  test('that is wrong ends the command with status 2, and leaves nothing', async () => {
    const space = workspace();
    const method = { betas: [1], sweeps: 100, moves: ['worm'] };
    space.write('job.toml', jobOf({ ...GLASS, field: 0.1 }, method));
    expectRefusal(await space.lehr('run', 'job.toml', '--out', 'run'), /job.toml: the "worm"/);
    expect(space.exists('run')).toBe(false);
  });
});
