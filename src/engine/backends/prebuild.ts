import { copyFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { KernelSet } from '../compute.js';
import { commonFlags, withLibrary } from '../native/compiler.js';
import { buildableSets } from '../native/instruction-sets.js';
import { sourceText } from '../native/source-text.js';
import type { Specialisation, SpinSystem } from '../system.js';
import { kernelSetBuild, libraryBuild } from './cpu/builds.js';
import { sourcesFor } from './replica/sources.js';

/** Puts a job's libraries for each instruction set in a folder, for hosts that have no compiler. */
export function prebuild(
  system: Specialisation & Pick<SpinSystem, 'moves'>,
  folder: string,
  warn: (message: string) => void,
  sources: readonly (string | KernelSet)[] = [],
): void {
  for (const set of buildableSets()) {
    const builds = [
      libraryBuild(system, set),
      ...[...sourcesFor(system.moves), ...sources].map((source) =>
        typeof source === 'string'
          ? { text: sourceText(source), flags: commonFlags(set) }
          : kernelSetBuild(source, set),
      ),
    ];
    for (const build of builds)
      withLibrary(build, warn, (path) => copyFileSync(path, join(folder, basename(path))));
  }
}
