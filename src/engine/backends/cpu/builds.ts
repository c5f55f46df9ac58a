// What the cpu back end compiles, and how.

import type { KernelSet } from '../../compute.js';
import { cpuText } from '../../kernels/kernel-sets.js';
import { commonFlags, type Build } from '../../native/compiler.js';
import type { InstructionSet } from '../../native/instruction-sets.js';
import { sourceText } from '../../native/source-text.js';
import { kernelDefines, type Specialisation } from '../../system.js';

export const LIBRARY_SOURCE = 'src/engine/backends/cpu/library.c';

/** Whether annealing looks thresholds up: see tabled.h. */
export function hasTables({ sizes, share, degrees }: Specialisation, lanes: number): boolean {
  return lanes === 16 && !sizes && !share && degrees.every((degree) => degree <= 6);
}

/** The engine's own kernels, specialised for a model and a processor. */
export function libraryBuild(system: Specialisation, set: InstructionSet): Build {
  return {
    text: sourceText(LIBRARY_SOURCE),
    flags: [
      ...commonFlags(set),
      `-DLANES=${set.lanes}`,
      `-DTABLED=${Number(hasTables(system, set.lanes))}`,
      ...Object.entries(kernelDefines(system)).map(([name, value]) => `-D${name}=${value}`),
    ],
  };
}

/** The flags let a compiler run items side by side in a vector. None changes a result. */
export function kernelSetBuild(kernels: KernelSet, set: InstructionSet): Build {
  const flags = [...commonFlags(set), '-O3', '-fno-math-errno', '-fno-trapping-math'];
  return { text: cpuText(kernels), flags };
}
