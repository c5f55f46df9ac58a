// CPU time for a flipped spin: a whole `lehr run`, start-up and measurements included, against
// scripts/plain-wolff.c. Both start with all spins up at T_c, and count every cluster.
//
//   node scripts/bench-wolff.js [SHARE]    SHARE scales the length of the runs

import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stringify } from 'smol-toml';
import { packagePath } from '../dist/base/package.js';

const CRITICAL_BETA = { 2: 0.4406868, 3: 0.2216546 };
// A sweep's clusters flip about as many spins as there are.
const CASES = [
  { dimension: 2, side: 16, clusters: 2, sweeps: 3e6 },
  { dimension: 2, side: 256, clusters: 4, sweeps: 15_000 },
  { dimension: 3, side: 32, clusters: 24, sweeps: 25_000 },
  { dimension: 3, side: 128, clusters: 100, sweeps: 300 },
];
const share = Number(process.argv[2] ?? 1);
const root = mkdtempSync(join(tmpdir(), 'lehr-bench-'));
const run = (program, ...words) =>
  execFileSync(program, words.map(String), { cwd: root, encoding: 'utf8', stdio: 'pipe' });

function plain({ dimension, side, clusters }, sweeps) {
  const defines = [`-DDIMENSION=${dimension}`, `-DBITS=${Math.log2(side)}`];
  const source = packagePath('scripts/plain-wolff.c');
  run('cc', '-O3', '-march=native', ...defines, source, '-o', 'plain', '-lm');
  const output = run('./plain', CRITICAL_BETA[dimension], sweeps, clusters);
  const [flipped, seconds, m2] = output.split(' ').map(Number);
  return { ns: (1e9 * seconds) / flipped, m2 };
}

function lehr({ dimension, side, clusters }, sweeps) {
  const model = { shape: Array(dimension).fill(side), couplings: 'ferromagnetic' };
  const method = {
    name: 'canonical',
    betas: [CRITICAL_BETA[dimension]],
    ...{ copies: 1, sweeps, warmup: 0, start: 'up', moves: [{ name: 'wolff', clusters }] },
  };
  writeFileSync(join(root, 'job.toml'), stringify({ seed: 1, model, method }));
  rmSync(join(root, 'run'), { recursive: true, force: true });
  run(process.execPath, packagePath('dist/bin/lehr.js'), 'run', 'job.toml', '--out', 'run');
  const read = (name) => JSON.parse(readFileSync(join(root, 'run', name), 'utf8'));
  const { spins, temperatures } = read('results.json');
  const [{ wolff_cluster_share: size, m2 }] = temperatures;
  const flipped = sweeps * (clusters - 1 / 16) * size.mean * spins;
  return { ns: (1e9 * read('run.json').timings.cpu_seconds) / flipped, m2: m2.mean };
}

try {
  console.log('lattice\tlehr ns\tplain ns\tratio\tm2 of each');
  for (const each of CASES) {
    const [ours, theirs] = [lehr, plain].map((time) => time(each, Math.ceil(share * each.sweeps)));
    const times = [ours.ns, theirs.ns, ours.ns / theirs.ns].map((value) => value.toFixed(2));
    const means = [ours.m2, theirs.m2].map((value) => value.toPrecision(3));
    console.log([`${each.side}^${each.dimension}`, ...times, ...means].join('\t'));
  }
} finally {
  rmSync(root, { recursive: true, force: true });
}
