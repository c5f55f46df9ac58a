import { readFileSync } from 'node:fs';
import { parse } from 'smol-toml';
import { describe, expect, test } from 'vitest';
import { ReferenceEngine } from '../../dist/engine/backends/reference/reference-engine.js';
import { refuseUnfit } from '../../dist/job/model.js';
import { expectRefusal, workspace } from '../support/cli.js';
import { CRITICAL_BETA, enumerate } from '../support/exact.js';
import { expectAgreement, mean } from '../support/expectations.js';
import { fingerprint, jobFrom, modelFrom, runInProcess } from '../support/in-process.js';

const FERRO = { shape: [4, 3], couplings: 'ferromagnetic' };
const run = (name, model, method, layout = {}) =>
  runInProcess({ seed: 1, model, method: { name, ...method } }, layout);

/** Where U is `u`, by bisection on the list of all states. */
function exactPoint(model, u, sample = 0) {
  const { sites } = model;
  const { energies, ground } = enumerate(model, sample);
  const m2 = energies.map((_, k) => (1 - (2 * (k.toString(2).split('1').length - 1)) / sites) ** 2);
  const meansAt = (beta) => {
    const sums = [0, 0, 0, 0, 0];
    energies.forEach((e, k) => {
      const weight = Math.exp(-beta * (e - ground));
      [1, m2[k], m2[k] ** 2, e, e * e].forEach((x, column) => (sums[column] += weight * x));
    });
    return sums.map((sum) => sum / sums[0]);
  };
  let beta = 2;
  for (let step = 1; step > 1e-7; step /= 2) {
    const [, second, fourth] = meansAt(beta);
    beta += fourth / second ** 2 > u ? step : -step;
  }
  const [, second, , e, e2] = meansAt(beta);
  const specific_heat = (beta ** 2 * (e2 - e * e)) / sites;
  const chi = sites * second;
  return { beta, temperature: 1 / beta, energy_per_spin: e / sites, specific_heat, chi };
}

describe('pseudocritical', () => {
  test.each([
    ['from its own guess', {}],
    ['from far too hot, for another U', { start_beta: 0.1, u: 1.2 }],
  ])('finds the exact coupling %s', async (_, keys) => {
    const method = { sweeps: 6000, warmup: 1500, copies: 32, clusters: 3, ...keys };
    const found = await run('pseudocritical', FERRO, method);
    const truth = exactPoint(found.model, keys.u ?? 1.6);
    const bounds = { beta: 0.001, temperature: 0.01, energy_per_spin: 0.003, specific_heat: 0.004 };
    for (const [name, bound] of Object.entries({ ...bounds, chi: 0.02 }))
      expectAgreement(found.critical_point[name], truth[name], bound, name);
    expect(found.warnings).toEqual([]);
  });

  test('finds each sample’s own, with error bars that cover it', async () => {
    const model = { shape: [3, 3], couplings: 'gaussian', negative_share: 0, samples: 100 };
    const method = { sweeps: 1500, warmup: 500, copies: 2, clusters: 3 };
    const { sampleRows, critical_point } = await run('pseudocritical', model, method);
    const built = modelFrom(model);
    const truths = sampleRows.map(({ sample }) => exactPoint(built, 1.6, sample).beta);
    const misses = sampleRows.map(({ beta }, k) => (beta.mean - truths[k]) / beta.error);
    expect(Math.abs(mean(misses))).toBeLessThan(0.35);
    expect(Math.sqrt(mean(misses.map((z) => z * z)))).toBeCloseTo(1, 0.3);
    expect(Math.abs(critical_point.beta.mean - mean(truths))).toBeLessThan(0.004);
  });

  test('the example gives χ/L² = 1.32835 at L = 32, close to the critical coupling', async () => {
    const found = await runInProcess(parse(readFileSync('configs/pseudocritical.toml', 'utf8')));
    expectAgreement(found.critical_point.chi, 1.32835 * 32 ** 2, 0.015 * 1360, 'chi');
    expect(Math.abs(found.critical_point.beta.mean - 0.2216546)).toBeLessThan(3e-4);
    expect(found.warnings).toEqual([]);
  });

  test('a search that does not arrive gives no number, and says so', async () => {
    const found = await run('pseudocritical', FERRO, { sweeps: 400, start_beta: 1e6 });
    expect(found.critical_point.beta.mean).toBeNaN();
    expect(found.samples[0].equilibrated).toBe(false);
    expect(found.warnings[0]).toMatch(/had not come near U = 1.6.*method.start_beta/);
  });
});

