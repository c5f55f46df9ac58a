import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { expectRefusal, until, workspace } from '../support/cli.js';
import { enumerate } from '../support/exact.js';
import { modelFrom } from '../support/in-process.js';
import { fromText } from '../support/models.js';

const space = workspace();
const linesOf = (model, spell = (i, j, J) => `${i} ${j} ${J}`) =>
  Array.from(model.couplings(0), (J, k) => spell(model.ends[2 * k], model.ends[2 * k + 1], J)).join(
    '\n',
  );
const small = modelFrom({ shape: [3, 5], couplings: 'gaussian' });
space.write('small.txt', linesOf(small));
space.write('large.txt', linesOf(modelFrom({ shape: [12, 12, 12], couplings: 'gaussian' })));

async function solve(words, ...rest) {
  const { status, stdout, stderr } = await space.start(
    ['solve', '--json', ...words.split(' ')],
    ...rest,
  ).ended;
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

const TERMS = {
  ising: (a, b, w) => -w * a * b,
  maxcut: (a, b, w) => (a === b ? 0 : w),
  'qubo-max': (a, b, w) => w * a * b,
};

test.each(Object.entries(TERMS))(
  'solves a file read as %s, in its own labels and terms',
  async (as, term) => {
    const name = (site) => (site === 0 ? '__proto__' : `x${site}`);
    const text = linesOf(small, (i, j, J) => `${name(i)},${name(j)},${J}`);
    space.write(`${as}.csv.gz`, gzipSync(`source,target,weight\n${text}`));
    const { objective, energy, state, stopped_by, hits, runs } = await solve(
      `${as}.csv.gz --as ${as}`,
    );

    const values = new Map(Object.entries(state));
    const terms = text.split('\n').map((line) => line.split(','));
    expect(objective).toBeCloseTo(
      terms.reduce((all, [i, j, w]) => all + term(values.get(i), values.get(j), Number(w)), 0),
      10,
    );
    expect(energy).toBeCloseTo(Math.min(...enumerate(fromText(linesOf(small), as)).energies), 10);
    expect([stopped_by, hits]).toEqual(['confirmed', runs]);

    const target = await solve(`${as}.csv.gz --as ${as} --target=${objective}`);
    expect([target.stopped_by, target.objective]).toEqual(['target', objective]);
  },
);

test('the unit of the couplings changes nothing, and the file may come on standard input', async () => {
  const model = modelFrom({ shape: [5, 5, 5], couplings: 'gaussian' });
  const answers = [];
  for (const scale of [1e-6, 1e6]) {
    space.write(
      'scaled.txt',
      linesOf(model, (i, j, J) => `${i} ${j} ${J * scale}`),
    );
    const piped = ['sh', '-c', '"$@" < scaled.txt', 'sh'];
    const { state, hits, runs, energy } = await solve('- --as ising --seed 1 --ranks 2', {}, piped);
    answers.push({ state, hits, runs, energy: (energy / scale).toFixed(8) });
  }
  expect(answers[0]).toEqual(answers[1]);
});

test('gives its best when the time is up or at a signal, and goes on from a run directory', async () => {
  const early = await solve('large.txt --as ising --time 1ms --out kept --ranks 2');
  expect(early.stopped_by).toBe('time');
  const run = space.start(['solve', 'large.txt', '--as', 'ising', '--out', 'kept', '--ranks', 2]);
  await until(() => space.json('kept', 'run.json').progress > 0.9);
  run.signalAll('SIGINT');
  const { status, stdout } = await run.ended;
  expect(status).toBe(75);
  expect(Number(/^Objective: +(\S+)/.exec(stdout)[1])).toBeLessThan(early.objective);
  expect(stdout).toMatch(/^Stopped: +by a signal.*\nState:\n0 1\n/m);
});

test('names flags in its refusals', async () => {
  space.write('twice.txt', '1 2 1\n2 1 1\n');
  expectRefusal(await space.lehr('solve', 'small.txt'), /--as/);
  expectRefusal(
    await space.lehr('solve', 'twice.txt', '--as', 'ising'),
    /twice.txt:2.*--duplicates sum/,
  );
  expectRefusal(await space.lehr('solve', 'small.txt', '--as', 'isng'), /--as is "isng"/);
});

test.each([
  [
    { name: 'ground-state', variant: 'A', success: 0.9 },
    { shape: [3, 4] },
    /method.success is known only/,
  ],
  [{ name: 'ground-state', success: 0.9 }, {}, /method.variant = "A"/],
  [{ name: 'ground-state', target: -3 }, { samples: 2 }, /method.target .* one sample/],
  [
    { name: 'simulated-annealing', replicas: 9, moves: ['metropolis', 'houdayer'] },
    {},
    /cannot be made in a search/,
  ],
  [{ name: 'ground-state-tail', steps: 10 }, { couplings: 'balanced' }, /random and independent/],
])('refuses %j', async (method, model, message) => {
  space.write('bad.toml', { model: { shape: [4, 4], couplings: 'gaussian', ...model }, method });
  expectRefusal(await space.lehr('run', 'bad.toml', '--out', 'bad'), message);
  expect(space.exists('bad')).toBe(false);
});
