// The manual and the examples are found by listing their folders, so a new one is checked at once.

import { cpSync, existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { transformSync } from 'esbuild';
import { parse } from 'smol-toml';
import { describe, expect, test } from 'vitest';
import { packagePath } from '../../dist/base/package.js';
import { documentOf } from '../../dist/config/document.js';
import { checkConfig } from '../../dist/job/config.js';
import { loadJob } from '../../dist/job/job.js';
import { METHODS } from '../../dist/methods/index.js';
import { workspace } from '../support/cli.js';
import { need } from '../support/expectations.js';
import { anchorsOf, blocksOf, CONFIGS, PAGES, proseOf, textOf } from '../support/manual.js';
import { succeed } from '../support/package.js';
import { helpOf, lehrCallsIn, parsed } from '../support/shell.js';

const PYTHON = '/usr/bin/python3';
const scratch = workspace().path();
const { scripts, version } = JSON.parse(textOf('package.json'));

/** The tables that a fragment of a config may leave out. */
const REST = {
  model: { shape: [4, 4], couplings: 'bimodal' },
  method: { name: 'parallel-tempering', betas: [0.2, 0.4, 0.6], sweeps: 1000 },
};

const CHECKS = {
  async sh(code) {
    const calls = lehrCallsIn(code, scratch);
    if (/^\s*lehr /m.test(code)) expect(calls).not.toEqual([]);
    for (const words of calls) {
      const { config, what, set = [] } = (await parsed(words)) ?? {};
      // The user's own instance file is not here.
      const overrides = set.filter((item) => !item.startsWith('model.file='));
      if (/^configs\/.*toml$/.test(config ?? what)) loadJob(packagePath(config ?? what), overrides);
    }
  },
  toml(code) {
    const given = parse(code);
    const method = given.method?.name ? given.method : { ...REST.method, ...given.method };
    checkConfig(documentOf('the block', { ...REST, ...given, method }));
  },
  json: (code) => JSON.parse(code),
  js: (code) => transformSync(code),
  python: (code) =>
    succeed(scratch, [PYTHON, '-c', 'import ast, sys; ast.parse(sys.argv[1])', code]),
  /** Output. */
  text: () => undefined,
};

describe.each([...PAGES, ...CONFIGS])('%s', (path) => {
  test('its code is valid', async () => {
    for (const { language, code } of blocksOf(path)) {
      expect(Object.keys(CHECKS), `the language of ${code}`).toContain(language || 'text');
      await CHECKS[language || 'text'](code);
    }
  });

  test('the commands, options, scripts and files that it names exist', async () => {
    const text = textOf(path);
    for (const [span, command, rest] of text.matchAll(/`lehr ([a-z]+)([^`]*)`/g)) {
      const help = await helpOf(command);
      expect(help, span).toMatch(new RegExp(`^lehr ${command}\\b`));
      for (const flag of rest.match(/--[a-z-]+/g) ?? []) expect(help, span).toContain(`${flag} `);
    }
    for (const [, script] of text.matchAll(/npm run ([\w:]+)/g))
      expect(scripts).toHaveProperty([script]);
    for (const [file] of text.matchAll(
      /(?<![\w/])(configs|docs|scripts)\/[\w./-]*\w(?![\w./-]*[$*{])/g,
    ))
      expect(existsSync(packagePath(file)), file).toBe(true);
    for (const [, named] of text.matchAll(/lehr-([\d.]+)\.tgz/g)) expect(named).toBe(version);
    // That name on the public registry is not ours.
    expect(text).not.toMatch(/\b(npx|npm (i|install|add|exec))( -\S+)* lehr(?![\w-])/);
  });
});

test.each(PAGES)('the links of %s lead somewhere', (page) => {
  for (const [link, file, anchor] of proseOf(page).matchAll(
    /\]\((?!https?:)([^)#]*)#?([^)]*)\)/g,
  )) {
    const target = file ? join(dirname(page), file) : page;
    expect(existsSync(packagePath(target)), link).toBe(true);
    if (anchor) expect(anchorsOf(target), link).toContain(anchor);
  }
});

test('the README lists every page, and the overviews every method and command', async () => {
  for (const page of PAGES.slice(1)) expect(textOf('README.md')).toContain(`](${page})`);
  for (const name of Object.keys(METHODS))
    expect(textOf('docs/methods.md')).toContain(`\`${name}\``);
  for (const [command] of (await helpOf()).matchAll(/(?<=^ {2})lehr \w+/gm))
    expect(textOf('docs/running.md')).toContain(`\`${command}`);
});

/** These need Slurm, or standard input; the tests of each command run them. */
const isOutOfReach = (words) => words[0] === 'submit' || words.includes('-');

test.for(['README.md', 'docs/python.md', 'docs/library.md'])(
  'a reader can follow %s from top to bottom',
  async (page, context) => {
    need([PYTHON, '-c', 'import numpy'], context);
    const space = workspace();
    cpSync(packagePath('configs'), space.path('configs'), { recursive: true });
    mkdirSync(space.path('node_modules'));
    symlinkSync(packagePath(''), space.path('node_modules/lehr'));
    const programs = {
      js: [process.execPath, '--input-type=module', '-e'],
      python: [PYTHON, '-c'],
    };
    for (const { language, code } of blocksOf(page)) {
      if (language !== 'sh') {
        const { stdout } = await succeed(space.path(), [...programs[language], code]);
        expect(stdout).toMatch(/\d/);
        continue;
      }
      for (const words of lehrCallsIn(code, scratch).filter((words) => !isOutOfReach(words))) {
        const shrunk = words[0] === 'run' ? ['--set', 'method.replicas=2000'] : [];
        const { status, stderr } = await space.lehr(...words, ...shrunk);
        expect(status, `${words.join(' ')}: ${stderr}`).toBe(0);
      }
    }
  },
);
