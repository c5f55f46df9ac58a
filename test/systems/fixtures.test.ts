// Run directories that earlier releases wrote. If this fails, migrate them on reading: never make them again.

import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { analyse } from '../../dist/analysis/analyse.js';
import { readStudy } from '../../dist/analysis/study.js';
import { packagePath } from '../../dist/base/package.js';
import { MODEL_KINDS } from '../../dist/kinds/index.js';
import { METHODS } from '../../dist/methods/index.js';
import { workspace } from '../support/cli.js';

const FOLDER = packagePath('test/fixtures/format-1');
const NAMES = readdirSync(FOLDER);
const finished = (name) => JSON.parse(readFileSync(join(FOLDER, name, 'finished.json'), 'utf8'));

test('every method has a fixture', () => {
  expect(new Set(NAMES.map((name) => finished(name).method))).toEqual(
    new Set(Object.keys(METHODS)),
  );
});

test('so has every kind of model, and a module', () => {
  expect(NAMES).toEqual(expect.arrayContaining([...Object.keys(MODEL_KINDS), 'module']));
});

test.each(NAMES)('%s opens, and resumes from its checkpoint to the same numbers', async (name) => {
  const space = workspace();
  cpSync(join(FOLDER, name, 'run'), space.path('run'), { recursive: true });
  const { progress } = space.json('run', 'run.json');
  expect(progress).toBeGreaterThan(0.5);
  expect(progress).toBeLessThan(1);
  if (space.json('run', 'results.json').samples.length > 0)
    expect((await analyse(await readStudy([space.path('run')]))).complete).toBe(false);

  const { status, stderr } = await space.lehr(
    'resume',
    'run',
    '--ranks',
    1,
    '--backend',
    'reference',
  );
  expect(status, stderr).toBe(0);
  expect(space.json('run', 'run.json').restarts.at(-1).from_progress).toBe(progress);
  // Later releases may add fields, and reword warnings.
  const { warnings, ...numbers } = finished(name);
  expect(space.json('run', 'results.json')).toMatchObject({
    ...numbers,
    warnings: { length: warnings.length },
  });
});

test('a merged directory opens', async () => {
  const folder = packagePath('test/fixtures/merge-1');
  const { datasets } = await readStudy([folder]);
  const { temperatures } = JSON.parse(readFileSync(join(folder, 'results.json'), 'utf8'));
  expect(datasets[0].runs).toHaveLength(2);
  expect(JSON.parse(JSON.stringify(datasets[0].results.temperatures))).toMatchObject(temperatures);
});
