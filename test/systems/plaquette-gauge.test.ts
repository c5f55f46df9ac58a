import { describe, expect, test } from 'vitest';
import { modelOf } from '../../dist/job/model.js';
import { ModelRandom } from '../../dist/custom/random.js';
import { expectAgreement, expectRows, mean } from '../support/expectations.js';
import { jobFrom, runInProcess } from '../support/in-process.js';
import { sameBytesOfModel } from '../support/same-bytes.js';

const PLAIN = { kind: 'plaquette-gauge', shape: [2, 2, 2], couplings: 'gaussian' };
const DRIVEN = { ...PLAIN, form: 'defect-driven' };
const ANNEALING = { name: 'population-annealing', replicas: 10_000, sweeps: 4 };
const COLD = { from: 2, to: 5, count: 31 };

const range = (length) => Array.from({ length }, (_, k) => k);
const sum = (values) => values.reduce((a, b) => a + b, 0);
const stream = (seed) => new ModelRandom().seek([seed, 2], 0);
const create = (model, betas = COLD) =>
  modelOf(jobFrom({ model, method: { ...ANNEALING, betas } })).first;

/** With H = −Σ J η, turning one wall down from all up costs 2J. */
function couplingsOf(model) {
  const energyWith = (down) => model.energy(model.state.map((_, wall) => (wall === down ? -1 : 1)));
  return range(model.sites).map((wall) => (energyWith(wall) - energyWith(-1)) / 2);
}

/** The lattice from its coordinates: each wall's edges, each cube's and plane's walls. */
function latticeOf(shape) {
  const [nx, ny, nz] = shape;
  const points = range(nx * ny * nz).map((k) => [k % nx, ((k / nx) | 0) % ny, (k / nx / ny) | 0]);
  const at = ([x, y, z], axis) => 3 * ((x % nx) + nx * ((y % ny) + ny * (z % nz))) + axis;
  const step = (point, axis) => point.map((x, a) => x + Number(a === axis));
  const edgesOfWall = points.flatMap((p) =>
    range(3).map((a) => {
      const [b, c] = [(a + 1) % 3, (a + 2) % 3];
      return [at(p, b), at(step(p, b), c), at(step(p, c), b), at(p, c)];
    }),
  );
  const all = range(edgesOfWall.length);
  const wallsOfEdge = all.map((edge) => all.filter((wall) => edgesOfWall[wall].includes(edge)));
  const cubes = points.map((p) => range(3).flatMap((a) => [at(p, a), at(step(p, a), a)]));
  const planes = range(3).flatMap((a) =>
    range(shape[a]).map((k) => points.filter((p) => p[a] === k).map((p) => at(p, a))),
  );
  const isBad = (state) => (walls) => walls.filter((wall) => state[wall] < 0).length % 2 === 1;
  const defects = (state) => 2 * [...cubes, ...planes].filter(isBad(state)).length;
  return { points, wallsOfEdge, cubes, planes, isBad, defects };
}

const SMALL = latticeOf([2, 2, 2]);

/** The wall states that the 2²⁴ edge states of L = 2 give, as bits. */
const PHYSICAL = (() => {
  const masks = SMALL.wallsOfEdge.map((walls) => sum(walls.map((wall) => 1 << wall)));
  const states = new Set([0]);
  for (const mask of masks) for (const state of [...states]) states.add(state ^ mask);
  return [...states];
})();

function enumerate(keys) {
  const couplings = couplingsOf(create(keys));
  const energies = PHYSICAL.map((bits) => sum(couplings.map((j, w) => ((bits >> w) & 1 ? j : -j))));
  const least = Math.min(...energies);
  const ground = PHYSICAL.filter((_, k) => energies[k] < least + 1e-9);
  const texts = ground.map((bits) => couplings.map((_, w) => '+-'[(bits >> w) & 1]).join(''));
  function at(beta) {
    const weights = energies.map((energy) => Math.exp(-beta * (energy - least)));
    const z = sum(weights);
    const energy = sum(energies.map((e, k) => e * weights[k])) / z;
    const log_z = Math.log(z) - beta * least;
    return { energy_per_spin: energy / 24, log_z, g0: ground.length / z };
  }
  return { couplings, least, texts, at };
}

