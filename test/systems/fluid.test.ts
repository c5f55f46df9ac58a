import { describe, expect, test } from 'vitest';
import { ModelRandom } from '../../dist/custom/random.js';
import { Cells } from '../../dist/kinds/fluid/cells.js';
import { fluidOf } from '../../dist/kinds/fluid/fluid.js';
import { fluid } from '../../dist/kinds/fluid/index.js';
import { expectAgreement } from '../support/expectations.js';
import { jobFrom, runInProcess } from '../support/in-process.js';
import { sameBytesOfModel } from '../support/same-bytes.js';

const HARD = { potential: 'hard-sphere' };
const SOFT = { potential: 'lennard-jones' };
const YUKAWA = { potential: 'yukawa', screening_length: 0.7, epsilon: 2, cutoff: 1.5 };

const sum = (values) => values.reduce((a, b) => a + b, 0);
const each = (value, a) => (Array.isArray(value) ? value[a] : value);
const shell = (from, to) => (4 / 3) * Math.PI * (to ** 3 - from ** 3);
const through = ({ mean, error }, f) => ({
  mean: f(mean),
  error: Math.abs(f(mean + error) - f(mean - error)) / 2,
});

/** u(r) between two species, from the definitions in the docs. */
function potentialOf({ potential, diameter = 1, epsilon = 1, ...keys }, a, b) {
  const sigma = (each(diameter, a) + each(diameter, b)) / 2;
  const depth = Math.sqrt(each(epsilon, a) * each(epsilon, b));
  const cut = (u, cutoff) => (r) => (r < cutoff * sigma ? u(r) - u(cutoff * sigma) : 0);
  if (potential === 'lennard-jones')
    return cut((r) => 4 * depth * ((sigma / r) ** 12 - (sigma / r) ** 6), keys.cutoff ?? 2.5);
  const yukawa = (r) => epsilon * (sigma / r) * Math.exp(-(r - sigma) / keys.screening_length);
  const large = [keys.particles].flat().length - 1;
  const hasTail = potential === 'yukawa' && a === large && b === large;
  return (r) => (r < sigma ? Infinity : hasTail ? cut(yukawa, keys.cutoff ?? 3)(r) : 0);
}

async function rowOf(model, move, beta, sweeps, every = 1, copies = 1) {
  const chain = { copies, sweeps, warmup: Math.ceil(sweeps / 20), measure_every: every };
  const method = { name: 'canonical', betas: [beta], moves: [move], ...chain };
  return (await runInProcess({ seed: 1, model: { kind: 'fluid', ...model }, method })).last;
}

describe.each([
  { ...SOFT, particles: 2, box: 5 },
  { ...SOFT, particles: 20, box: 5 },
  { ...SOFT, particles: 60, box: 5.3 },
  { ...SOFT, particles: [200, 60], diameter: [1, 1.4], epsilon: [1, 0.3], cutoff: 2, box: 9 },
  { ...HARD, particles: 8, box: 2 },
  { ...HARD, particles: 260, box: 6.1 },
  { ...YUKAWA, particles: [300, 18], diameter: [1, 4], box: 14 },
  { potential: 'yukawa', screening_length: 2, epsilon: -1, particles: 150, box: 10 },
])('against a double loop: %j', (given) => {
  const { box } = given;
  const keys = { diameter: 1, g_edges: [0.2, 0.3, 0.45, 0.5].map((x) => x * box), ...given };
  const kinds = [keys.particles].flat().flatMap((count, a) => Array(count).fill(a));
  const model = fluid.create(keys);
  const random = new ModelRandom().seek([1, 2], 0);
  const pointsOf = (state) =>
    model
      .describe(state)
      .split(', ')
      .map((point) => point.split(' ').map(Number));
  const distance = (p, q) =>
    Math.hypot(...p.map((x, axis) => x - q[axis] - box * Math.round((x - q[axis]) / box)));
  const pairsOf = (points) =>
    points.flatMap((p, j) =>
      points.slice(0, j).map((q, i) => ({ a: kinds[i], b: kinds[j], r: distance(p, q) })),
    );
  function stateAfter(move) {
    const state = model.state.slice();
    model.initialise(state, random);
    if (move) for (let k = 0; k < 5; k++) model.moves[move](state, 1, random);
    return state;
  }

  test.each([undefined, 'metropolis', 'geometric'])(
    'the energy and the cores, after %s',
    (move) => {
      const state = stateAfter(move);
      const u = [0, 1].map((a) => [0, 1].map((b) => potentialOf(keys, a, b)));
      const energy = sum(pairsOf(pointsOf(state)).map(({ a, b, r }) => u[a][b](r)));
      expect(energy).toBeLessThan(Infinity);
      expect(Math.abs(model.energy(state, 1) - energy)).toBeLessThan(1e-6 * (1 + Math.abs(energy)));
    },
  );

  test('g(r) and S(k), which leave the state alone', () => {
    const state = stateAfter('metropolis');
    const before = state.slice();
    const values = model.measure(state, 1, random);
    expect(state).toEqual(before);
    const large = pointsOf(state).filter((_, i) => kinds[i] === kinds.at(-1));
    const distances = pairsOf(large).map(({ r }) => r);
    for (const bin of [0, 1, 2]) {
      const [from, to] = keys.g_edges.slice(bin);
      const share = distances.filter((r) => r >= from && r < to).length / distances.length;
      expect(values[`g_${bin}`]).toBeCloseTo((share * box ** 3) / shell(from, to), 9);
    }
    const waves = [0, 1, 2].flatMap((axis) =>
      [Math.cos, Math.sin].map((f) => sum(large.map((p) => f((2 * Math.PI * p[axis]) / box))) ** 2),
    );
    expect(values.structure_factor).toBeCloseTo(sum(waves) / (3 * large.length), 6);
  });

  test('searches of any radius', () => {
    const state = stateAfter();
    const points = pointsOf(state);
    for (const a of new Set(kinds)) {
      const cells = new Cells(fluidOf(keys), a);
      cells.load(state);
      for (let trial = 0; trial < 40; trial++) {
        const [i, radius] = [random.below(kinds.length), 0.75 * box * random.uniform()];
        const isNear = (j) => j !== i && kinds[j] === a && distance(points[i], points[j]) < radius;
        const found = cells.found.subarray(0, cells.around(i, radius));
        expect([...found.slice().sort()]).toEqual([...kinds.keys()].filter(isNear));
      }
    }
  });
});

