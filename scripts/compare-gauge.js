// Defect-driven against plain annealing on gauge instances of L = 4, with equally many tries.
//
//   node scripts/compare-gauge.js [INSTANCES] [REPLICAS]    REPLICAS is for a schedule of 50 steps

import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse, stringify } from 'smol-toml';
import { mean, range } from '../dist/base/math.js';
import { packagePath } from '../dist/base/package.js';

const [instances = 10, replicas = 1000] = process.argv.slice(2).map(Number);
const STEPS = 50;
const [plain, driven] = ['gauge', 'gauge-defects'].map((name) =>
  parse(readFileSync(packagePath(`configs/${name}.toml`), 'utf8')),
);
const changed = (job, model, method) => ({
  ...job,
  model: { ...job.model, ...model },
  method: { ...job.method, ...method },
});
const byFamilies = (from) => ({ betas: { from, to: 5, families: 0.02, steps: STEPS } });
const VARIANTS = {
  plain,
  'plain, by families': changed(plain, {}, byFamilies(0)),
  'defect-driven': changed(driven, { cleanup_beta: undefined }, byFamilies(2)),
  'with clean-up': driven,
};

const root = mkdtempSync(join(tmpdir(), 'lehr-gauge-'));

function run(job) {
  writeFileSync(join(root, 'job.toml'), stringify(job));
  rmSync(join(root, 'run'), { recursive: true, force: true });
  const words = [packagePath('dist/bin/lehr.js'), 'run', 'job.toml', '--out', 'run', '--ranks', 1];
  execFileSync(process.execPath, words.map(String), { cwd: root, stdio: 'pipe' });
  const read = (name) => JSON.parse(readFileSync(join(root, 'run', name), 'utf8'));
  return { ...read('results.json'), cpu: read('run.json').timings.cpu_seconds };
}

function measure(variant, disorder_seed) {
  const job = changed(variant, { disorder_seed });
  // A run of two replicas is little more than its pilot. Its steps say how many replicas fit the work.
  const pilot = job.method.betas.families && run(changed(job, {}, { replicas: 2 }));
  const betas = pilot ? pilot.temperatures.map(({ beta }) => beta) : job.method.betas;
  const steps = pilot ? betas.length - 1 : STEPS;
  const population = Math.round((replicas * STEPS) / steps);
  const { samples, temperatures, cpu } = run(changed(job, {}, { betas, replicas: population }));
  const { best_energy: best = Infinity, g0 = 0 } = samples[0] ?? {};
  const families = population / temperatures.at(-1).diagnostics.rho_s;
  return { best, g0, families, steps, population, cpu, pilotCpu: pilot?.cpu ?? 0 };
}

const print = (...cells) => console.log(cells.join('\t'));

try {
  const names = Object.keys(VARIANTS);
  print('instance', 'variant', 'steps', 'R', 'best energy', 'g0', 'N_eff');
  const table = range(instances).map((k) => {
    const row = names.map((name) => measure(VARIANTS[name], k + 1));
    const least = Math.min(...row.map(({ best }) => best));
    return row.map((each, v) => {
      const { steps, population, best, g0, families } = each;
      print(
        k + 1,
        names[v],
        steps,
        population,
        best.toFixed(4),
        g0.toFixed(3),
        families.toFixed(1),
      );
      // A share of some higher state is no merit.
      return { ...each, found: best === least, g0: best === least ? g0 : 0 };
    });
  });
  print('\nvariant', 'lowest found', 'steps', 'g0', 'N_eff', 'CPU s', 'pilot CPU s');
  names.forEach((name, v) => {
    const average = (key, digits) => mean(table.map((row) => row[v][key])).toFixed(digits);
    const found = `${table.filter((row) => row[v].found).length} of ${instances}`;
    const costs = [average('cpu', 1), average('pilotCpu', 1)];
    print(name, found, average('steps', 0), average('g0', 3), average('families', 1), ...costs);
  });
} finally {
  rmSync(root, { recursive: true, force: true });
}