/** ln Z(β, κ) of all 2²⁴ wall states of L = 2, summed a wall at a time by the defects they leave. */
function relaxedLogZ(couplings, beta, kappa) {
  const constraints = [...SMALL.cubes, ...SMALL.planes];
  let sums = new Float64Array(1 << constraints.length);
  sums[0] = 1;
  couplings.forEach((j, wall) => {
    const mask = sum(constraints.map((walls, k) => Number(walls.includes(wall)) << k));
    const [up, down] = [Math.exp(beta * j), Math.exp(-beta * j)];
    sums = sums.map((z, bad, old) => z * up + old[bad ^ mask] * down);
  });
  const defects = (bad) => 2 * bad.toString(2).replaceAll('0', '').length;
  return Math.log(sum(sums.map((z, bad) => z * Math.exp(-beta * kappa * defects(bad)))));
}

function expectGroundState([{ best_energy, best_state }], exact) {
  expect(best_energy).toBeCloseTo(exact.least, 9);
  expect(exact.texts).toContain(best_state);
}

function expectGroundShare({ samples: [{ g0, g0_predicted }], last }, exact) {
  const truth = exact.at(last.beta).g0;
  const { rho_t, population } = last.diagnostics;
  const error = Math.sqrt((rho_t * truth * (1 - truth)) / population);
  expectAgreement({ mean: g0, error }, truth, 0.03, 'g0');
  const predicted = { mean: Math.log(g0_predicted * exact.texts.length), error: last.log_z.error };
  expectAgreement(predicted, Math.log(truth), 0.06, 'ln g0_predicted');
}

describe('the lattice', () => {
  test('L = 2 has 2^14 physical states', () => {
    expect(PHYSICAL).toHaveLength(2 ** 14);
  });

  test.each([
    [[2, 2, 2], 14],
    [[3, 3, 3], 52],
    [[4, 4, 4], 126],
    [[2, 3, 5], 58],
  ])('the edges of %j make 2^%i wall states, as ln Z at the start says', (shape, bits) => {
    const basis = [];
    for (const walls of latticeOf(shape).wallsOfEdge) {
      let row = walls.reduce((mask, wall) => mask ^ (1n << BigInt(wall)), 0n);
      for (const other of basis) if ((row ^ other) < row) row ^= other;
      if (row > 0n) basis.push(row);
    }
    expect(basis).toHaveLength(bits);
    expect(create({ ...PLAIN, shape }).start).toEqual({ beta: 0, logZ: bits * Math.LN2 });
  });

  test.each([[[2, 2, 2]], [[4, 4, 4]], [[3, 2, 5]]])(
    'on %j an edge keeps D, and a wall of a clean state makes it 6',
    (shape) => {
      const [lattice, random] = [latticeOf(shape), stream(1)];
      const [plain, driven] = [PLAIN, DRIVEN].map((keys) => create({ ...keys, shape }));
      const state = plain.state.slice();
      plain.initialise(state, random);
      expect(lattice.defects(state)).toBe(0);
      for (const wall of range(state.length))
        expect(driven.relaxed.defects(state.with(wall, -state[wall]))).toBe(6);

      driven.initialise(state, random);
      const [before, defects] = [state.slice(), lattice.defects(state)];
      expect(defects).toBeGreaterThan(0);
      plain.sweep(state, 0.1, random);
      expect(state).not.toEqual(before);
      expect([lattice.defects(state), driven.relaxed.defects(state)]).toEqual([defects, defects]);
    },
  );

  test('a pair that has wound round the torus leaves L bad planes', () => {
    const { state, relaxed } = create({ ...DRIVEN, shape: [4, 4, 4] });
    expect(relaxed.defects(state.map((_, wall) => (wall < 12 && wall % 3 === 0 ? -1 : 1)))).toBe(8);
  });
});

