// Every move under every method that takes it: against exact enumeration, on other layouts and back
// ends, and through a checkpoint. A new move needs a line in MOVES, and a new method one in METHODS.

import { describe, expect, test } from 'vitest';
import { reservoirMovesSchema } from '../../dist/engine/moves/moves.js';
import { ReferenceEngine } from '../../dist/engine/backends/reference/reference-engine.js';
import { REPLICA_RULES, ruleOf } from '../../dist/engine/moves/table.js';
import { METHODS as REGISTERED } from '../../dist/methods/index.js';
import { enumerate } from '../support/exact.js';
import { expectAgreement } from '../support/expectations.js';
import { fingerprint, jobFrom, modelFrom, runInProcess } from '../support/in-process.js';
import { sameBytes } from '../support/same-bytes.js';

const VILLAIN = { shape: [4, 4], couplings: 'fully-frustrated' };
const OPEN_VILLAIN = { ...VILLAIN, boundary: 'open' };
const TRIANGLES = { lattice: 'triangular', shape: [4, 4], couplings: 'antiferromagnetic' };
const GLASS = { shape: [4, 3], couplings: 'bimodal' };
const GAUSSIAN = { shape: [4, 3], couplings: 'gaussian' };
const IN_FIELDS = { ...GAUSSIAN, field: 0.3, random_field: 0.4 };

const RANDOM = { name: 'metropolis', order: 'random' };
/** Local moves are rare beside it, or they would hide its faults. */
const plaquette = (keys) => [
  { name: 'plaquette', ...keys },
  { ...RANDOM, every: 2 },
];

/** Each has a model and a list of moves. A move that reaches every state stands alone. */
const MOVES = {
  metropolis: [GLASS, ['metropolis']],
  'heat bath': [IN_FIELDS, ['heat-bath']],
  'metropolis in random order': [GLASS, [RANDOM]],
  'heat bath in random order': [IN_FIELDS, [{ name: 'heat-bath', order: 'random' }]],
  houdayer: [IN_FIELDS, ['metropolis', 'houdayer']],
  microcanonical: [VILLAIN, [{ name: 'microcanonical', walkers: 2, refresh: 2 }]],
  'swendsen-wang': [GLASS, ['swendsen-wang']],
  wolff: [GLASS, [{ name: 'wolff', clusters: 4 }]],
  plaquette: [VILLAIN, plaquette()],
  'plaquette, forced flip': [VILLAIN, plaquette({ variant: 'forced-flip' })],
  'plaquette, corners, open': [OPEN_VILLAIN, plaquette({ variant: 'corners', bias: 0.8 })],
  'plaquette, triangles': [TRIANGLES, plaquette()],
  'worm, ±J': [GLASS, ['worm']],
  'worm, Gaussian': [GAUSSIAN, ['worm']],
  'worm, open': [OPEN_VILLAIN, ['worm']],
};

const BOUNDS = { energy_per_spin: 0.006, specific_heat: 0.02, abs_magnetization: 0.004, q2: 0.006 };
const betas = [0.2, 0.4, 0.6];

function isThermal({ temperatures }, exact) {
  expect(temperatures.length).toBeGreaterThan(2);
  for (const row of temperatures) {
    for (const [name, bound] of Object.entries(BOUNDS)) {
      // The table makes a thousand comparisons, so each may be off by five error bars, not four.
      const wider = { mean: row[name].mean, error: 1.25 * row[name].error };
      expectAgreement(wider, exact.at(row.beta)[name], bound, `${name} at beta ${row.beta}`);
    }
  }
}

/** Many runs must find one, since a few may by chance. */
function findsGround({ samples: [{ best_energy, best_state, hits, runs }] }, exact) {
  const state = [...best_state].reduce((bits, spin, site) => bits | ((spin === '-') << site), 0);
  expect(best_energy).toBeCloseTo(exact.ground, 9);
  expect(exact.energies[state]).toBeCloseTo(exact.ground, 9);
  expect(hits / runs).toBeGreaterThan(0.4);
}

const PAIRED = ['houdayer'];
const SEARCH = { check: findsGround, refuses: [...PAIRED, 'microcanonical'] };
const CHAIN = { betas, sweeps: 700, warmup: 100, copies: 64, detail: 'totals' };
const SHORT_CHAIN = { sweeps: 14, warmup: 2, copies: 3, lags: 2 };

