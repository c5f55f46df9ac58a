// Machta and Ellis's comparison of annealing and tempering at equal work, on the two-well model.
//   node scripts/compare-two-well.js [K ...]     after `npm run build`; all take some four minutes

import { mean, range } from '../dist/base/math.js';
import { dispatch } from '../dist/cluster/collectives.js';
import { CustomEngine } from '../dist/engine/backends/custom-engine.js';
import { jobOf } from '../dist/job/job.js';
import { modelOf } from '../dist/job/model.js';
import { meanAndError } from '../dist/stats/estimate.js';
import { formatEstimate } from '../dist/stats/format.js';
import { Jackknife } from '../dist/stats/jackknife.js';

const [H, CRITICAL, COLDEST] = [0.1, 1, 5];
const SQUARED = (COLDEST - CRITICAL) ** 2;
const EXACT_SHARE = 1 / (1 + Math.exp((-SQUARED * H) / 2));
const exactLogZ = (k) => (k * SQUARED) / 2 + Math.log(Math.cosh((SQUARED * H) / 4));

/** For each K: a size, which is annealing's R and tempering's t; the populations; the ladders. */
const POINTS = {
  16: [
    [32, 500, 2048],
    [128, 500, 2048],
    [512, 2000, 2048],
    [1024, 500, 4096],
    [2048, 200, 2048],
  ],
  64: [
    [128, 300, 1024],
    [512, 500, 1024],
    [2048, 300, 1024],
  ],
  256: [[2048, 120, 256]],
};
/** Tempering's error bar comes from the scatter of so many jobs. */
const TEMPERING_JOBS = 32;

const temperaturesFor = (k) => 3 * Math.sqrt(k);
let seed;

/** The rows of real jobs with new seeds, each on one rank in this process. */
async function runJobs(count, k, keys) {
  const method = { ...keys, betas: { from: CRITICAL, to: COLDEST, count: temperaturesFor(k) } };
  const all = [];
  while (all.length < count) {
    const values = { seed: seed++, model: { kind: 'two-well', k, h: H, beta_c: CRITICAL }, method };
    const job = jobOf({ path: 'two-well', text: '', values, overridden: [] });
    const model = modelOf(job);
    const rank = job.method.rankHalf(new CustomEngine(model), model, { rank: 0, size: 1 });
    const call = async (name, request) => [await dispatch([rank], name, request(0))];
    const half = job.method.coordinatorHalf(job, model, { size: 1, call });
    await half.run({ slice: (left) => left, async pause() {}, announce() {} });
    all.push((await half.findings({ sampleRow() {}, append() {} })).temperatures);
  }
  return all;
}

/** A job for each population, since `runs` would report only their weighted average. */
async function anneal(k, replicas, populations) {
  const method = { name: 'population-annealing', replicas, sweeps: 1, resampling: 'multinomial' };
  const blocks = (await runJobs(populations, k, method)).map((rows) => {
    const gamma = rows.at(-1).deep_share.mean - EXACT_SHARE;
    const excess = exactLogZ(k) - rows.at(-1).log_z.mean;
    const weight = Math.exp(-excess);
    return [1, gamma, weight, weight * gamma, excess, excess ** 2];
  });
  const jackknife = new Jackknife(blocks);
  const plain = ([n, gamma]) => gamma / n;
  const weighted = ([, , weight, gamma]) => gamma / weight;
  const halfVariance = ([n, , , , first, second]) => (second - first ** 2 / n) / (n - 1) / 2;
  return {
    'annealing gamma': jackknife.estimate(plain),
    weighted: jackknife.estimate(weighted),
    // The weighted average has all but no bias, and much of the same noise.
    'plain - weighted': jackknife.estimate((sums) => plain(sums) - weighted(sums)),
    'R bias(beta F)': jackknife.estimate(([n, , , , excess]) => (replicas * excess) / n),
    'R Var(beta F)/2': jackknife.estimate((sums) => replicas * halfVariance(sums)),
  };
}

/** The share at sweep t is a mean over t ± t/8, which is far less noisy than the one sweep. */
async function temper(k, t, ladders) {
  const jobs = await runJobs(TEMPERING_JOBS, k, {
    name: 'parallel-tempering',
    copies: ladders / TEMPERING_JOBS,
    exchange_every: 1,
    warmup: t - t / 8 - 1,
    sweeps: t + t / 8,
  });
  const swapRate = (rows) => mean(range(rows.length - 1).map((r) => rows[r].diagnostics.swap_rate));
  return {
    'tempering gamma': meanAndError(jobs.map((rows) => rows.at(-1).deep_share.mean - EXACT_SHARE)),
    'swap rate': meanAndError(jobs.map(swapRate)),
  };
}

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(POINTS);
for (const word of chosen.filter((word) => !Object.hasOwn(POINTS, word))) {
  console.error(`${word} is none of ${Object.keys(POINTS).join(', ')}`);
  process.exit(2);
}
for (const k of chosen.map(Number)) {
  seed = 1e6 * k;
  for (const [size, populations, ladders] of POINTS[k]) {
    const found = { ...(await anneal(k, size, populations)), ...(await temper(k, size, ladders)) };
    const figures = Object.entries(found).map(([name, each]) => `${name} ${formatEstimate(each)}`);
    console.log(`K ${k}, R = t = ${size}, W ${size * temperaturesFor(k)}: ${figures.join(', ')}`);
  }
}
