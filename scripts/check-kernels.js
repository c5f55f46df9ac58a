// Compiles each kind of kernel for each instruction set, with warnings as errors.
// Users' builds leave -Werror out: a new compiler's new warning must not stop their job.

import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { packagePath } from '../dist/base/package.js';
import {
  kernelSetBuild,
  LIBRARY_SOURCE,
  libraryBuild,
} from '../dist/engine/backends/cpu/builds.js';
import { commonFlags } from '../dist/engine/native/compiler.js';
import { buildableSets } from '../dist/engine/native/instruction-sets.js';
import { sourceText } from '../dist/engine/native/source-text.js';
import { KERNEL_SETS } from './kernel-sets.js';

const WARNINGS = ['-Wall', '-Wextra', '-Wshadow', '-Werror'];
const MODELS = [
  { kernel: 'sliced', degrees: [6], sizes: { bond: 1, field: 0 } },
  { kernel: 'sliced', degrees: [1, 2, 4], sizes: { bond: 3, field: 7 }, share: 2 },
  {
    kernel: 'sliced',
    degrees: [3, 4],
    sizes: { bond: 1, field: 0 },
    reservoirs: { planes: 3, quantum: 1 },
  },
  { kernel: 'vector', degrees: [20], sizes: { bond: 1, field: 0 } },
  { kernel: 'sliced', degrees: [7], sizes: { bond: 3, field: 1 } },
  { kernel: 'vector', degrees: [6] },
  { kernel: 'vector', degrees: [3, 7] },
  { kernel: 'vector', degrees: [0] },
  { kernel: 'vector', degrees: [6], share: 2 },
];

// Every other C file is a library of its own, the same for all models.
const OTHER_SOURCES = readdirSync(packagePath('src'), { recursive: true })
  .map((name) => `src/${name}`)
  .filter((path) => path.endsWith('.c') && path !== LIBRARY_SOURCE);

const commands = [];
for (const compiler of ['gcc', 'clang']) {
  if (spawnSync(compiler, ['--version']).error) {
    console.warn(`${compiler} is not installed, so the kernels were not checked with it.`);
    if (process.env.CI === 'true') process.exitCode = 1;
    continue;
  }
  for (const set of buildableSets().filter(({ name }) => name !== 'generic')) {
    const builds = [
      ...MODELS.map((model) => libraryBuild(model, set)),
      ...KERNEL_SETS.map((kernels) => kernelSetBuild(kernels, set)),
      ...OTHER_SOURCES.map((source) => ({ text: sourceText(source), flags: commonFlags(set) })),
    ];
    commands.push(
      ...builds.map(({ text, flags }) => ({ text, words: [compiler, ...flags, ...WARNINGS] })),
    );
  }
}

async function work() {
  for (let command; (command = commands.shift());) {
    const [compiler, ...flags] = command.words.filter((flag) => flag !== '-shared');
    const child = spawn(compiler, [...flags, '-o', '/dev/null', '-c', '-x', 'c', '-'], {
      stdio: ['pipe', 'inherit', 'inherit'],
    });
    child.stdin.end(command.text);
    const [status] = await once(child, 'exit');
    if (status === 0) continue;
    console.error(`${command.words.join(' ')}: failed`);
    process.exitCode = 1;
  }
}

await Promise.all(Array.from({ length: availableParallelism() }, work));
