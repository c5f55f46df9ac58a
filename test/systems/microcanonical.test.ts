import { describe, expect, test } from 'vitest';
import { homeOf } from '../../dist/engine/backends/reference/microcanonical.js';
import { reservoirPlanOf } from '../../dist/engine/reservoirs.js';
import { expectRefusal, workspace } from '../support/cli.js';
import { exactMicrocanonical, walkOnce } from '../support/exact-dynamics.js';
import { enumerate } from '../support/exact.js';
import { expectAgreement, expectRows } from '../support/expectations.js';
import { fingerprint, jobFrom, modelFrom, runInProcess } from '../support/in-process.js';
import { microcanonical } from '../support/models.js';

const move = (keys) => ({ name: 'microcanonical', ...keys });
const run = (model, method, options) => runInProcess({ seed: 1, model, method }, options);

const RING = { shape: [6], couplings: 'bimodal' };
const PLANE = { shape: [4, 4], couplings: 'bimodal' };

test('walkers are where the exchanges of Bernaschi et al. would have put them', () => {
  const shape = [6, 6, 6];
  const model = modelFrom({ shape, couplings: 'bimodal' });
  const plan = reservoirPlanOf(model, microcanonical({ walkers: 6 }));
  const sites = [...Array(model.sites).keys()];
  for (let family = 0; family < 6; family++) {
    for (let step = 0, homes = sites; step < 14; homes = walkOnce(homes, family, step++, shape))
      expect(sites.map((site) => homeOf(plan, { family, step }, site))).toEqual(homes);
  }
});

test.each([
  [{ ...RING, shape: [4] }, { walkers: 2 }, (t) => [0, 1, 3, 7].includes(t)],
  [{ ...PLANE, shape: [2, 2] }, { daemons: 1, refresh: 5 }, (t) => t % 5 === 0],
])('a quench of %j with %j follows the master equation', async (lattice, keys, isFresh) => {
  const method = {
    name: 'quench',
    betas: [0.3],
    replicas: 60_000,
    sweeps: 14,
    moves: [move(keys)],
  };
  const { times, model } = await run(lattice, { ...method, times_per_decade: 40 });
  const exact = exactMicrocanonical(model, lattice.shape, 0.3, { ...keys, isFresh }, 14);
  expect(times).toHaveLength(14);
  times.forEach(({ energy_per_spin, reservoir_energy, c4 }, k) => {
    expectAgreement(energy_per_spin, exact[k].energy, 0.005, `e(${k + 1})`);
    expectAgreement(reservoir_energy, exact[k].reservoir, 0.007, `n(${k + 1})`);
    expectAgreement({ mean: c4.mean[1], error: c4.error[1] }, exact[k].c4[1], 0.005, 'C4(1)');
  });
});

test('six walkers quench the 3D ±J glass as Metropolis does, and read its temperature', async () => {
  const { times } = await run(
    { shape: [24, 24, 24], couplings: 'bimodal', samples: 32 },
    {
      name: 'quench',
      temperatures: [0.7],
      replicas: 16,
      sweeps: 1000,
      times_per_decade: 1,
      moves: [move({ walkers: 6 })],
    },
  );
  expectAgreement(times.at(-1).energy_per_spin, -1.7471, 0.001);
  // The spins are still giving off heat, so the reservoirs are warmer than the bath, less so with time.
  const [early, late] = [times[2], times[3]].map((row) => row.reservoir_temperature.mean);
  expect([early > late, late > 0.7, late < 0.72]).toEqual([true, true, true]);
});

test('in equilibrium the thermometer reads the bath, in the units of the couplings', async () => {
  const space = workspace();
  space.write('ring.txt', '1 2 2.5\n2 3 2.5\n3 4 -2.5\n4 1 2.5\n');
  const { times } = await run(
    { file: space.path('ring.txt'), as: 'ising' },
    {
      name: 'quench',
      temperatures: 6,
      replicas: 20_000,
      sweeps: 99,
      moves: [move({ daemons: 1, refresh: 2 })],
    },
  );
  expectAgreement(times.at(-1).reservoir_temperature, 6, 0.06);
});

