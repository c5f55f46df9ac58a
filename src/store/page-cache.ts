// Checkpoints and large tables are seldom read back. Left in the page cache they would count against a
// Slurm job's memory, and each new page costs more than writing it does.

import { createRequire } from 'node:module';
import type koffiModule from 'koffi';

const POSIX_FADV_DONTNEED = 4;
/** Smaller files are not worth loading native code for. */
const LEAST_BYTES = 1 << 21;

let advise: ((file: number, from: number, bytes: number, advice: number) => number) | undefined;

/** Tells Linux that a file of about this size need not stay in memory. It drops only what is on the disk. */
export function letGo(file: number, bytes: number): void {
  if (process.platform !== 'linux' || bytes < LEAST_BYTES) return;
  advise ??= (createRequire(import.meta.url)('koffi') as typeof koffiModule)
    .load(null)
    .func('int posix_fadvise(int file, long from, long bytes, int advice)') as NonNullable<
    typeof advise
  >;
  advise(file, 0, 0, POSIX_FADV_DONTNEED);
}
