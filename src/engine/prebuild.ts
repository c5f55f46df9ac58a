import { copyFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { packagePath } from '../base/package.js';
import { commonFlags, compilerFlags, LIBRARY_SOURCE, withLibrary } from './cpu/compiler.js';
import { buildableSets } from './cpu/instruction-sets.js';
import { sourcesFor } from './replica/table.js';
import type { Specialisation, SpinSystem } from './system.js';

/** Puts a job's libraries for each instruction set in a folder, for hosts that have no compiler. */
export function prebuild(
  system: Specialisation & Pick<SpinSystem, 'moves'>,
  folder: string,
  warn: (message: string) => void,
  sources: readonly string[] = [],
): void {
  for (const set of buildableSets()) {
    const builds = [
      { source: LIBRARY_SOURCE, flags: compilerFlags(system, set) },
      ...[...sourcesFor(system.moves), ...sources].map((source) => ({
        source: packagePath(source),
        flags: commonFlags(set),
      })),
    ];
    for (const build of builds)
      withLibrary(build, warn, (path) => copyFileSync(path, join(folder, basename(path))));
  }
}
