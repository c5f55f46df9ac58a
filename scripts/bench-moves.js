// Independent samples per CPU second, for each move on its home model, beside Metropolis.
//   node scripts/bench-moves.js [MODEL ...]     after `npm run build`; all take some eight minutes

import { dispatch } from '../dist/cluster/collectives.js';
import { openEngine } from '../dist/engine/backends/index.js';
import { spinSystemOf } from '../dist/engine/system.js';
import { jobOf } from '../dist/job/job.js';
import { buildModel } from '../dist/model/build.js';
import { formatEstimate } from '../dist/stats/format.js';

/** A job warms up for so many measurements, unless its model needs more sweeps. */
const WARMUP = 50;
/** It then runs until it has all three: so many measurements, of all copies together, and CPU seconds. */
const [MEASUREMENTS, VALUES, SECONDS] = [100, 6400, 3];
const LAGS = 16;

const RANDOM = { name: 'metropolis', order: 'random' };
const plaquette = (variant) => [{ name: 'plaquette', variant }, RANDOM];
/** The vector kernels need full vectors, or a large lattice. Moves on single replicas need neither. */
const [MANY, SOME, FEW] = [512, 32, 4];

function magnet(shape, beta, metropolis, clusters) {
  return {
    model: { shape, couplings: 'ferromagnetic' },
    method: { betas: [beta], start: 'up' },
    order: 'm2',
    moves: {
      metropolis: [['metropolis'], ...metropolis],
      'swendsen-wang': [['swendsen-wang'], FEW, 3],
      wolff: [[{ name: 'wolff', clusters }], FEW, 2],
    },
  };
}

/** All spins up is one of its ground states. */
function villain(side, metropolis, more) {
  return {
    model: { shape: [side, side], couplings: 'fully-frustrated' },
    method: { temperatures: [0], start: 'up' },
    warmup: 300,
    order: 'm2',
    moves: {
      metropolis: [['metropolis'], ...metropolis],
      plaquette: [plaquette('standard'), FEW, 1],
      'forced flip': [plaquette('forced-flip'), FEW, 1],
      ...more,
    },
  };
}

/** Each move has its list, its copies, and the sweeps between measurements: about half its time. */
const MODELS = {
  'square-64': magnet([64, 64], 0.4406868, [MANY, 120], 3),
  'square-256': magnet([256, 256], 0.4406868, [SOME, 2000], 3),
  'cube-32': magnet([32, 32, 32], 0.2216546, [SOME, 80], 24),
  'villain-64': villain(64, [MANY, 100], { corners: [plaquette('corners'), FEW, 12] }),
  'villain-256': villain(256, [SOME, 1600]),
  triangles: {
    model: { lattice: 'triangular', shape: [48, 48], couplings: 'antiferromagnetic' },
    method: { betas: [2] },
    warmup: 2000,
    order: 'q2',
    moves: { metropolis: [['metropolis'], MANY, 40], plaquette: [plaquette(), FEW, 48] },
  },
  bimodal: {
    model: { shape: [16, 16], couplings: 'bimodal' },
    method: { betas: [2] },
    order: 'q2',
    moves: { metropolis: [['metropolis'], MANY, 1000], worm: [['worm'], FEW, 2] },
  },
  'bimodal-open': {
    model: { shape: [16, 16], couplings: 'bimodal', boundary: 'open' },
    method: { betas: [2] },
    order: 'q2',
    moves: { metropolis: [['metropolis'], MANY, 8000], worm: [['worm'], FEW, 2] },
  },
  gaussian: {
    model: { shape: [12, 12], couplings: 'gaussian' },
    method: { betas: [2] },
    order: 'q2',
    moves: { metropolis: [['metropolis'], MANY, 8000], worm: [['worm'], FEW, 1] },
  },
  tempering: {
    model: { shape: [16, 16], couplings: 'gaussian' },
    method: {
      name: 'parallel-tempering',
      temperatures: { from: 0.2, to: 1.5, count: 16, spacing: 'power', exponent: 1.3 },
      exchange_every: 10,
    },
    order: 'q2',
    moves: {
      metropolis: [['metropolis'], MANY / 16, 500],
      houdayer: [['metropolis', { name: 'houdayer', every: 10 }], MANY / 16, 200],
    },
  },
  glass: {
    model: { shape: [8, 8, 8], couplings: 'bimodal' },
    method: { temperatures: [1.5] },
    order: 'q2',
    moves: {
      metropolis: [['metropolis'], MANY, 200],
      'heat-bath': [['heat-bath'], MANY, 400],
      microcanonical: [[{ name: 'microcanonical', walkers: 6 }], MANY, 400],
      'random order': [[RANDOM], FEW, 200],
    },
  },
};

const cpuSeconds = () => Object.values(process.cpuUsage()).reduce((a, b) => a + b) / 1e6;
const ENOUGH = new Error('enough');

/** A real job on one rank, in this process. Only the time after its warm-up counts. */
async function measure(
  { model: table, method: keys, warmup: least = 0 },
  [moves, copies, interval],
) {
  const warmup = interval * Math.max(WARMUP, Math.ceil(least / interval));
  const method = { name: 'canonical', ...keys, moves, copies, warmup, sweeps: 1e9 };
  const values = {
    seed: 1,
    model: table,
    method: { ...method, measure_every: interval, lags: LAGS },
  };
  const job = jobOf({ path: 'bench', text: '', values, overridden: [] });
  const model = buildModel(job);
  const system = spinSystemOf(model, undefined, job.method.moves);
  const engine = await openEngine('cpu', system, { threads: 1, localRank: 0, warn: console.warn });
  const rank = job.method.rankHalf(engine, model, { rank: 0, size: 1 });
  const call = async (name, request) => [await dispatch([rank], name, request(0))];
  const half = job.method.coordinatorHalf(job, model, { size: 1, call });

  let [began, seconds] = [0, 0];
  const pace = {
    slice: () => 1,
    async pause() {
      const { sweeps } = half.progress();
      const made = (sweeps - warmup) / interval;
      if (made < 0 || made % 10 !== 0) return;
      began ||= cpuSeconds();
      seconds = cpuSeconds() - began;
      if (made >= MEASUREMENTS && made * copies >= VALUES && seconds >= SECONDS) throw ENOUGH;
    },
  };
  await half.run(pace).catch((error) => error === ENOUGH || Promise.reject(error));
  const found = await half.findings({ sampleRow() {}, append() {} });
  engine.close();
  return { ...found, rate: (copies * (found.sweeps - warmup)) / seconds };
}

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(MODELS);
for (const name of chosen) {
  if (!Object.hasOwn(MODELS, name)) {
    console.error(`${name} is none of ${Object.keys(MODELS).join(', ')}`);
    process.exit(2);
  }
  let yardstick;
  for (const [label, setting] of Object.entries(MODELS[name].moves)) {
    const { temperatures, warnings, rate } = await measure(MODELS[name], setting);
    const row = temperatures.at(-1);
    const own = row[`tau_int_${MODELS[name].order}`];
    const tau = row.tau_int_energy.mean > own.mean ? row.tau_int_energy : own;
    const samples = rate / (2 * tau.mean);
    yardstick ??= samples;
    console.log(
      `${name}, ${label}: tau ${formatEstimate(tau)} sweeps, ${samples.toPrecision(3)} samples/s, ` +
        `${(samples / yardstick).toPrecision(2)} of Metropolis; E/N ${formatEstimate(row.energy_per_spin)}`,
    );
    for (const warning of warnings) if (warning.startsWith('tau_int')) console.warn(`  ${warning}`);
  }
}
