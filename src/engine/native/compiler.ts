import { spawnSync } from 'node:child_process';
import { createHash, randomUUID } from 'node:crypto';
import { accessSync, constants, existsSync, mkdirSync, mkdtempSync } from 'node:fs';
import { renameSync, rmSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { codeOf, Failure, InputError, reasonOf } from '../../base/errors.js';
import type { InstructionSet } from './instruction-sets.js';

export class NoCompilerError extends InputError {}

/** The whole text of a library, and how to compile it. */
export interface Build {
  text: string;
  flags: string[];
}

/** The flags of every library for a processor. */
export function commonFlags(set: InstructionSet): string[] {
  return [
    ...['-std=gnu11', '-O2', '-fPIC', '-shared', '-pthread', '-fvisibility=hidden'],
    '-ffp-contract=off', // a fused multiply-add would change the last bit of a threshold
    ...set.features.map((feature) => `-m${feature}`),
  ];
}

/** Flags in CC count, but not the compiler's name: a host may use a library that it could not build. */
function sourceHash({ text, flags }: Build): string {
  const own = compilerCommand().filter((word) => word.startsWith('-'));
  const hash = createHash('sha256').update(
    [process.platform, process.arch, ...own, ...flags].join(' '),
  );
  return hash.update(text).digest('hex').slice(0, 24);
}

function cacheFolder(): string {
  const { LEHR_CACHE, XDG_CACHE_HOME } = process.env;
  return LEHR_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'lehr');
}

export function compilerCommand(): string[] {
  return (process.env.CC?.trim() || 'cc').split(/\s+/);
}

function compile({ text, flags }: Build, output: string): void {
  const [command, ...own] = compilerCommand();
  const result = spawnSync(command, [...own, ...flags, '-x', 'c', '-', '-o', output, '-lm'], {
    input: text,
    encoding: 'utf8',
  });
  if (codeOf(result.error) === 'ENOENT') {
    throw new NoCompilerError(
      `there is no C compiler "${command}" to build the cpu back end. ` +
        'Install GCC or Clang, load its module, or name it in CC.',
    );
  }
  if (result.status !== 0) {
    // A compiler that fails may not have read all its input, and that is not the news.
    const log =
      result.status === null && result.error
        ? result.error.message
        : result.stderr.slice(0, 2000).trim();
    throw new Failure(
      `${command} could not build the kernels. Name a recent GCC or Clang in CC, ` +
        `or use --backend reference.\n${log}`.trimEnd(),
    );
  }
}

/** Calls `use` with the path of the library for this build, compiling it on first use. */
export function withLibrary<Result>(
  build: Build,
  warn: (message: string) => void,
  use: (path: string) => Result,
  prebuilt?: string,
): Result {
  const cache = cacheFolder();
  const name = `kernels-${sourceHash(build)}.so`;
  const found = [cache, prebuilt ?? cache]
    .map((folder) => join(folder, name))
    .find((path) => existsSync(path));
  if (found) return use(found);

  let folder = cache;
  try {
    mkdirSync(cache, { recursive: true, mode: 0o700 });
    accessSync(cache, constants.W_OK);
  } catch (error) {
    warn(
      `cannot keep kernels in ${cache}: ${reasonOf(error)}. Name a writable folder in LEHR_CACHE.`,
    );
    folder = mkdtempSync(join(tmpdir(), 'lehr-'));
  }
  // Other processes may be building the same library; each renames a whole one into place.
  const draft = join(folder, `draft-${randomUUID()}.so`);
  try {
    compile(build, draft);
    renameSync(draft, join(folder, name));
    return use(join(folder, name));
  } finally {
    rmSync(folder === cache ? draft : folder, { recursive: true, force: true });
  }
}