describe('the couplings', () => {
  const shape = [6, 6, 6];

  test('follow the seed, and not the form', () => {
    const of = (keys, disorder_seed) => couplingsOf(create({ ...keys, disorder_seed }));
    expect(of(DRIVEN, 3)).toEqual(of(PLAIN, 3));
    expect(of(PLAIN, 4)).not.toEqual(of(PLAIN, 3));
  });

  test.each([
    ['gaussian', 0.5, Math.sqrt(2 / Math.PI)],
    ['gaussian', 0.1, Math.sqrt(2 / Math.PI)],
    ['bimodal', 0.25, 1],
  ])('are %s with a share %f negative', (couplings, negative_share, size) => {
    const values = couplingsOf(create({ ...PLAIN, shape, couplings, negative_share }));
    const expectMean = (of, truth, variance) =>
      expectAgreement({ mean: mean(values.map(of)), error: (variance / 648) ** 0.5 }, truth, 0.03);
    expectMean((j) => Number(j < 0), negative_share, negative_share * (1 - negative_share));
    expectMean(Math.abs, size, 1 - size ** 2);
  });

  test('if all positive, put every wall up, even for odd sides', async () => {
    const model = { ...DRIVEN, shape: [3, 3, 3], couplings: 'bimodal', negative_share: 0 };
    const method = { ...ANNEALING, replicas: 100, betas: [2, 3] };
    const { samples } = await runInProcess({ seed: 1, model, method });
    expect(samples[0]).toMatchObject({ best_energy: -81, best_state: '+'.repeat(81) });
  });
});

describe.each(['gaussian', 'bimodal'])(
  'L = 2 with %s couplings, against enumeration',
  (couplings) => {
    const model = { ...PLAIN, couplings };
    const exact = enumerate(model);
    const betas = { from: 0, to: 2, count: 21 };

    test('plain annealing', async () => {
      const run = await runInProcess({ seed: 1, model, method: { ...ANNEALING, betas } });
      expectRows(run.temperatures, exact.at, { energy_per_spin: 0.004, log_z: 0.04 });
      expectGroundState(run.samples, exact);
      expectGroundShare(run, exact);
    });

    test('tempering', async () => {
      const method = { name: 'parallel-tempering', betas, sweeps: 4000, copies: 4 };
      const run = await runInProcess({ seed: 1, model, method });
      expectRows(run.temperatures, exact.at, { energy_per_spin: 0.01, log_z: 0.08 });
      expectGroundState(run.samples, exact);
    });

    test('edge flips alone', async () => {
      const chains = { name: 'canonical', betas: [0, 0.3, 0.7], sweeps: 20_000, copies: 4 };
      const run = await runInProcess({
        seed: 1,
        model,
        method: { ...chains, moves: ['metropolis'] },
      });
      expectRows(run.temperatures, exact.at, { energy_per_spin: 0.004 });
    });

    // A low κ leaves many replicas with defects to the end, which must not count.
    test.each([
      { start_beta: 2, kappa: 1, to: 4 },
      { start_beta: 0.5, kappa: 0.5, to: 1.5 },
    ])('defect-driven annealing with %o', async ({ to, ...keys }) => {
      const { start_beta: from, kappa } = keys;
      const run = await runInProcess({
        seed: 1,
        model: { ...model, form: 'defect-driven', ...keys },
        method: { ...ANNEALING, sweeps: 3, betas: { from, to, count: 21 } },
      });
      const shareAt = (row) =>
        Math.exp(exact.at(row.beta).log_z - relaxedLogZ(exact.couplings, row.beta, row.kappa));
      for (const row of run.temperatures)
        expect(row.kappa).toBeCloseTo((kappa * (row.beta - from)) / (to - from), 12);
      const rows = run.temperatures.filter((row) => shareAt(row) > 0.1);
      expect(rows.length).toBeGreaterThan(2);
      const bounds = { energy_per_spin: 0.006, log_z: 0.15, defect_free_share: 0.03 };
      for (const row of rows) {
        const truth = { ...exact.at(row.beta), defect_free_share: shareAt(row) };
        for (const [name, bound] of Object.entries(bounds)) {
          // What is rarer than one replica leaves no trace in an error bar.
          const error = Math.max(row[name].error, 1 / ANNEALING.replicas);
          expectAgreement({ ...row[name], error }, truth[name], bound, `${name} at ${row.beta}`);
        }
      }
      expectGroundState(run.samples, exact);
      expectGroundShare(run, exact);
    });
  },
);