describe('invaded-cluster', () => {
  const space = workspace();

  test('the example finds Onsager’s temperature to 0.5%', async () => {
    space.write('job.toml', readFileSync('configs/invaded-cluster.toml', 'utf8'));
    const { status, stdout } = await space.lehr('run', 'job.toml', '--out', 'run');
    expect(status).toBe(0);
    expect(stdout).toMatch(/beta +temperature +bond_share\n0\.44\d+\(\d+\) +2\.2/);
    const { critical_point, warnings } = space.json('run', 'results.json');
    expect(critical_point.beta.error / CRITICAL_BETA).toBeLessThan(0.001);
    expect(Math.abs(critical_point.beta.mean / CRITICAL_BETA - 1)).toBeLessThan(0.005);
    expect(warnings).toEqual([]);
  });

  test.each([
    [{ lattice: 'triangular', shape: [48, 48] }, Math.log(3) / 4],
    [{ shape: [12, 12, 12] }, 0.2216546],
  ])('to one per cent, finds the critical coupling of %j:', async (lattice, truth) => {
    const method = { sweeps: 1100, warmup: 100 };
    const { beta } = (await run('invaded-cluster', { ...FERRO, ...lattice }, method))
      .critical_point;
    expect(beta.error / truth).toBeLessThan(0.002);
    expect(Math.abs(beta.mean / truth - 1)).toBeLessThan(0.01);
  });

  test('a run that is too short says so', async () => {
    const found = await run('invaded-cluster', { ...FERRO, shape: [8, 8] }, { sweeps: 30 });
    expect(found.warnings).toEqual([expect.stringMatching(/fewer than 100 autocorrelation/)]);
  });

  test('a glass is refused before anything is written', async () => {
    const model = { shape: [8, 8], couplings: 'bimodal' };
    space.write('glass.toml', { model, method: { name: 'invaded-cluster', sweeps: 100 } });
    const ended = await space.lehr('run', 'glass.toml', '--out', 'glass');
    expectRefusal(ended, /glass.toml: method "invaded-cluster" .* only if no bond is frustrated/);
    expect(space.exists('glass')).toBe(false);
  });
});

test.each([
  ['pseudocritical', { ...FERRO, couplings: 'gaussian', negative_share: 0, samples: 2 }],
  ['invaded-cluster', { ...FERRO, shape: [5, 5, 5] }],
])(
  '%s gives the same bytes if three ranks stop, and two resume on the reference',
  async (name, model) => {
    const method = { sweeps: 200, warmup: 70, copies: 3 };
    const resume = await run(name, model, method, { ranks: 3, slice: 1, stopAt: 0.3 });
    const open = (system) => new ReferenceEngine(system);
    expect(fingerprint(await run(name, model, method, { ranks: 2, resume, open }))).toBe(
      fingerprint(await run(name, model, method)),
    );
  },
);

test.each([
  ['pseudocritical', { field: 0.1 }, /in a field there is no transition/],
  ['pseudocritical', { couplings: 'antiferromagnetic' }, /a third or more of these bonds/],
  ['invaded-cluster', { shape: [4, 4], boundary: 'open' }, /needs a periodic one/],
  ['invaded-cluster', { shape: [4, 4], random_field: 1 }, /which a field forbids/],
  ['invaded-cluster', { shape: [40, 4] }, /equal sides/],
  ['invaded-cluster', { shape: [40] }, /a chain has no transition/],
])('%s refuses %j', (name, keys, message) => {
  const job = jobFrom({ model: { ...FERRO, ...keys }, method: { name, sweeps: 1000 } });
  expect(() => refuseUnfit(job)).toThrow(message);
});
