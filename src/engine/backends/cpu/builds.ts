// What the cpu back end compiles, and how.

import { maximum } from '../../../base/math.js';
import type { KernelSet } from '../../compute.js';
import { cpuText } from '../../kernels/kernel-sets.js';
import { commonFlags, type Build } from '../../native/compiler.js';
import type { InstructionSet } from '../../native/instruction-sets.js';
import { sourceText } from '../../native/source-text.js';
import { kernelDefines, type Specialisation } from '../../system.js';

export const LIBRARY_SOURCE = 'src/engine/backends/cpu/library.c';

/** Beyond this, a site's table is too large to pay. */
const MAX_TABLED_DEGREE = 7;
/** Beyond this, the errors of rounded couplings add up to too much. */
const MAX_ROUNDED_DEGREE = 32;

/** The faster ways to make Metropolis sweeps that a model has: see tabled.h, rounded.h and one-beta.h. */
export function shortcutsOf(
  { kernel, sizes, share, degrees }: Specialisation,
  lanes: number,
): Record<'tabled' | 'rounded' | 'oneBeta', boolean> {
  const [degree, hasHalves] = [maximum(degrees), lanes >= 8 && !sizes];
  return {
    tabled: hasHalves && !share && degree > 0 && degree <= MAX_TABLED_DEGREE,
    rounded: hasHalves && degree > 0 && degree <= MAX_ROUNDED_DEGREE,
    // AVX-512 picks a threshold's bit as fast as it could load one.
    oneBeta: lanes < 16 && kernel === 'sliced' && degrees.length === 1 && degree > 0,
  };
}

/** The engine's own kernels, specialised for a model and a processor. */
export function libraryBuild(system: Specialisation, set: InstructionSet): Build {
  const { tabled, rounded, oneBeta } = shortcutsOf(system, set.lanes);
  const degree = maximum(system.degrees);
  const defines = {
    LANES: set.lanes,
    TABLED: Number(tabled),
    ROUNDED: Number(rounded),
    ONE_BETA: Number(oneBeta),
    TOP_DEGREE: degree <= MAX_ROUNDED_DEGREE ? degree : 0, // all dense models share a library
    ...kernelDefines(system),
  };
  return {
    text: sourceText(LIBRARY_SOURCE),
    flags: [
      ...commonFlags(set),
      ...Object.entries(defines).map(([name, value]) => `-D${name}=${value}`),
    ],
  };
}

/** The flags let a compiler run items side by side in a vector. None changes a result. */
export function kernelSetBuild(kernels: KernelSet, set: InstructionSet): Build {
  const flags = [...commonFlags(set), '-O3', '-fno-math-errno', '-fno-trapping-math'];
  return { text: cpuText(kernels), flags };
}