describe.each([
  // On a ring, flips that cost nothing would form closed cycles.
  ['a ring', RING, { walkers: 1 }],
  ['a plane', PLANE, { walkers: 4, refresh: 2 }],
  [
    'an open plane in a field',
    { ...PLANE, shape: [3, 4], boundary: 'open', field: 1 },
    { daemons: 2 },
  ],
])('the move alone brings %s to equilibrium', (_, lattice, keys) => {
  const moves = [move(keys)];
  const exact = enumerate(modelFrom(lattice));
  const chain = { betas: [0, 0.3, 0.6], copies: 64, sweeps: 12_000, warmup: 1000, moves };
  const bounds = { energy_per_spin: 0.004, specific_heat: 0.008, q2: 0.004 };

  test.each([
    ['canonical', { ...chain, measure_every: 12 }],
    ['parallel-tempering', { ...chain, exchange_every: [3, 12, 7], moves: ['houdayer', ...moves] }],
  ])('in %s', async (name, method) => {
    expectRows((await run(lattice, { name, ...method })).temperatures, exact.at, bounds);
  });

  test('in population-annealing', async () => {
    const betas = { from: 0, to: 1, count: 6 };
    const method = { name: 'population-annealing', betas, replicas: 60_000, sweeps: 13, moves };
    const { temperatures } = await run(lattice, method);
    expectRows(temperatures, exact.at, { energy_per_spin: 0.004, log_z: 0.02, q2: 0.008 });
  });
});

test.each([
  ['quench', { betas: [1], replicas: 70, sweeps: 90 }],
  ['population-annealing', { betas: [0.2, 0.5, 1], replicas: 333, sweeps: 29 }],
  [
    'parallel-tempering',
    { betas: [0.4, 0.5, 0.6], sweeps: 400, exchange_every: [9, 20, 4], distribute: 'temperatures' },
  ],
])('%s depends on neither ranks nor slices', async (name, keys) => {
  const method = { name, ...keys, moves: [move({ walkers: 3 }), { name: 'heat-bath', every: 8 }] };
  const cut = await run(PLANE, method, { ranks: 3, slice: 5 });
  expect(fingerprint(cut)).toBe(fingerprint(await run(PLANE, method)));
});

test('chains need no reservoirs in a checkpoint: losing them between steps changes nothing', async () => {
  const method = { name: 'canonical', betas: [0.3], sweeps: 400, moves: [move({ walkers: 3 })] };
  let losses = 0;
  const spy = (call, _, __, [{ reservoirs }]) => {
    for (let family = 0; call === 'advance' && family < 3; family++, losses++)
      reservoirs.write(family, 0, reservoirs.read(family, 0, 2).fill(0xffff));
  };
  const robbed = await run(PLANE, method, { slice: 1, spy });
  expect(losses).toBe(120);
  expect(fingerprint(robbed)).toBe(fingerprint(await run(PLANE, method)));
});

describe('it refuses', () => {
  const quench = (moves) => ({ name: 'quench', betas: [1], replicas: 2, sweeps: 1, moves });

  test.each([
    [['microcanonical'], /method.moves\[0\] needs either walkers or daemons/],
    [[move({ walkers: 1, daemons: 1 })], /needs either walkers or daemons/],
    [[move({ walker: 6 })], /unknown key .* Did you mean "walkers"/],
    [[move({ walkers: 6, refresh: 0 })], /method.moves\[0\].refresh is 0, but must be a whole/],
    [[move({ walkers: 6 }), move({ daemons: 1 })], /"microcanonical" only once/],
    [[{ name: 'micro-canonical', walkers: 6 }], /Did you mean "microcanonical"/],
    [[{ name: 'metropolis', walkers: 6 }], /unknown key "method.moves\[0\].walkers"/],
  ])('%j', (moves, message) => {
    expect(() => jobFrom({ model: PLANE, method: quench(moves) })).toThrow(message);
  });

  test.each([
    [{ field: 0.5 }, /must be of one size/],
    [{ lattice: 'complete', shape: [18] }, /at most 16 bonds on a spin, and one has 17/],
    [{ shape: [5, 5] }, /equal, even sides. Give daemons/],
    [{ shape: [4, 6] }, /equal, even sides/],
    [{ boundary: 'open' }, /need a periodic hypercubic lattice/],
  ])('a model with %j', (change, message) => {
    const model = modelFrom({ ...PLANE, ...change });
    expect(() => reservoirPlanOf(model, microcanonical({ walkers: 2 }))).toThrow(message);
  });

  test.each([['run'], ['submit', '--dry-run']])(
    'Gaussian couplings in lehr %s, and writes nothing',
    async (...words) => {
      const space = workspace();
      const model = { ...PLANE, couplings: 'gaussian' };
      space.write('job.toml', {
        model,
        method: quench([move({ daemons: 1 })]),
        slurm: { time: '1h' },
      });
      expectRefusal(
        await space.lehr(...words, 'job.toml', '--out', 'run'),
        /job.toml: method.moves has "microcanonical", .* of one size. Use "metropolis"/,
      );
      expect(space.exists('run')).toBe(false);
    },
  );
});
