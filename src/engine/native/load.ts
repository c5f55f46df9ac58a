// Loads compiled C into this process.

import koffi from 'koffi';
import { Failure, messageOf } from '../../base/errors.js';
import { commonFlags, withLibrary, type Build } from './compiler.js';
import { chosenSet } from './instruction-sets.js';
import type { CpuOptions } from './options.js';
import { sourceText } from './source-text.js';

/** Declares a function of a library: its name, result and parameters. */
export type Declare = ReturnType<typeof koffi.load>['func'];

type Options = Omit<CpuOptions, 'threads'>;

/** Compiles a library on first use, and gives what `bind` makes of its functions. */
export function loadBuild<Bound>(
  build: Build,
  { warn, prebuilt }: Options,
  bind: (func: Declare) => Bound,
): Bound {
  const load = (path: string): Bound => {
    try {
      const library = koffi.load(path);
      return bind(library.func.bind(library));
    } catch (error) {
      throw new Failure(
        `cannot load the kernels in ${path}: ${messageOf(error)}. ` +
          'Delete that file, or name a folder that allows programs in LEHR_CACHE.',
      );
    }
  };
  return withLibrary(build, warn, load, prebuilt);
}

/** The same for a C file of the package that serves all models. */
export function loadNative<Bound>(
  source: string,
  options: Options,
  bind: (func: Declare) => Bound,
): Bound {
  const flags = commonFlags(options.instructionSet ?? chosenSet());
  return loadBuild({ text: sourceText(source), flags }, options, bind);
}