test('a sweep at β = 0 changes the product of all edges, or half the states would be out of reach', () => {
  const [model, random] = [create(PLAIN), stream(1)];
  // These six walls have every edge once.
  const tiling = [2, 14, 6, 9, 16, 22];
  const parity = (state) => tiling.filter((wall) => state[wall] < 0).length % 2;
  for (const walls of SMALL.wallsOfEdge)
    expect(walls.filter((wall) => tiling.includes(wall))).toHaveLength(1);
  const state = model.state.map(() => 1);
  const parities = range(400).map(() => (model.sweep(state, 0, random), parity(state)));
  expectAgreement({ mean: mean(parities), error: 0.025 }, 0.5, 0.03);
});

test('edge flips run at T = 0, and never go up', () => {
  const [model, random] = [create({ ...PLAIN, shape: [4, 4, 4], couplings: 'bimodal' }), stream(1)];
  const state = model.state.slice();
  model.initialise(state, random);
  const energies = range(20).map(() => (model.sweep(state, Infinity, random), model.energy(state)));
  expect(energies).toEqual(energies.toSorted((a, b) => b - a));
  expect(energies[19]).toBeLessThan(energies[0]);
});

describe('clean-up', () => {
  /** A sweep as the manual has it, with every change of energy from two whole sums. */
  function slowSweep(keys, couplings, state, beta, kappa, random) {
    const { shape, attraction, attraction_exponent: exponent } = keys;
    const { points, wallsOfEdge, cubes, isBad, defects } = latticeOf(shape);
    const badCubes = (s) => range(cubes.length).filter((cube) => isBad(s)(cubes[cube]));
    const apart = (p, q) =>
      Math.hypot(...shape.map((n, a) => Math.min((p[a] - q[a] + n) % n, (q[a] - p[a] + n) % n)));
    const pull = (s) => {
      const bad = badCubes(s).map((cube) => points[cube]);
      return sum(bad.flatMap((p, i) => bad.slice(0, i).map((q) => apart(p, q) ** -exponent)));
    };
    const energy = (s) => kappa * defects(s) - sum(couplings.map((j, wall) => j * s[wall]));
    const flipped = (walls) => state.map((eta, wall) => (walls.includes(wall) ? -eta : eta));
    const chance = (walls, of) => Math.min(1, Math.exp(-beta * (of(flipped(walls)) - of(state))));
    function metropolis(wallsAt) {
      const place = random.uniform() * state.length;
      const walls = wallsAt(Math.floor(place));
      if (place % 1 < chance(walls, energy)) state.set(flipped(walls));
    }
    let picks = 0;
    for (let round = 0; round < state.length; round++) {
      metropolis((edge) => wallsOfEdge[edge]);
      const walls = [...new Set(badCubes(state).flatMap((cube) => cubes[cube]))];
      if (walls.length === 0) {
        metropolis((wall) => [wall]);
        continue;
      }
      const isHop = (wall) => badCubes(flipped([wall])).length === badCubes(state).length;
      const attracted = (s) => energy(s) - attraction * pull(s);
      const weights = walls.map((wall) => chance([wall], isHop(wall) ? attracted : energy));
      let left = random.uniform() * sum(weights);
      state.set(flipped([walls.find((_, k) => (left -= weights[k]) < 0)]));
      picks++;
    }
    return picks;
  }

  test('its sweep is that of the definition, draw for draw', () => {
    const keys = { shape: [3, 2, 4], attraction: 1.5, attraction_exponent: 1.3 };
    const model = create(
      { ...DRIVEN, ...keys, start_beta: 0.5, cleanup_beta: 0.7, kappa: 1.5 },
      [0.5, 2],
    );
    const [fast, couplings] = [model.state.slice(), couplingsOf(model)];
    const picks = range(4).map((k) => {
      model.initialise(fast, stream(k));
      const slow = fast.slice();
      const beta = k % 2 === 0 ? 0.7 : 1.5;
      model.sweep(fast, beta, stream(10 + k));
      const count = slowSweep(keys, couplings, slow, beta, beta - 0.5, stream(10 + k));
      expect(fast).toEqual(slow);
      return count;
    });
    // Both kinds of round were met.
    expect(sum(picks)).toBeGreaterThan(50);
    expect(sum(picks)).toBeLessThan(4 * 72 - 20);
  });

  describe.each([0, 1, 2, 3])('on instance %i of L = 2', (disorder_seed) => {
    const model = { ...DRIVEN, disorder_seed, cleanup_beta: 2.5 };
    const method = { ...ANNEALING, replicas: 200, betas: { from: 2, to: 5, count: 13 } };

    test('finds the ground state, and reports no averages', async () => {
      const run = await runInProcess({ seed: 1, model, method });
      expectGroundState(run.samples, enumerate(model));
      expect(run.samples[0].g0).toBeGreaterThan(0);
      expect(run.samples[0].g0_predicted).toBeUndefined();
      const late = run.temperatures.filter(({ beta }) => beta >= 2.5);
      expect(late).toHaveLength(11);
      for (const row of late)
        for (const name of ['energy_per_spin', 'specific_heat', 'log_z'])
          expect(row[name].mean, name).toBeNaN();
      expect(run.warnings).toContainEqual(expect.stringMatching(/optimiser from beta = 2.5 /));
    });

    test('never reports the lower states that a weak κ leaves with defects', async () => {
      const { couplings, least } = enumerate(model);
      expect(-sum(couplings.map(Math.abs))).toBeLessThan(least - 0.1);
      const run = await runInProcess({ seed: 1, model: { ...model, kappa: 0.1 }, method });
      expect(run.last.defect_free_share.mean).toBeLessThan(1);
      const [best] = run.samples;
      if (best) expect(best.best_energy).toBeGreaterThan(least - 1e-9);
      else expect(run.warnings).toContainEqual(expect.stringMatching(/no best state/));
    });
  });
});

