import { recordOf } from '../../../base/records.js';
import type { Compute, Kernel, KernelSet, Launchers, List } from '../../compute.js';
import type { Numbers, NumbersKind } from '../../compute.js';
import { cNameOf, openClText } from '../../kernels/kernel-sets.js';
import { OpenClArray, type DeviceBuffer } from './buffers.js';
import type { Argument } from './kernels.js';
import type { Queue } from './queue.js';

type Launcher = (items: number, values: Record<string, number | OpenClArray>) => void;

/** A method's arrays and kernels on an OpenCL device. */
export class OpenClCompute implements Compute {
  private readonly arrays = new Map<string, OpenClArray>();
  private readonly sets = new Map<KernelSet, Record<string, Launcher>>();

  constructor(private readonly queue: Queue) {}

  get busySeconds(): number {
    return this.queue.busySeconds;
  }

  array<Values extends Numbers>(name: string, Kind: NumbersKind<Values>): OpenClArray<Values> {
    if (!this.arrays.has(name)) this.arrays.set(name, new OpenClArray(this.queue.buffer(), Kind));
    return this.arrays.get(name) as OpenClArray<Values>;
  }

  /** The memory of a list. One from the host is first sent to the array of that name. */
  bufferOf(list: List<Numbers>, name: string): DeviceBuffer {
    if (!ArrayBuffer.isView(list)) return (list as OpenClArray).buffer;
    return this.array(`sent ${name}`, list.constructor as NumbersKind<Numbers>).assign(list).buffer;
  }

  load<Kernels extends Record<string, Kernel>>(set: KernelSet<Kernels>): Launchers<Kernels> {
    if (!this.sets.has(set)) this.sets.set(set, this.launchersOf(set));
    return this.sets.get(set) as unknown as Launchers<Kernels>;
  }

  private launchersOf(set: KernelSet): Record<string, Launcher> {
    const program = this.queue.build(openClText(set));
    return recordOf(Object.keys(set.kernels), (name): Launcher => {
      const kernel = program.kernel(`run_${cNameOf(name)}`);
      const parameters = Object.entries(set.kernels[name].parameters);
      return (items, given) => {
        const args = parameters.map(([parameter, type]): Argument => {
          const value = given[parameter];
          if (typeof value !== 'number') return value.buffer;
          return type === 'double' ? { double: value } : type === 'u64' ? BigInt(value) : value;
        });
        this.queue.launch(kernel, items, args);
      };
    });
  }

  wait(): Promise<void> {
    return this.queue.wait();
  }
}
