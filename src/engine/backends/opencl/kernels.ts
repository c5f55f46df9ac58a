// Programs that are built for a device, and their kernels.

import { Failure } from '../../../base/errors.js';
import type { DeviceBuffer } from './buffers.js';
import type { Device } from './devices.js';
import { act, attempt, make, queryNumber, queryText, type Handle } from './driver.js';

// From CL/cl.h.
const BUILD_FAILED = -11;
const BUILD_LOG = 0x1183;
const KERNEL_GROUP_SIZE = 0x11b0;

/** A number is 32 bits, a bigint 64, and `{ local }` so many bytes of local memory. */
export type Argument =
  DeviceBuffer | null | number | bigint | { double: number } | { local: number };

const BYTES = new ArrayBuffer(8);
const [WORD, WIDE, DOUBLE] = [
  new Uint32Array(BYTES),
  new BigUint64Array(BYTES),
  new Float64Array(BYTES),
];

/** Two arguments of one parameter are the same if these are. */
function identityOf(value: Argument): unknown {
  if (typeof value !== 'object' || !value) return value;
  return 'memory' in value ? value.memory : 'local' in value ? value.local : value.double;
}

export class DeviceKernel {
  readonly handle: Handle;
  readonly maxGroup: number;
  /** As last measured; undefined until a launch has ended. */
  secondsPerWork: number | undefined;
  /** A kernel keeps its arguments, and most stay the same from one step to the next. */
  private readonly held: unknown[] = [];

  constructor(program: Handle, name: string, device: Device) {
    this.handle = make('clCreateKernel', program, name);
    const own = queryNumber(
      'clGetKernelWorkGroupInfo',
      this.handle,
      device.handle,
      KERNEL_GROUP_SIZE,
    );
    this.maxGroup = Math.min(own, device.maxGroupSize);
  }

  set(index: number, value: Argument): void {
    const identity = identityOf(value);
    if (Object.is(identity, this.held[index])) return;
    this.held[index] = identity;
    if (typeof value === 'number') {
      WORD[0] = value;
      return act('clSetKernelArg', this.handle, index, 4, WORD);
    }
    if (typeof value === 'bigint' || value === null) WIDE[0] = value ?? 0n;
    else if ('local' in value) return act('clSetKernelArg', this.handle, index, value.local, null);
    else if ('double' in value) DOUBLE[0] = value.double;
    else WIDE[0] = value.handle;
    act('clSetKernelArg', this.handle, index, 8, WIDE);
  }
}

export class DeviceProgram {
  private readonly handle: Handle;
  private readonly kernels = new Map<string, DeviceKernel>();

  constructor(
    context: Handle,
    private readonly device: Device,
    source: string,
  ) {
    const handle = (this.handle = make('clCreateProgramWithSource', context, 1, [source], null));
    const devices = BigUint64Array.of(device.handle);
    if (attempt(BUILD_FAILED, 'clBuildProgram', handle, 1, devices, '-cl-std=CL1.2 -w', null, null))
      return;
    const log = queryText('clGetProgramBuildInfo', handle, device.handle, BUILD_LOG);
    throw new Failure(`${device.name} could not build the kernels. Its build log:\n${log}`);
  }

  kernel(name: string): DeviceKernel {
    const kernel = this.kernels.get(name) ?? new DeviceKernel(this.handle, name, this.device);
    this.kernels.set(name, kernel);
    return kernel;
  }

  release(): void {
    for (const { handle } of this.kernels.values()) act('clReleaseKernel', handle);
    act('clReleaseProgram', this.handle);
  }
}
