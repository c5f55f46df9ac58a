// Builds an OpenCL program for an A100 with nvcc, which needs no GPU. NVIDIA's OpenCL driver has
// another front end, but the same optimiser and assembler.

import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { packagePath } from '../../dist/base/package.js';

/** The folder with nvcc and nvdisasm: that of scripts/install-cuda, or one on the PATH. */
export const CUDA_TOOLS = [
  packagePath('node_modules/.cache/cuda/bin'),
  ...(process.env.PATH ?? '').split(delimiter),
].find((folder) => ['nvcc', 'nvdisasm'].every((tool) => existsSync(join(folder, tool))));

// As in OpenCL, nothing is fused unasked, and a float's division is good to 2.5 units of the last place.
const FLAGS = ['-arch=sm_80', '-O3', '-fmad=false', '-prec-div=false', '-w', '-lineinfo', '-cubin'];

function run(tool, words) {
  const options = { encoding: 'utf8', maxBuffer: 1 << 30 };
  const { status, stdout, stderr } = spawnSync(join(CUDA_TOOLS, tool), words, options);
  if (status !== 0) throw new Error(`${tool} failed:\n${stdout}${stderr}`);
  return stdout + stderr;
}

/** The program as CUDA. Only its qualifiers change, and `kernel` becomes its one entry point. */
function cudaText(source, kernel) {
  const text = source
    .replace(/^#(pragma OPENCL|line) .*$/gm, '')
    .replace(/^#define INLINE .*$/m, '#define INLINE static __device__ __forceinline__')
    .replace(/^#define OUT_OF_LINE .*$/m, '#define OUT_OF_LINE static __device__')
    .replace(/(__kernel[^{]*), __local Word \*(\w+)\) \{/g, '$1) { Word *$2 = group_memory;')
    .replace(/__kernel void/g, 'template <int> __global__ void');
  const prelude = readFileSync(new URL('opencl-in-cuda.h', import.meta.url), 'utf8');
  return `${prelude}${text}\nvoid *entry_point = (void *)${kernel}<0>;\n`;
}

/** One kernel's machine code, the lines of text that it refers to, and what ptxas says that it needs. */
export function compile(source, kernel) {
  const folder = mkdtempSync(join(tmpdir(), 'lehr-sm80-'));
  try {
    const [input, output] = ['program.cu', 'program.cubin'].map((name) => join(folder, name));
    const text = cudaText(source, kernel);
    writeFileSync(input, text);
    const report = run('nvcc', [...FLAGS, '-Xptxas', '-v', '-o', output, input]);
    const total = (pattern) => {
      const found = [...report.matchAll(pattern)];
      if (found.length === 0) throw new Error(`ptxas did not report ${pattern}:\n${report}`);
      return found.reduce((sum, [, number]) => sum + Number(number), 0);
    };
    return {
      listing: run('nvdisasm', ['--print-code', '--print-line-info-inline', output]),
      lines: text.split('\n'),
      registers: total(/Used (\d+) registers/g),
      stackBytes: total(/(\d+) bytes stack frame/g),
      spillBytes: total(/(\d+) bytes spill/g),
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