/** Two particles have Z = V (V − 2 B₂), or half of that if they are alike. */
function exactPair(keys, beta) {
  const u = potentialOf(keys, 0, Array.isArray(keys.particles) ? 1 : 0);
  const dr = 1e-4;
  function integral(f) {
    let total = 0;
    for (let r = dr / 2; r < keys.box / 2; r += dr) total += 4 * Math.PI * r * r * f(u(r)) * dr;
    return total;
  }
  const weight = (energy) => Math.exp(-beta * energy);
  const volume = keys.box ** 3;
  const b2 = integral((energy) => 1 - weight(energy)) / 2;
  const free = volume - 2 * b2;
  return {
    b2,
    z: volume * free,
    energy_per_spin: integral((e) => (e < Infinity ? e * weight(e) : 0)) / free / 2,
    g: (r) => (weight(u(r)) * volume) / free,
  };
}

test('the quadrature gives hard spheres their 2πσ³/3', () => {
  const { b2 } = exactPair({ ...HARD, particles: 2, diameter: 1.5, box: 4 }, 1);
  expect(b2).toBeCloseTo((2 * Math.PI * 1.5 ** 3) / 3, 6);
});

const UNLIKE = { particles: [1, 1], diameter: [0.6, 1.2] };

describe.each(['metropolis', 'geometric'])('%s gives two particles their B₂', (move) => {
  // The virial of a steep wall is noisy, and has its own bound.
  test.each([
    [{ ...HARD, particles: 2, box: 2.1 }, 0.03, ['g_contact', 1]],
    [{ ...HARD, ...UNLIKE, box: 2.4 }, 0.04, ['g_contact_12', 0.9]],
    [{ ...SOFT, particles: 2, cutoff: 1.8, box: 3.6 }, 0.35],
    [{ ...SOFT, ...UNLIKE, epsilon: [0.5, 2], cutoff: 1.5, box: 3.6 }, 0.35],
    [{ ...YUKAWA, particles: 2, epsilon: 1, box: 3 }, 0.09, ['g_contact', 1]],
    [{ ...YUKAWA, particles: 2, epsilon: -1, box: 3, pivot_range: 1 }, 0.12, ['g_contact', 1]],
  ])('%j', async (keys, bound, contact = undefined) => {
    const beta = 1.3;
    const volume = keys.box ** 3;
    const exact = exactPair(keys, beta);
    const bins = keys.particles === 2 ? { g_edges: [0, keys.box / 2] } : {};
    const row = await rowOf({ ...keys, ...bins }, move, beta, 5000, 1, 8);

    const z = row.compressibility_factor;
    const byVirial = through(z, (z) => (volume * (z - 1)) / (2 * z - 1));
    expectAgreement(byVirial, exact.b2, bound, 'B₂ by the virial');
    expect(row.pressure.mean).toBeCloseTo((2 * z.mean) / (beta * volume), 10);
    expectAgreement(row.energy_per_spin, exact.energy_per_spin, 0.004, 'energy');
    if (contact) expectAgreement(row[contact[0]], exact.g(contact[1] + 1e-9), 0.06, 'contact');
    if (!bins.g_edges) return;
    // The corners of the box, out of the other particle's range, have the weight 1.
    const sphere = shell(0, keys.box / 2);
    const byCount = (g) => (volume - (volume - sphere) / (1 - (g * sphere) / volume)) / 2;
    const tolerance = Math.max(0.12, 0.07 * Math.abs(exact.b2));
    expectAgreement(through(row.g_0, byCount), exact.b2, tolerance, 'B₂ by g(r)');
  });
});

