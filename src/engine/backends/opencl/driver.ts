// The OpenCL 1.2 calls that lehr makes, each with its return code checked.

import koffi from 'koffi';
import { Failure, InputError } from '../../../base/errors.js';

export type Handle = bigint;
type Argument = Handle | number | string | null | ArrayBufferView | readonly string[];

const ERROR_NAMES: Record<number, string> = {
  [-2]: 'the device is not available',
  [-4]: 'the device is out of memory',
  [-5]: 'the device is out of resources',
  [-6]: 'the host is out of memory',
  [-11]: 'the build failed',
  [-54]: 'the work-group size is not allowed',
  [-61]: 'the buffer size is not allowed',
};

const [P, U, SIZE, FLAGS] = ['void *', 'uint32_t', 'size_t', 'uint64_t'];
const TRANSFER = [P, P, U, SIZE, SIZE, P, U, P, P];

/** Calls that return their code. */
const ACTIONS = {
  clGetPlatformIDs: [U, P, P],
  clGetDeviceIDs: [P, FLAGS, U, P, P],
  clGetPlatformInfo: [P, U, SIZE, P, P],
  clGetDeviceInfo: [P, U, SIZE, P, P],
  clBuildProgram: [P, U, P, 'const char *', P, P],
  clGetProgramBuildInfo: [P, P, U, SIZE, P, P],
  clGetKernelWorkGroupInfo: [P, P, U, SIZE, P, P],
  clSetKernelArg: [P, U, SIZE, P],
  clEnqueueNDRangeKernel: [P, P, U, P, P, P, U, P, P],
  clEnqueueReadBuffer: TRANSFER,
  clEnqueueWriteBuffer: TRANSFER,
  clEnqueueFillBuffer: [P, P, P, SIZE, SIZE, SIZE, U, P, P],
  clFlush: [P],
  clFinish: [P],
  clGetEventProfilingInfo: [P, U, SIZE, P, P],
  clReleaseEvent: [P],
  clReleaseMemObject: [P],
  clReleaseKernel: [P],
  clReleaseProgram: [P],
  clReleaseCommandQueue: [P],
  clReleaseContext: [P],
};

/** Calls that return an object, and their code through one more argument. */
const MAKERS = {
  clCreateContext: [P, U, P, P, P],
  clCreateCommandQueue: [P, P, FLAGS],
  clCreateProgramWithSource: [P, U, 'const char **', P],
  clCreateKernel: [P, 'const char *'],
  clCreateBuffer: [P, FLAGS, SIZE, P],
};

export type Action = keyof typeof ACTIONS;
interface Call {
  (...args: Argument[]): unknown;
  async(...args: [...Argument[], (error: Error | null, code: number) => void]): void;
}

let calls: Record<string, Call> | undefined;

function load(): Record<string, Call> {
  const path = process.env.LEHR_OPENCL || 'libOpenCL.so.1';
  try {
    const library = koffi.load(path);
    return Object.fromEntries([
      ...Object.entries(ACTIONS).map(([name, types]) => [
        name,
        library.func(name, 'int32_t', types),
      ]),
      ...Object.entries(MAKERS).map(([name, types]) => [
        name,
        library.func(name, P, [...types, P]),
      ]),
    ]) as Record<string, Call>;
  } catch {
    throw new InputError(
      `the OpenCL library ${path} cannot be loaded. Load the GPU driver's module, ` +
        'install ocl-icd-libopencl1, or name the library in LEHR_OPENCL.',
    );
  }
}

function check(name: string, code: number): void {
  if (code === 0) return;
  throw new Failure(
    `OpenCL's ${name} returned ${code}${code in ERROR_NAMES ? `: ${ERROR_NAMES[code]}` : ''}.`,
  );
}

/** Makes a call, and returns whether it succeeded. Any code but 0 and the `expected` one throws. */
export function attempt(expected: number, name: Action, ...args: Argument[]): boolean {
  const code = (calls ??= load())[name](...args) as number;
  if (code !== expected) check(name, code);
  return code === 0;
}

export function act(name: Action, ...args: Argument[]): void {
  attempt(0, name, ...args);
}

/** Makes a call that may take long on another thread, so that the process still answers its peers. */
export async function actInBackground(name: Action, ...args: Argument[]): Promise<void> {
  const code = await new Promise<number>((resolve, reject) =>
    (calls ??= load())[name].async(...args, (error, own) => (error ? reject(error) : resolve(own))),
  );
  check(name, code);
}

export function make(name: keyof typeof MAKERS, ...args: Argument[]): Handle {
  const code = new Int32Array(1);
  const handle = (calls ??= load())[name](...args, code) as Handle;
  check(name, code[0]);
  return handle;
}

/** The answer to one of the clGet…Info calls. */
function query(name: Action, args: Argument[]): Buffer {
  const size = new BigUint64Array(1);
  act(name, ...args, 0, null, size);
  const bytes = Buffer.alloc(Math.max(8, Number(size[0])));
  act(name, ...args, bytes.length, bytes, null);
  return bytes;
}

export function queryNumber(name: Action, ...args: Argument[]): number {
  return Number(query(name, args).readBigUInt64LE());
}

export function queryText(name: Action, ...args: Argument[]): string {
  return query(name, args).toString().replaceAll('\0', '').trim();
}

/** The answer to one of the clGet…IDs calls, which return the code `none` for an empty list. */
export function list(none: number, name: Action, ...args: Argument[]): Handle[] {
  const count = new Uint32Array(1);
  if (!attempt(none, name, ...args, 0, null, count) || count[0] === 0) return [];
  const handles = new BigUint64Array(count[0]);
  act(name, ...args, handles.length, handles, null);
  return [...handles];
}
