// Luijten's Fig. 3, scaled down: how long the large spheres of configs/fluid.toml take to forget
// their places as the small ones shrink, under the geometric move and under Metropolis.
//
//   node scripts/bench-fluid.js [SHARE] [RATIO...]    SHARE scales the length of the runs

import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packagePath } from '../dist/base/package.js';

const LARGE = 20;
const LAGS = 80;
// Each move has its sweeps, and those between two measurements. Metropolis runs with each of the
// large spheres' `steps`: about the default one, and half and twice that where time allows.
const CASES = [
  { ratio: 2, geometric: [8000, 1], metropolis: [60_000, 12], steps: [0.3, 0.6, 1.2] },
  { ratio: 3, geometric: [4000, 1], metropolis: [80_000, 40], steps: [0.2, 0.4, 0.8] },
  { ratio: 4, geometric: [2500, 1], metropolis: [80_000, 100], steps: [0.13, 0.26, 0.52] },
  { ratio: 7, geometric: [1000, 1], metropolis: [20_000, 100], steps: [0.1] },
];
const [share = 1, ...ratios] = process.argv.slice(2).map(Number);
const root = mkdtempSync(join(tmpdir(), 'lehr-bench-'));

function run(ratio, move, sweeps, every, step) {
  const keys = {
    'model.particles': [LARGE * ratio ** 3, LARGE],
    'model.diameter': [1, ratio],
    'model.g_edges': [ratio, 2 * ratio],
    // A small sphere finds room about as often anywhere as nearby, so it may jump across the box.
    ...(step && { 'model.step': [2.3 * ratio, step] }),
    'method.moves': [move],
    'method.copies': 1,
    'method.sweeps': sweeps,
    'method.warmup': sweeps > every ? Math.floor(sweeps / 10) : 0,
    'method.measure_every': every,
    ...(sweeps > every && { 'method.lags': LAGS }),
  };
  const sets = Object.entries(keys).flatMap(([key, value]) => [
    '--set',
    `${key}=${JSON.stringify(value)}`,
  ]);
  const out = mkdtempSync(join(root, 'run-'));
  const command = [packagePath('dist/bin/lehr.js'), 'run', packagePath('configs/fluid.toml')];
  execFileSync(process.execPath, [...command, '--out', out, '--ranks', '1', ...sets], {
    stdio: 'pipe',
  });
  const read = (name) => JSON.parse(readFileSync(join(out, name), 'utf8'));
  return {
    row: read('results.json').temperatures[0],
    seconds: read('run.json').timings.cpu_seconds,
  };
}

/** CPU milliseconds for a sweep: the difference of two runs that each measure once. */
function costOf(ratio, move, step) {
  const sweeps = Math.ceil(((move === 'geometric' ? 2e4 : 1.2e5) * share) / ratio ** 3);
  const [short, long] = [sweeps, 4 * sweeps].map((n) => run(ratio, move, n, n, step).seconds);
  return (1000 * (long - short)) / (3 * sweeps);
}

/** Sums ρ up to six times the sum so far (Sokal). A run of under 50 τ underestimates it. */
function timeOf(rho, measurements, millisecondsEach) {
  let [tau, window] = [0.5, 0];
  while (window < LAGS && window < 6 * tau) tau += rho.mean[++window];
  const time = tau * millisecondsEach;
  if (window < 6 * tau || measurements < 50 * tau) return `> ${Number(time.toPrecision(2))}`;
  const error = time * Math.sqrt((4 * window + 2) / measurements);
  return `${Number(time.toPrecision(3))} ± ${Number(error.toPrecision(2))}`;
}

try {
  console.log('ratio\tmove\tstep\tacceptance\tms/sweep\ttau of S(k), ms\ttau of E, ms\tS(k)');
  for (const { ratio, steps, ...moves } of CASES) {
    if (ratios.length > 0 && !ratios.includes(ratio)) continue;
    const costs = {};
    for (const step of [undefined, ...steps]) {
      const move = step ? 'metropolis' : 'geometric';
      const [sweeps, every] = [Math.ceil(share * moves[move][0]), moves[move][1]];
      const { row } = run(ratio, move, sweeps, every, step);
      const cost = (costs[move] ??= costOf(ratio, move, step && steps[steps.length >> 1]));
      const times = [row.rho_structure_factor, row.rho_energy].map((rho) =>
        timeOf(rho, (0.9 * sweeps) / every, cost * every),
      );
      const tuning = step ? [step, row.acceptance_2.mean.toFixed(3)] : ['', ''];
      const { mean, error } = row.structure_factor;
      const check = `${mean.toFixed(3)} ± ${error.toFixed(3)}`;
      console.log([ratio, move, ...tuning, cost.toFixed(3), ...times, check].join('\t'));
    }
  }
} finally {
  rmSync(root, { recursive: true, force: true });
}
