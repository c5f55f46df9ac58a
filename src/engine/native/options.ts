import type { InstructionSet } from './instruction-sets.js';

export interface CpuOptions {
  threads: number;
  warn: (message: string) => void;
  instructionSet?: InstructionSet;
  /** A folder that may hold the library already. */
  prebuilt?: string;
}
