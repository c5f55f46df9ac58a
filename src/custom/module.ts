// A user's module. It is run from its text alone, so that the copy in a run directory is the whole model.

import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { codeOf, Failure, InputError, messageOf, reasonOf } from '../base/errors.js';
import { visible } from '../base/text.js';
import type { CreateModel } from './interface.js';

/** A built-in kind, or a module that has been run. */
export interface Definition {
  /** For messages. */
  name: string;
  create: CreateModel;
  /** What a module exports as `keys`. */
  defaults?: unknown;
}

/** The ending makes it an ES module, whatever package it came from. */
const FILE = 'lehr-model.mjs';
const loaded = new Map<string, Record<string, unknown>>();

/** "NAME:LINE", if the error passed through a module. */
export function placeOf(name: string, error: unknown): string {
  const line = /lehr-model\.mjs:(\d+)/.exec(error instanceof Error ? String(error.stack) : '');
  return line ? `${name}:${line[1]}` : name;
}

/** What was thrown, on one line and with no full stop. */
export function wordsOf(error: unknown): string {
  const kind = error instanceof Error && error.name !== 'Error' ? `${error.name}: ` : '';
  return visible(`${kind}${messageOf(error)}`.replace(/\s*\n\s*/g, ' ').replace(/\.$/, ''));
}

/** For the trials of a model. Whatever it drew from Math.random would differ between ranks and resumes. */
export function withoutMathRandom<Value>(action: () => Value): Value {
  const own = Object.getOwnPropertyDescriptor(Math, 'random') as PropertyDescriptor;
  const value = (): never => {
    throw new Error('it calls Math.random. Draw from the random or the disorder that it is handed');
  };
  Object.defineProperty(Math, 'random', { ...own, value });
  try {
    return action();
  } finally {
    Object.defineProperty(Math, 'random', own);
  }
}

const LOADING_FAULTS: Record<string, string> = {
  ERR_MODULE_NOT_FOUND:
    'it imports another file or a package. A model is one file, and may import only Node’s own modules: paste or bundle the rest into it',
  ERR_REQUIRE_ASYNC_MODULE: 'it has an await outside any function. Remove it',
};

function run(name: string, text: string): Record<string, unknown> {
  let folder: string;
  try {
    folder = mkdtempSync(join(tmpdir(), 'lehr-'));
    writeFileSync(join(folder, FILE), text);
  } catch (error) {
    throw new Failure(`cannot write to ${tmpdir()}: ${reasonOf(error)}. Set TMPDIR.`);
  }
  try {
    const load = createRequire(import.meta.url);
    return withoutMathRandom(() => load(join(folder, FILE)) as Record<string, unknown>);
  } catch (error) {
    // Node tells the line of a syntax error only when it is fatal.
    if (error instanceof SyntaxError && placeOf(name, error) === name)
      error.stack = spawnSync(process.execPath, ['--check', join(folder, FILE)]).stderr.toString();
    const isForeign = error instanceof SyntaxError || /ES module scope/.test(messageOf(error));
    const words = wordsOf(error).replace(/ This file is being treated.*/, '');
    const fault =
      LOADING_FAULTS[codeOf(error) ?? ''] ??
      (isForeign ? `${words}. It must be JavaScript, with export default` : words);
    throw new InputError(`${placeOf(name, error)}: the model cannot be loaded: ${fault}.`);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** This runs the user's code. */
export function loadModule(path: string, text: string): Definition {
  const name = visible(path);
  const exports = loaded.get(text) ?? run(name, text);
  loaded.set(text, exports);
  if (typeof exports.default !== 'function') {
    throw new InputError(
      `${name}: the module does not make a model. Write: export default function (keys) { return { … }; }`,
    );
  }
  return { name, create: exports.default as CreateModel, defaults: exports.keys };
}
