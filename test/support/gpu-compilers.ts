// Compiles OpenCL text for real GPUs, with Clang.

import { spawnSync } from 'node:child_process';
import { need } from './expectations.js';

const TARGETS = {
  'an MI250': ['-target', 'amdgcn-amd-amdhsa', '-mcpu=gfx90a', '-nogpulib'],
  'an A100': ['-target', 'nvptx64-nvidia-nvcl', '-Xclang', '-target-cpu', '-Xclang', 'sm_80'],
};
const LANGUAGE = ['-x', 'cl', '-cl-std=CL1.2', '-O2'];
const WARNINGS = ['-Wall', '-Wextra', '-Werror', '-Wno-unused-function'];

export const GPUS = Object.keys(TARGETS);

/** The assembly is in `stdout`. `allowed` has the flags that turn more warnings off. */
export function compileForGpu(input, gpu, context, allowed = []) {
  need(['clang', '--version'], context);
  const flags = [...LANGUAGE, ...WARNINGS, ...allowed, ...TARGETS[gpu]];
  return spawnSync('clang', [...flags, '-S', '-o', '-', '-'], {
    input,
    encoding: 'utf8',
    maxBuffer: 1e8,
  });
}