test('the families shrink as Eq. 22 asks', async () => {
  const [families, steps] = [0.1, 20];
  const { temperatures } = await runInProcess({
    seed: 1,
    model: { ...DRIVEN, shape: [3, 3, 3] },
    method: { ...ANNEALING, replicas: 4000, sweeps: 2, betas: { from: 2, to: 5, families, steps } },
  });
  // The last step stops short, at `to`.
  const rows = temperatures.slice(0, -1);
  expect(rows.length).toBeGreaterThan(steps / 2);
  rows.forEach(({ diagnostics }, n) => {
    // S_f of N_eff families scatters by about 1/√N_eff, in the pilot and again in the run.
    const aim = families ** (n / steps);
    const entropy = { mean: -Math.log(diagnostics.rho_s), error: Math.sqrt(2 / (4000 * aim)) };
    expectAgreement(entropy, Math.log(aim), 0.1, `step ${n}`);
  });
});

test.each([
  [{ shape: [4, 4] }, /model\.shape.*three sides/],
  [{ shape: [4, 1, 4] }, /model\.shape.*from 2/],
  [{ shape: [65, 64, 64] }, /model\.shape.*more than 262,144 cubes/],
  [{ kappa: 1 }, /model\.kappa.*without model\.form = "defect-driven"/],
  [{ ...DRIVEN, attraction: 1 }, /model\.attraction.*without model\.cleanup_beta/],
  [{ ...DRIVEN, cleanup_beta: 1 }, /model\.cleanup_beta.*below model\.start_beta/],
  [{ ...DRIVEN, cleanup_beta: 6 }, /model\.cleanup_beta is 6, and must be at most/],
  [{ ...DRIVEN, cleanup_beta: 3, shape: [17, 16, 16] }, /model\.cleanup_beta.*too slow/],
  [{ ...DRIVEN, start_beta: 5 }, /model\.start_beta is 5, and must be below/],
])('%j is refused', (keys, message) => {
  expect(() => create({ ...PLAIN, ...keys })).toThrow(message);
});

describe('one answer', () => {
  sameBytesOfModel({
    model: { ...DRIVEN, shape: [3, 3, 3], cleanup_beta: 3.5, samples: 2 },
    method: { ...ANNEALING, replicas: 200, sweeps: 3, moves: ['metropolis'], betas: COLD },
  });
});
