import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, rmSync, truncateSync } from 'node:fs';
import { expect, test } from 'vitest';
import { expectRefusal, workspace } from '../support/cli.js';
import { need } from '../support/expectations.js';

const PYTHON = '/usr/bin/python3';
const space = workspace();

/** Loads every file, and works out energies from the exported numbers alone. */
const PRELUDE = `
import glob, json, numpy as np, pandas as pd
from numpy.testing import assert_allclose
a = {name[:-4]: np.load(name) for name in glob.glob('*.npy')}
t = {name[:-4]: pd.read_csv(name) for name in glob.glob('*.csv')}
for name, table in t.items():
    assert len(table) == 0 or all(kind.kind in 'ifb' for kind in table.dtypes), name
facts, results = json.load(open('export.json')), json.load(open('results.json'))
def energies(spins, samples):
    assert spins.dtype == np.int8 and (abs(spins) == 1).all() and len(spins) == len(samples)
    k, (i, j) = np.asarray(samples) - facts['first_sample'], a['bonds'].T
    return facts['offset'] - (a['couplings'][k] * spins[:, i] * spins[:, j]).sum(1) - (a['fields'][k] * spins).sum(1)
assert_allclose(energies(a['best_spins'], t['best']['sample']), t['best'].best_energy, rtol=1e-12)
if 'spins' in a:
    replicas = t['replicas'].assign(e=energies(a['spins'], t['replicas']['sample']) / results['spins'])
    last = t['samples'].groupby('sample').last()
`;

const AT_THEIR_TEMPERATURES = `
by = replicas.groupby(['sample', 'beta']).e
assert by.sem().max() < 0.015
assert (abs(by.mean().values - t['samples'].energy_per_spin) < 4 * by.sem().values).all()`;

async function exported(name, config, checks, context, ranks = 2) {
  need([PYTHON, '-c', 'import importlib.util as u; assert u.find_spec("pandas")'], context);
  space.write(`${name}.toml`, { seed: 1, ...config });
  await space.finish(`${name}.toml`, name, '--ranks', ranks);
  const { status, stderr } = await space.lehr('export', name, '--out', `${name}-data`, '--spins');
  expect(status, stderr).toBe(0);
  const python = spawnSync(PYTHON, ['-c', PRELUDE + checks], {
    cwd: space.path(`${name}-data`),
    encoding: 'utf8',
  });
  expect(python.status, python.stderr).toBe(0);
}

const glass = {
  shape: [3, 3, 5],
  couplings: 'gaussian',
  random_field: 0.3,
  samples: 3,
  first_sample: 5,
};
const annealing = { name: 'population-annealing', replicas: 500, betas: [0, 0.3, 0.6, 1] };

test('annealing: the replicas have the last row’s energy and families', (context) =>
  exported(
    'annealing',
    // This scheme leaves each population with a size of its own.
    { model: glass, method: { ...annealing, resampling: 'poisson' } },
    `
by = replicas.groupby('sample')
assert list(by.groups) == [5, 6, 7] and by.size().nunique() > 1 and (replicas.beta == 1).all()
assert_allclose(by.e.mean(), last.energy_per_spin, rtol=1e-7)
assert_allclose(by.family.nunique(), last.families)
assert_allclose(by.replica.max() + 1, last.population)
own = t['sample_p_q']
assert_allclose(own.probability, a['p_q'].ravel(), atol=1e-15)
assert_allclose(own.groupby(['beta', 'q']).probability.mean(), t['p_q'].probability, atol=1e-12)
assert_allclose((own.probability * own.q**2).groupby([own['sample'], own.beta]).sum(), t['samples'].q2, rtol=1e-9)
assert t['p_q'].probability_error.max() > 0`,
    context,
  ));

test('tempering: each row is at its own sample and temperature', (context) =>
  exported(
    'tempering',
    {
      model: glass,
      method: {
        name: 'parallel-tempering',
        betas: [0.6, 0.2, 0.4],
        copies: 400,
        lags: 3,
        sweeps: 200,
      },
    },
    `${AT_THEIR_TEMPERATURES}
assert (by.size() == 400).all()
series = a['series']['series'].sum(2)
assert_allclose((a['series']['origin'] + series[..., 1] / series[..., 0]).ravel() / 45, t['samples'].energy_per_spin)
assert_allclose(t['lags'].query('beta == 0.6').rho_q2, results['temperatures'][-1]['rho_q2']['mean'])
assert t['best'].equilibrated.dtype == bool and t['log_bins'].q2_error.notna().all()`,
    context,
  ));

