import { listDevices } from '../../dist/engine/backends/opencl/devices.js';
import { lacking } from './expectations.js';

/** PoCL's device, or any other. */
export function someDevice(context) {
  try {
    const [device] = listDevices();
    if (device) return device;
  } catch {
    // With no library there is no device either.
  }
  return lacking('an OpenCL device: install pocl-opencl-icd and ocl-icd-libopencl1', context);
}