test('annealing from the ideal gas gives two Lennard-Jones particles their ln Z', async () => {
  const keys = { ...SOFT, particles: 2, cutoff: 1.8, box: 3.6 };
  const method = {
    name: 'population-annealing',
    replicas: 2000,
    sweeps: 2,
    betas: [0, 0.1, 0.5, 1, 2, 3],
  };
  const { temperatures } = await runInProcess({
    seed: 1,
    model: { kind: 'fluid', ...keys },
    method,
  });
  expect(temperatures[0].log_z.mean).toBeCloseTo(Math.log(3.6 ** 6 / 2), 10);
  for (const { beta, log_z } of temperatures.slice(1))
    expectAgreement(log_z, Math.log(exactPair(keys, beta).z / 2), 0.03, `beta ${beta}`);
});

test.each([
  [
    { ...HARD, particles: 24, packing_fraction: 0.22, g_edges: [1, 1.3, 1.9] },
    { compressibility_factor: 0.02, g_0: 0.01, g_1: 0.005, structure_factor: 0.008 },
  ],
  [
    { ...SOFT, particles: 16, cutoff: 2, density: 0.2, g_edges: [0.9, 1.4, 2] },
    { energy_per_spin: 0.012, compressibility_factor: 0.025, g_0: 0.025, structure_factor: 0.04 },
  ],
  [
    { ...SOFT, particles: [10, 5], diameter: [0.7, 1], epsilon: [0.5, 1.5], cutoff: 2, box: 4 },
    { energy_per_spin: 0.012, compressibility_factor: 0.025, structure_factor: 0.04 },
  ],
  [
    { ...YUKAWA, particles: [30, 6], diameter: [1, 2], packing_fraction: 0.18 },
    {
      energy_per_spin: 0.002,
      g_contact_11: 0.025,
      g_contact_12: 0.025,
      g_contact_22: 0.05,
      structure_factor: 0.02,
    },
  ],
])('clusters agree with Metropolis on %j', async (keys, bounds) => {
  const local = await rowOf(keys, 'metropolis', 1, 16_000, 4);
  for (const bias of [{}, { pivot_range: 0.7, clusters: 12 }]) {
    const row = await rowOf({ ...keys, ...bias }, 'geometric', 1, 12_000, 4);
    for (const [name, bound] of Object.entries(bounds)) {
      const error = Math.hypot(row[name].error, local[name].error);
      expectAgreement({ mean: row[name].mean, error }, local[name].mean, bound, name);
    }
  }
});

test('a biased pivot moves its seed by up to pivot_range, either way along each axis', () => {
  const keys = { ...HARD, particles: 10, diameter: 1, box: 1000, pivot_range: 2, clusters: 1 };
  const model = fluid.create(keys);
  const { state } = model;
  const random = new ModelRandom().seek([1, 2], 0);
  model.initialise(state, random);
  const shifts = Array.from({ length: 1000 }, () => {
    const before = state.slice();
    model.moves.geometric(state, 1, random);
    return [...state].map((x, k) => (((x - before[k]) | 0) * 1000) / 2 ** 32).filter(Boolean);
  }).flat();
  expect(shifts).toHaveLength(3000);
  expect(Math.min(...shifts)).toBeCloseTo(-2, 1);
  expect(Math.max(...shifts)).toBeCloseTo(2, 1);
});

/** Boublík, Mansoori, Carnahan, Starling and Leland; for one species, Carnahan and Starling. */
function equationOfState({ particles, diameter = 1, packing_fraction: phi }) {
  const moment = (n) => sum([particles].flat().map((count, a) => count * each(diameter, a) ** n));
  const [x0, x1, x2] = [0, 1, 2].map((n) => (phi * moment(n)) / moment(3));
  const gap = 1 - phi;
  return (x0 / gap + (3 * x1 * x2) / gap ** 2 + ((3 - phi) * x2 ** 3) / gap ** 3) / x0;
}

