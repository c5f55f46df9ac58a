import { spawnSync } from 'node:child_process';
import { createHash, randomUUID } from 'node:crypto';
import { accessSync, constants, existsSync, mkdirSync, mkdtempSync } from 'node:fs';
import { readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { codeOf, Failure, InputError, reasonOf } from '../../base/errors.js';
import { packagePath } from '../../base/package.js';
import { kernelDefines, type Specialisation } from '../system.js';
import type { InstructionSet } from './instruction-sets.js';

export const LIBRARY_SOURCE = packagePath('src/engine/cpu/library.c');

export class NoCompilerError extends InputError {}

/** Whether annealing looks thresholds up: see tabled.h. */
export function hasTables({ sizes, share, degrees }: Specialisation, lanes: number): boolean {
  return lanes === 16 && !sizes && !share && degrees.every((degree) => degree <= 6);
}

/** A C file, and how to compile it. */
export interface Build {
  source: string;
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

/** The flags that specialise the kernels for a model and a processor. */
export function compilerFlags(system: Specialisation, set: InstructionSet): string[] {
  return [
    ...commonFlags(set),
    `-DLANES=${set.lanes}`,
    `-DTABLED=${Number(hasTables(system, set.lanes))}`,
    ...Object.entries(kernelDefines(system)).map(([name, value]) => `-D${name}=${value}`),
  ];
}

/** Flags in CC count, but not the compiler's name: a host may use a library that it could not build. */
function sourceHash({ source, flags }: Build): string {
  const hash = createHash('sha256').update(
    [
      process.platform,
      process.arch,
      basename(source),
      ...compilerCommand().filter((word) => word.startsWith('-')),
      ...flags,
    ].join(' '),
  );
  const names = ['cpu', source === LIBRARY_SOURCE ? 'kernels' : 'replica'];
  const shared = names.map((name) => packagePath(`src/engine/${name}`));
  for (const folder of new Set([...shared, dirname(source)])) {
    const sources = readdirSync(folder).filter((name) => /\.[ch]$/.test(name));
    for (const name of sources.sort()) hash.update(readFileSync(join(folder, name)));
  }
  return hash.digest('hex').slice(0, 24);
}

function cacheFolder(): string {
  const { LEHR_CACHE, XDG_CACHE_HOME } = process.env;
  return LEHR_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'lehr');
}

export function compilerCommand(): string[] {
  return (process.env.CC?.trim() || 'cc').split(/\s+/);
}

function compile({ source, flags }: Build, output: string): void {
  const [command, ...own] = compilerCommand();
  const result = spawnSync(command, [...own, ...flags, source, '-o', output, '-lm'], {
    encoding: 'utf8',
  });
  if (codeOf(result.error) === 'ENOENT') {
    throw new NoCompilerError(
      `there is no C compiler "${command}" to build the cpu back end. ` +
        'Install GCC or Clang, load its module, or name it in CC.',
    );
  }
  if (result.status !== 0) {
    const log = result.error?.message ?? result.stderr.slice(0, 2000).trim();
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
