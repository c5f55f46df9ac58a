import { InputError } from '../../../base/errors.js';
import { list, queryNumber, queryText, type Handle } from './driver.js';

export interface Device {
  handle: Handle;
  name: string;
  vendor: string;
  platform: string;
  /** Its place among its platform's devices. */
  index: number;
  isGpu: boolean;
  hasDoubles: boolean;
  maxGroupSize: number;
  localBytes: number;
  globalBytes: number;
  maxAllocation: number;
}

// From CL/cl.h.
const NO_PLATFORM = -1001;
const NO_DEVICE = -1;
const TYPE = { cpu: 2, gpu: 4, accelerator: 8, all: 0xffff_ffff };
const PLATFORM_NAME = 0x0902;
const INFO = {
  type: 0x1000,
  maxGroupSize: 0x1004,
  maxAllocation: 0x1010,
  globalBytes: 0x101f,
  localBytes: 0x1023,
  name: 0x102b,
  vendor: 0x102c,
  extensions: 0x1030,
};

export function listDevices(): Device[] {
  return list(NO_PLATFORM, 'clGetPlatformIDs').flatMap((platform) =>
    list(NO_DEVICE, 'clGetDeviceIDs', platform, TYPE.all).map((handle, index) => {
      const number = (key: keyof typeof INFO): number =>
        queryNumber('clGetDeviceInfo', handle, INFO[key]);
      const text = (key: keyof typeof INFO): string =>
        queryText('clGetDeviceInfo', handle, INFO[key]);
      const type = number('type');
      return {
        handle,
        name: text('name'),
        vendor: text('vendor'),
        platform: queryText('clGetPlatformInfo', platform, PLATFORM_NAME),
        index,
        // A simulator claims to be every type at once.
        isGpu: (type & (TYPE.gpu | TYPE.accelerator)) !== 0 && (type & TYPE.cpu) === 0,
        hasDoubles: text('extensions').includes('cl_khr_fp64'),
        maxGroupSize: number('maxGroupSize'),
        localBytes: number('localBytes'),
        globalBytes: number('globalBytes'),
        maxAllocation: number('maxAllocation'),
      };
    }),
  );
}

/** What the launcher gave this process, in the variable of the devices' vendor; undefined if unset. */
function allowance({ vendor }: Device, env: NodeJS.ProcessEnv): string[] | undefined {
  const { CUDA_VISIBLE_DEVICES: cuda, ROCR_VISIBLE_DEVICES: rocr } = env;
  const text = /nvidia/i.test(vendor)
    ? cuda
    : /advanced micro|^amd/i.test(vendor)
      ? (rocr ?? cuda)
      : (cuda ?? rocr);
  const entries = text?.split(',').map((entry) => entry.trim());
  // An entry that is neither an index nor a UUID ends the list, as in "-1" and Slurm's "NoDevFiles".
  const end = entries?.findIndex((entry) => !/^(\d+|(GPU|MIG)-.+)$/.test(entry)) ?? -1;
  return end < 0 ? entries : entries?.slice(0, end);
}

/**
 * The devices of one platform that this process may use. Most drivers apply the variables
 * themselves, and then show no more devices than those name. For the others it is done here.
 */
function visible(devices: Device[], env: NodeJS.ProcessEnv): Device[] {
  const allowed = allowance(devices[0], env);
  if (!allowed || devices.length <= allowed.length) return devices;
  return allowed.flatMap((entry) => devices[Number(entry)] ?? []);
}

/**
 * The devices that a host's ranks share out: the visible GPUs of the platform with the largest.
 * With `anyKind`, other devices serve if there is no GPU.
 */
export function candidatesAmong(all: Device[], anyKind: boolean, env = process.env): Device[] {
  const usable = all
    .filter(({ hasDoubles }) => hasDoubles)
    .sort((a, b) => b.globalBytes - a.globalBytes);
  const like = ({ platform, isGpu }: Device): Device[] =>
    all.filter((other) => other.platform === platform && other.isGpu === isGpu && other.hasDoubles);
  const gpu = usable.find(({ isGpu }) => isGpu);
  const gpus = gpu ? visible(like(gpu), env) : [];
  const other = usable.find(({ isGpu }) => !isGpu);
  if (gpus.length > 0 || !anyKind || !other) return gpus;
  const some = visible(like(other), env);
  return some.length > 0 ? some : like(other); // hiding the GPUs does not hide a CPU
}

/** This host's candidates. There is at least one, or it says what to do. */
export function usableDevices(anyKind: boolean): Device[] {
  const all = listDevices();
  const candidates = candidatesAmong(all, anyKind);
  if (candidates.length > 0) return candidates;
  const found = all.map(({ name, hasDoubles }) => (hasDoubles ? name : `${name}, with no doubles`));
  throw new InputError(
    `OpenCL offers no usable ${anyKind ? 'device' : 'GPU'} (found: ${found.join('; ') || 'none'}). ` +
      "Load the GPU driver's module and check CUDA_VISIBLE_DEVICES or ROCR_VISIBLE_DEVICES, " +
      'or use --backend cpu. To try OpenCL on a CPU, install pocl-opencl-icd.',
  );
}