test.each([
  ['metropolis', { particles: 300, packing_fraction: 0.35 }, 3000, 0.05],
  ['geometric', { particles: 300, packing_fraction: 0.15, clusters: 60 }, 1200, 0.009],
  ['geometric', { particles: [270, 10], diameter: [1, 3], packing_fraction: 0.2 }, 1200, 0.009],
])('%s gives hard spheres their equation of state: %j', async (move, keys, sweeps, bound) => {
  const row = await rowOf({ ...HARD, ...keys }, move, 1, sweeps, 3);
  expectAgreement(row.compressibility_factor, equationOfState(keys), bound);
});

test('two hard spheres have the acceptance and the clusters that their volume gives', async () => {
  const row = await rowOf({ ...HARD, particles: 2, box: 2.5, step: 1.25 }, 'metropolis', 0, 10_000);
  const overlap = shell(0, 1) / 2.5 ** 3;
  expectAgreement(row.acceptance, 1 - overlap, 0.002);
  expectAgreement(row.cluster_share, (1 + overlap) / 2, 0.004);
});

test.each([
  [{ ...HARD, particles: 9 }, /model.box is missing.*density/],
  [{ ...HARD, particles: 9, box: 5, density: 0.1 }, /model.density and model.box.*Remove one/],
  [{ ...SOFT, particles: 9, box: 4.9 }, /model.box .*at least 5.*Raise it, or lower model.cutoff/],
  [{ ...HARD, particles: 2, density: 0.5 }, /model.density .*Lower it, or raise model.particles/],
  [{ ...HARD, particles: 500, packing_fraction: 0.61 }, /only up to 0.6. Lower it/],
  [{ ...HARD, particles: 500, box: 5 }, /model.box gives a packing fraction of 2.094.*Raise it/],
  [{ ...HARD, particles: 2, box: 1e6 }, /too coarse. Lower it/],
  [{ ...HARD, particles: 1e8, density: 0.1 }, /model.particles .*10,000,000/],
  [{ ...HARD, particles: [1, 2, 3], box: 9 }, /model.particles .*list of two/],
  [{ ...HARD, particles: 9, diameter: [1, 2], box: 9 }, /model.diameter lists 2 species/],
  [{ ...HARD, particles: [9, 9], diameter: [2, 1], box: 9 }, /small particles first/],
  [{ ...HARD, particles: 9, box: 9, cutoff: 2 }, /model.cutoff has no meaning/],
  [{ ...SOFT, particles: 9, box: 9, epsilon: 0 }, /model.epsilon .*positive/],
  [{ potential: 'yukawa', particles: 9, box: 9 }, /model.screening_length is missing/],
  [{ ...YUKAWA, particles: [9, 9], box: 9, epsilon: [1, 1] }, /model.epsilon must be one number/],
  [{ ...HARD, particles: 9, box: 9, step: 5 }, /model.step must not exceed 4.5/],
  [{ ...HARD, particles: 9, box: 9, pivot_range: 5 }, /model.pivot_range must not exceed 4.5/],
  [{ ...HARD, particles: 9, box: 9, g_edges: [1, 5] }, /model.g_edges must not exceed 4.5/],
  [{ ...HARD, particles: 9, box: 9, g_edges: [1] }, /model.g_edges must list 2/],
  [{ ...HARD, particles: 9, box: 9, g_edges: [2, 2] }, /model.g_edges must rise/],
  [{ ...HARD, particles: [9, 1], box: 9, g_edges: [1, 2] }, /two or more particles/],
])('%j is refused', (keys, message) => {
  const method = { name: 'canonical', betas: [1], sweeps: 100 };
  expect(() => jobFrom({ model: { kind: 'fluid', ...keys }, method })).toThrow(message);
});

test('hard cores are no ideal gas, so they cannot be annealed', async () => {
  const model = { kind: 'fluid', ...YUKAWA, particles: 9, box: 9 };
  const method = { name: 'population-annealing', replicas: 100, betas: [0, 1] };
  await expect(runInProcess({ model, method })).rejects.toThrow(/start/);
});

describe('one answer', () => {
  sameBytesOfModel({
    model: {
      kind: 'fluid',
      ...YUKAWA,
      particles: [40, 8],
      diameter: [1, 2],
      box: 7,
      g_edges: [2, 3],
    },
    method: {
      name: 'parallel-tempering',
      betas: [0.5, 1, 1.5],
      moves: ['metropolis', 'geometric'],
      sweeps: 500,
    },
  });
});