test('simulated tempering: each row is at the temperature that its walker has reached', (context) =>
  exported(
    'walkers',
    {
      model: { ...glass, samples: 2 },
      method: { name: 'simulated-tempering', betas: [0.2, 0.35, 0.5], copies: 1000, sweeps: 400 },
    },
    AT_THEIR_TEMPERATURES,
    context,
  ));

test('a quench: the replicas have the last time’s energy, over many pieces of output', (context) =>
  exported(
    'quench',
    {
      model: { shape: [8, 8, 8], couplings: 'bimodal', samples: 2 },
      method: { name: 'quench', betas: [1], replicas: 5000, sweeps: 3, times_per_decade: 1 },
    },
    `
assert a['spins'].shape == (10000, 512) and (replicas.sweeps == 3).all()
assert_allclose(replicas.groupby('sample').e.mean(), last.energy_per_spin, rtol=1e-12)
assert_allclose(t['c4'].query('sweeps == 3').c4, results['times'][-1]['c4']['mean'])`,
    context,
    3,
  ));

test('simulated annealing of a QUBO: spare slots are left out, and the offset counts', (context) => {
  space.write('problem.txt', 'a b 2.5\nb c -1\na c 0.75\nc d 3\na a -1.25\nd d -2\n');
  return exported(
    'qubo',
    {
      model: { file: 'problem.txt', as: 'qubo' },
      method: { name: 'simulated-annealing', replicas: 1027, betas: [0.1, 0.5] },
    },
    `
assert list(replicas.replica) == list(range(1027)) and (replicas.beta == 0.5).all()
x = pd.DataFrame((1 + a['spins']) // 2, columns=results['labels'])
assert_allclose(4 * replicas.e, x.eval('2.5*a*b - b*c + 0.75*a*c + 3*c*d - 1.25*a - 2*d'), atol=1e-12)
assert_allclose(replicas.e.mean(), t['temperatures'].energy_per_spin.iloc[-1], rtol=1e-7)`,
    context,
  );
});

test('a search has best states and rounds, but no replicas', (context) =>
  exported(
    'search',
    { model: glass, method: { name: 'ground-state', rounds: 2 } },
    `assert 'spins' not in a and len(t['rounds']) == 2 and (t['best'].hits > 0).all()`,
    context,
    1,
  ));

test('what cannot be exported is refused, and nothing is left behind', async () => {
  const attempt = (...words) => space.lehr('export', 'part', '--out', 'data', ...words);
  space.write('part.toml', { seed: 1, model: glass, method: annealing });
  await space.lehr('run', 'part.toml', '--out', 'part', '--ranks', 1, '--stop-after', '1ms');
  expectRefusal(await attempt('--as', 'qubo'), /--as is for a config.*part.job.toml/);

  expect((await attempt('--spins')).stderr).toMatch(/not finished[^]*checkpoint at \d+%/);
  expect(space.json('data/export.json').spins_progress).toBeLessThan(1);
  expect(space.exists('data/secret.json')).toBe(false);
  const before = space.snapshot('data');
  expectRefusal(await attempt(), /data is not empty/);
  expect(space.snapshot('data')).toEqual(before);

  rmSync(space.path('data'), { recursive: true });
  truncateSync(`${space.generations('part').at(-1)}/rank-0.families.0.bin`, 8);
  expectRefusal(await attempt('--spins'), /families.0.bin fails its checksum/);
  expect(readdirSync(space.path('data'))).toEqual([]);
  rmSync(space.path('part/checkpoints'), { recursive: true });
  expectRefusal(await attempt('--spins'), /has no checkpoint/);
  space.write('part/results.json', '[1]');
  expectRefusal(await attempt(), /results.json is damaged/);
  mkdirSync(space.path('empty'));
  expectRefusal(await space.lehr('export', 'empty', '--out', 'data'), /not a run directory/);
});