/** `keys` are for the physics, and `short` changes them for the bytes. */
const METHODS = {
  'population-annealing': {
    keys: { betas: [0, ...betas], replicas: 24_000, sweeps: 2 },
    short: { replicas: 70 },
    check(found, exact) {
      isThermal(found, exact);
      expectAgreement(found.last.log_z, exact.at(0.6).log_z, 0.03, 'ln Z');
    },
    refuses: PAIRED,
  },
  'parallel-tempering': {
    keys: { ...CHAIN, exchange_every: 2, distribute: 'temperatures' },
    short: SHORT_CHAIN,
    check: isThermal,
  },
  canonical: { keys: { ...CHAIN, measure_every: 2 }, short: SHORT_CHAIN, check: isThermal },
  'simulated-tempering': {
    keys: { ...CHAIN, sweeps: 1700, warmup: 150, copies: 128, exchange_every: 2 },
    short: { betas: [0.2, 0.5], sweeps: 44, warmup: 32, copies: 4, exchange_every: 1 },
    check: isThermal,
  },
  multicanonical: {
    keys: { betas, sweeps: 9000, warmup: 500, copies: 32 },
    short: { sweeps: 400, warmup: 160, copies: 6 },
    check: isThermal,
    only: ['metropolis', 'heat bath'],
  },
  quench: {
    keys: { betas: [0.5], replicas: 3000, sweeps: 30, times_per_decade: 1 },
    short: { replicas: 37, sweeps: 6 },
    check({ times }, exact) {
      expectAgreement(times.at(-1).energy_per_spin, exact.at(0.5).energy_per_spin, 0.008);
    },
    refuses: PAIRED,
  },
  'simulated-annealing': {
    ...SEARCH,
    keys: { betas: [0.3, 0.6, 1, 1.5, 2.2], replicas: 64, sweeps: 12 },
    short: { replicas: 33, sweeps: 2, check_every: 1 },
  },
  'ground-state': {
    ...SEARCH,
    keys: { variant: 'A', betas: [0.4, 0.8, 1.6], runs: 8, sweeps: 40, rounds: 1 },
    short: { runs: 3, sweeps: 4, rounds: 2 },
  },
};

const parsed = (moves) => reservoirMovesSchema.parse(moves);

test('the tables have every move, and every method that takes moves', () => {
  const listed = Object.values(MOVES).flatMap(([, moves]) => parsed(moves));
  const [{ values: names }] = reservoirMovesSchema.safeParse(['?']).error.issues;
  expect(new Set(listed.map(({ name }) => name))).toEqual(new Set(names));
  expect(new Set(listed.map(ruleOf))).toEqual(new Set([undefined, ...REPLICA_RULES]));
  const methods = Object.keys(REGISTERED).filter((name) => REGISTERED[name].keys.includes('moves'));
  expect(Object.keys(METHODS).sort()).toEqual(methods.sort());
});

const exactOf = new Map(
  [...new Set(Object.values(MOVES).map(([model]) => model))].map((model) => {
    const [exact, known] = [enumerate(modelFrom(model)), {}];
    return [model, { ...exact, at: (beta) => (known[beta] ??= exact.at(beta)) }];
  }),
);

const onReference = (system) => new ReferenceEngine(system);

describe.each(Object.entries(METHODS))('%s', (name, { keys, short, check, refuses = [], only }) => {
  describe.each(Object.entries(MOVES))('%s', (row, [model, moves]) => {
    const job = (more) => ({ seed: 1, model, method: { name, moves, ...keys, ...more } });
    if (refuses.includes(row) || (only && !only.includes(row))) {
      test('is refused', () => expect(() => jobFrom(job())).toThrow(/method\.moves/));
      return;
    }

    test('agrees with enumeration', async () =>
      check(await runInProcess(job()), exactOf.get(model)));

    test('gives the same bytes if three ranks stop, and two resume on the reference', async () => {
      const resume = await runInProcess(job(short), { ranks: 3, slice: 1, stopAt: 0.55 });
      expect(resume.share).toBeLessThan(1);
      expect(
        fingerprint(await runInProcess(job(short), { ranks: 2, resume, open: onReference })),
      ).toBe(fingerprint(await runInProcess(job(short))));
    });
  });
});

// Real processes, threads and kills. They are slow to start, so one job has all the moves.
describe.each([
  [
    'tempering two samples by all moves at once',
    {
      model: { ...GLASS, samples: 2 },
      method: {
        name: 'parallel-tempering',
        betas,
        sweeps: 300,
        exchange_every: 2,
        lags: 3,
        distribute: 'temperatures',
        moves: [
          ...['metropolis', 'heat-bath', RANDOM, 'houdayer', 'swendsen-wang', 'wolff'],
          ...['plaquette', { name: 'worm', every: 3 }],
        ],
      },
    },
  ],
])('%s', sameBytes);
