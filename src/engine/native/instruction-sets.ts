import { existsSync, readFileSync } from 'node:fs';
import { InputError } from '../../base/errors.js';
import { quote } from '../../base/text.js';

export interface InstructionSet {
  name: string;
  /** Words of 32 slots in one vector. */
  lanes: number;
  arch: NodeJS.Architecture;
  /** As /proc/cpuinfo and the compiler both call them. */
  features: string[];
}

const AVX2 = ['avx2', 'fma', 'bmi2', 'popcnt'];

/** Widest first. They are named one by one, not as "native", so that a cache can be shared. */
const INSTRUCTION_SETS: InstructionSet[] = [
  {
    name: 'avx512',
    lanes: 16,
    arch: 'x64',
    features: [...AVX2, 'avx512f', 'avx512vl', 'avx512dq', 'avx512bw'],
  },
  { name: 'avx2', lanes: 8, arch: 'x64', features: AVX2 },
  { name: 'sse2', lanes: 4, arch: 'x64', features: [] },
  { name: 'neon', lanes: 4, arch: 'arm64', features: [] },
  { name: 'generic', lanes: 4, arch: process.arch, features: [] },
];

/** The sets that a compiler for this machine can build. */
export function buildableSets(): InstructionSet[] {
  return INSTRUCTION_SETS.filter(({ arch }) => arch === process.arch);
}

/** The sets that this processor runs. */
export function supportedSets(): InstructionSet[] {
  const info = existsSync('/proc/cpuinfo') ? readFileSync('/proc/cpuinfo', 'utf8') : '';
  const flags = /^flags\s*:(.*)$/m.exec(info)?.[1].split(' ') ?? [];
  return buildableSets().filter(({ features }) => features.every((name) => flags.includes(name)));
}

/** The widest set, or the one that LEHR_SIMD names. */
export function chosenSet(): InstructionSet {
  const wanted = process.env.LEHR_SIMD;
  const sets = supportedSets();
  if (!wanted) return sets[0];
  const set = sets.find(({ name }) => name === wanted);
  if (set) return set;
  const names = sets.map(({ name }) => name).join(', ');
  throw new InputError(`LEHR_SIMD is ${quote(wanted)}, but this processor runs only ${names}.`);
}
