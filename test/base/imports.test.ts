// Imports point one way: between the folders of src/, by ESLint's rule, and between its files.

import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { ESLint, Linter } from 'eslint';
import ts from 'typescript';
import { beforeAll, expect, test } from 'vitest';
import { packagePath } from '../../dist/base/package.js';

const RULE = 'no-restricted-imports';
const FOLDERS = readdirSync(packagePath('src'));

/** For each file, those that it imports: for types alone too, and by `import()`. */
const IMPORTS = new Map(
  readdirSync(packagePath('src'), { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => [
      file,
      ts
        .preProcessFile(readFileSync(packagePath(`src/${file}`), 'utf8'))
        .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
        .map(({ fileName }) => join(dirname(file), fileName.replace(/js$/, 'ts'))),
    ]),
);

/** A path that leads back to its start, for each link that closes one. */
function cyclesIn(links) {
  const [cycles, done] = [[], new Set()];
  const visit = (node, path) => {
    if (path.includes(node)) cycles.push([...path.slice(path.indexOf(node)), node].join(' → '));
    else if (!done.has(node)) {
      for (const next of new Set(links.get(node))) visit(next, [...path, node]);
      done.add(node);
    }
  };
  for (const node of links.keys()) visit(node, []);
  return cycles;
}

const eslint = new ESLint({ cwd: packagePath('') });

/** Whether the rule, as the project sets it for that file of src/, refuses the code. */
async function isRefused(file, code) {
  const { rules } = await eslint.calculateConfigForFile(`src/${file}`);
  const faults = new Linter().verify(code, { rules: { [RULE]: rules[RULE] ?? 'off' } });
  return faults.some(({ ruleId, severity }) => ruleId === RULE && severity === 2);
}

/** For each folder, the others that the rule lets it import all of. */
const allowed = new Map();
beforeAll(async () => {
  for (const folder of FOLDERS) {
    allowed.set(folder, []);
    for (const other of FOLDERS.filter((name) => name !== folder)) {
      if (!(await isRefused(`${folder}/new.ts`, `import '../${other}/any.js';`)))
        allowed.get(folder).push(other);
    }
  }
});

test('a cycle would be found', () => {
  const links = new Map(Object.entries({ a: ['b', 'c'], b: ['c'], c: ['d'], d: ['b'] }));
  expect(cyclesIn(links)).toEqual(['b → c → d → b']);
  expect(IMPORTS.get('engine/backends/index.ts')).toEqual(
    expect.arrayContaining(['engine/system.ts', 'engine/backends/cpu/cpu-engine.ts']),
  );
});

test('no file imports itself by way of others', () => {
  expect(cyclesIn(IMPORTS)).toEqual([]);
});

test('inside engine/, imports point one way between folders too', () => {
  const links = new Map();
  for (const [file, others] of IMPORTS) {
    if (!file.startsWith('engine/')) continue;
    const outside = others.map(dirname).filter((folder) => folder !== dirname(file));
    links.set(dirname(file), [...(links.get(dirname(file)) ?? []), ...outside]);
  }
  expect(links.get('engine/backends/opencl')).toContain('engine/kernels');
  expect(cyclesIn(links)).toEqual([]);
});

test('the lint rule refuses an import from above, at any depth', async () => {
  expect(await isRefused('engine/new.ts', "import { x } from '../job/job.js';")).toBe(true);
  expect(await isRefused('engine/cpu/new.ts', "export * from '../../job/job.js';")).toBe(true);
  expect(await isRefused('job/new.ts', "import { x } from '../engine/engine.js';")).toBe(false);
});

test('it has an entry for every folder, and its layers have no cycle', async () => {
  for (const folder of FOLDERS) {
    const { rules } = await eslint.calculateConfigForFile(`src/${folder}/new.ts`);
    expect(rules, `give src/${folder} its layer in eslint.config.js`).toHaveProperty([RULE]);
  }
  expect(cyclesIn(allowed)).toEqual([]);
});

test('`import()`, which the rule does not see, keeps to the layers too', async () => {
  for (const [file, others] of IMPORTS) {
    const code = others.map((other) => `import '${relative(dirname(file), other)}';`).join('\n');
    expect(await isRefused(file, code.replaceAll(".ts'", ".js'")), file).toBe(false);
  }
});
