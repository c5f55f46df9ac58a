import { cpSync, mkdirSync, readdirSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { analyse } from '../../dist/analysis/analyse.js';
import { merge } from '../../dist/analysis/merge.js';
import { readStudy } from '../../dist/analysis/study.js';
import { writeReport } from '../../dist/report/report.js';
import { subjectsOf } from '../../dist/report/subject.js';
import { verdictText } from '../../dist/report/verdict/text.js';
import { verdictOn } from '../../dist/report/verdict/verdict.js';
import { strayLabels, visit } from '../support/browser.js';
import { expectRefusal, workspace } from '../support/cli.js';
import { storeRun } from '../support/stored-runs.js';

const space = workspace();
const GLASS = { shape: [4, 4], couplings: 'bimodal' };
const LADDER = {
  name: 'parallel-tempering',
  temperatures: { from: 1.8, to: 3, count: 6 },
  sweeps: 60_000,
};
const ANNEAL = {
  name: 'population-annealing',
  replicas: 5000,
  betas: { from: 0, to: 1, count: 11 },
};

async function run(out, model, method, ...words) {
  space.write(`${out}.toml`, { seed: 1, model, method });
  const { status, stderr } = await space.lehr(
    'run',
    `${out}.toml`,
    '--out',
    out,
    '--ranks',
    1,
    ...words,
  );
  expect([0, 75], stderr).toContain(status);
}

/** Faster, but with no run.json. */
const store = (out, model, method) => storeRun(space.path(out), { seed: 1, model, method });

/** In this process, which loads Vega only once. */
async function report(...names) {
  const paths = names.map((name) => space.path(name));
  const study = await readStudy(paths);
  const request = {
    paths,
    out: space.path(`${names[0]}.html`),
    signal: new AbortController().signal,
  };
  return (await writeReport(study, await analyse(study), request)).verdict;
}

async function verdict(name) {
  const study = await readStudy([space.path(name)]);
  const analysis = await analyse(study);
  return verdictText(verdictOn(subjectsOf(study, analysis), analysis, study.warnings));
}

/** Expects a page on which every label can be read, and returns it with the names of its figures. */
async function inspect(name, context) {
  const page = await visit(space.path(`${name}.html`), context);
  expect(await strayLabels(page)).toEqual([]);
  const slip = /.{0,40}(NaN|undefined|Infinity|null|\[object|[\ue000-\ue005])/;
  expect(space.read(`${name}.html`).match(slip)?.[0]).toBeUndefined();
  const figures = await page.$$eval('figure', (all) =>
    all.map(({ id }) => id.replace('figure-', '')),
  );
  expect(readdirSync(space.path(`${name}-figures`)).sort()).toEqual(
    figures.map((figure) => `${figure}.svg`).sort(),
  );
  return { page, figures, grade: await page.getAttribute('#verdict', 'data-verdict') };
}

beforeAll(() => run('sound', GLASS, LADDER));

describe('the verdict', () => {
  test('is good for a sound run, and comes first', async (context) => {
    const { status, stdout } = await space.lehr('report', 'sound', '--out', 'sound.html');
    expect(status).toBe(0);
    expect(stdout).toMatch(/^Can these numbers be trusted\? Yes/);
    const { page, figures, grade } = await inspect('sound', context);
    expect(grade).toBe('good');
    expect(await page.getAttribute('section', 'id')).toBe('verdict');
    expect(figures).toEqual(
      expect.arrayContaining([
        'specific-heat',
        'p-q',
        'swap-rate',
        'equilibration-q2',
        'density-of-states',
        'time',
      ]),
    );
  });

  test('is bad for a run that is not in equilibrium, and names the mend', async (context) => {
    const method = { ...LADDER, temperatures: [0.3, 0.4, 0.9], sweeps: 400 };
    await store('hasty', { ...GLASS, shape: [6, 6, 6], samples: 8 }, method);
    await report('hasty', 'sound');
    const { page, grade } = await inspect('hasty', context);
    expect(grade).toBe('bad');
    expect(await page.textContent('#verdict li')).toMatch(
      /^FaultL = 6: Not equilibrated in 8 of 8/,
    );
    expect(await page.textContent('#verdict .mend')).toBe('Raise method.sweeps.');
  });

  test('is bad for too small a population', async () => {
    await store('few', GLASS, { ...ANNEAL, replicas: 100 });
    expect(await verdict('few')).toMatch(/\? No\..*\nFault: .* Raise method\.replicas/);
  });

  test('waits for a stopped run', async (context) => {
    await run('stopped', GLASS, { ...ANNEAL, replicas: 40_000 }, '--stop-after', '1ms');
    expect(await report('stopped')).toMatch(/\? Not yet.*\nUnfinished: .* lehr resume .*stopped/);
    expect((await inspect('stopped', context)).grade).toBe('unfinished');
  });

  test('waits for an array with tasks to come, and for its merge', async () => {
    cpSync(space.path('sound'), space.path('array', 'task-0'), { recursive: true });
    for (const folder of ['array', 'array/task-1'])
      cpSync(space.path('sound', 'job.toml'), space.path(folder, 'job.toml'));
    await merge([space.path('array')], space.path('merged'));
    for (const name of ['array', 'merged'])
      expect(await verdict(name)).toMatch(/\? Not yet.*\nUnfinished: .*task-1 has no results yet/);
  });

  test.for([
    ['a warning of a new kind', (r) => r.warnings.push('The moon was full. Run again.'), /\? No\./],
    ['a slow move', (r) => r.warnings.push('Slow move: it gains nothing.'), /\? Yes[^]*Note: Slow/],
    ['an unequilibrated sample', (r) => (r.samples[0].equilibrated = false), /\? No\./],
    ['no round trips', (r) => (r.samples[0].round_trips = 0), /\? No\./],
    ['a lost error bar', (r) => (r.temperatures[2].energy_per_spin.error = null), /\? No\./],
    [
      'a low swap rate',
      (r) => (r.temperatures[2].diagnostics.swap_rate = 0.01),
      /With care[^]*Add temperatures/,
    ],
  ])('weighs %s', async ([, change, expected]) => {
    cpSync(space.path('sound'), space.path('changed'), { recursive: true });
    const results = space.json('sound', 'results.json');
    change(results);
    space.write('changed/results.json', JSON.stringify(results));
    expect(await verdict('changed')).toMatch(expected);
  });
});

test('names and labels that hold markup show as text', async (context) => {
  const folder = `<img src=x onerror="alert(1)">&amp;$&'`;
  const file = '<script>$x_1$.txt';
  const labels = ['<b>bold</b>', '<svg/onload=alert(2)>', '&lt;'];
  space.write(file, `${labels[0]} ${labels[1]} 1\n${labels[1]} ${labels[2]} -1\n`);
  await run(folder, { file, as: 'ising', labels: 'text' }, ANNEAL);
  await report(folder);

  const { page } = await inspect(folder, context);
  expect(await page.title()).toBe(`Report on ${space.path(folder)}`);
  expect(await page.locator('code').allTextContents()).toEqual(
    expect.arrayContaining([space.path(folder), ...labels]),
  );
  expect(await page.locator('img, script, [onload], [onerror]').count()).toBe(0);
  expect(await page.locator('#figure-q2 text').allTextContents()).toContain(file);
  // As a legend and as a heading. A file that is not well-formed XML would have no such text.
  for (const name of ['q2', 'time']) {
    const figure = await visit(space.path(`${folder}-figures`, `${name}.svg`), context);
    expect(await figure.locator('text').allTextContents()).toContain(file);
    expect(await figure.locator('script, parsererror').count()).toBe(0);
  }
});

test('P(q) is drawn as a density', async (context) => {
  if (!space.exists('sound.html')) await report('sound');
  const page = await visit(space.path('sound-figures', 'p-q.svg'), context);
  const area = await page.evaluate(() => {
    const all = (selector) => [...globalThis.document.querySelectorAll(selector)];
    const [xs, ys] = all('.role-axis-label').map((axis) =>
      [...axis.children].map((tick) => {
        const { e, f } = tick.transform.baseVal[0].matrix;
        return { value: Number(tick.textContent.replace('−', '-')), x: e, y: f };
      }),
    );
    const unit = (ticks, k) =>
      (ticks.at(-1).value - ticks[0].value) / (ticks.at(-1)[k] - ticks[0][k]);
    const points = all('.mark-line path')[0]
      .getAttribute('d')
      .slice(1)
      .split('L')
      .map((pair) => pair.split(',').map(Number));
    // Labels sit 4 px below their ticks, and each of the 17 values of q has a bin of its own.
    const heights = points.map(([, y]) => (y - ys[0].y + 4) * unit(ys, 'y'));
    return heights.reduce((a, b) => a + b) * (points[1][0] - points[0][0]) * unit(xs, 'x');
  });
  expect(area).toBeCloseTo(1, 1);
});

test('several sizes give crossings and a collapse', async (context) => {
  const names = [];
  for (const side of [4, 6, 8]) {
    names.push(`L${side}`);
    await store(
      `L${side}`,
      { shape: [side, side], couplings: 'ferromagnetic' },
      { ...LADDER, sweeps: 20_000 },
    );
  }
  await report(...names);
  const { page, figures } = await inspect('L4', context);
  expect(figures).toEqual(
    expect.arrayContaining(['crossing-binder-m', 'collapse-binder-m', 'p-q-L8']),
  );
  expect(await page.locator('#figure-binder-m .mark-area path').count()).toBe(3);
});

test('quenches, searches and a row at beta = 0 share a page', async (context) => {
  const many = { ...GLASS, samples: 40 };
  const jobs = {
    quench: [
      { ...many, shape: [8, 8] },
      { name: 'quench', temperatures: [0.7], replicas: 4, sweeps: 30 },
    ],
    canonical: [GLASS, { name: 'canonical', betas: [0, 0.2, 0.4], sweeps: 8000 }],
    cooled: [GLASS, { name: 'simulated-annealing', replicas: 64 }],
    search: [many, { name: 'ground-state' }],
    tail: [
      { ...GLASS, shape: [3, 3], couplings: 'gaussian' },
      { name: 'ground-state-tail', steps: 40, pilot: 100, walkers: 8, population: 4 },
    ],
  };
  for (const [name, [model, method]] of Object.entries(jobs)) await store(name, model, method);
  await report(...Object.keys(jobs));
  const { figures } = await inspect('quench', context);
  expect(figures).toEqual(
    expect.arrayContaining([
      'quench-xi-12',
      'log-z',
      'cooling',
      'success',
      'ground-state-energies',
      'ground-state-tail',
    ]),
  );

  // A new report replaces the old one's figures, and leaves the user's own files.
  space.write('quench-figures/mine.svg', space.read('quench-figures', 'cooling.svg'));
  await report('quench');
  expect(space.exists('quench-figures', 'cooling.svg')).toBe(false);
  expect(space.exists('quench-figures', 'mine.svg')).toBe(true);
});

test('walks, cluster moves and T = 0 have their plots', async (context) => {
  const magnet = { shape: [4, 4], couplings: 'ferromagnetic' };
  const jobs = {
    walk: [magnet, { name: 'simulated-tempering', betas: [0.2, 0.4, 0.6], sweeps: 4000 }],
    flat: [magnet, { name: 'multicanonical', betas: [0.2, 0.6], sweeps: 2000 }],
    invaded: [magnet, { name: 'invaded-cluster', sweeps: 2000 }],
    frozen: [
      { ...magnet, couplings: 'fully-frustrated' },
      {
        name: 'canonical',
        temperatures: [0, 1, 2],
        sweeps: 2000,
        lags: 4,
        moves: ['plaquette', { name: 'metropolis', order: 'random' }],
      },
    ],
  };
  for (const [name, [model, method]] of Object.entries(jobs)) await store(name, model, method);
  await report(...Object.keys(jobs));
  const { page, figures } = await inspect('walk', context);
  expect(figures).toEqual(
    expect.arrayContaining(['visits', 'plaquette-largest-share', 'autocorrelation-m2']),
  );
  expect(await page.locator('#figure-density-of-states text').allTextContents()).toContain(
    'L = 4 (flat)',
  );
  expect(await page.textContent('#critical-point tbody')).toMatch(
    /^L = 4 \(invaded\)0\.\d+\(\d+\)/,
  );
  expect(await verdict('invaded')).toMatch(/\? Yes/);
  // T = 0 is stored with a huge beta, which must reach no axis and no table.
  expect(await page.textContent('#observables')).not.toContain('10100');
});

test('bad input gets one message, and nothing is written or lost', async () => {
  mkdirSync(space.path('bad', 'folder.html'), { recursive: true });
  space.write('bad/mine.html', '<p>A draft of the paper');
  const snapshot = () => [
    space.snapshot('sound'),
    space.snapshot('bad'),
    readdirSync(space.path('bad')),
  ];
  const before = snapshot();
  for (const [words, pattern] of [
    ['nowhere --out bad/new.html', /nowhere is not a run directory/],
    ['sound', /--out FILE\.html/],
    ['sound --out sound/results.json', /sound\/results\.json: its name must end in \.html/],
    ['sound --out sound/checkpoints/a.html', /checkpoints is a run's own folder/],
    ['sound --out bad/mine.html', /mine\.html: that file exists, and is not from a report/],
    ['sound --out bad/folder.html', /it is a folder/],
    ['sound --out bad/mine.html/a.html', /a part of the path is a file/],
  ]) {
    const result = await space.lehr('report', ...words.split(' '));
    expectRefusal(result, pattern);
    expect(result.stderr).toMatch(/^lehr: .*\n$/);
  }
  expect(snapshot()).toEqual(before);
});

test('no other command loads Vega', async () => {
  const { stderr } = await space.start(['status', 'sound'], { NODE_DEBUG: 'esm' }).ended;
  expect(stderr).toContain('node_modules/yargs/');
  expect(stderr).not.toContain('node_modules/vega');
});
