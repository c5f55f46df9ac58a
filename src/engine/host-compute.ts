// Arrays in the host's memory, and kernels in TypeScript.

import { recordOf } from '../base/records.js';
import type { Compute, DeviceArray, Kernel, KernelSet, Launchers } from './compute.js';
import type { List, Numbers, NumbersKind } from './compute.js';

export class HostArray<Values extends Numbers = Numbers> implements DeviceArray<Values> {
  values: Values;
  /** It is reused while it is large enough: a fresh one costs more in page faults than a kernel does. */
  room: Values;

  constructor(private readonly Kind: NumbersKind<Values>) {
    this.values = this.room = new Kind(0);
  }

  get length(): number {
    return this.values.length;
  }

  resize(length: number): this {
    if (length === this.length) return this;
    // Some populations change a little at every step.
    if (length > this.room.length) this.room = new this.Kind(Math.ceil(1.02 * length));
    this.values = this.room.subarray(0, length) as Values;
    return this;
  }

  clear(): this {
    this.values.fill(0);
    return this;
  }

  write(values: ArrayLike<number>, at = 0): this {
    this.values.set(values, at);
    return this;
  }

  assign(values: ArrayLike<number>): this {
    return this.resize(values.length).write(values);
  }

  read(first = 0, count = this.length - first): Values {
    return this.values.subarray(first, first + count) as Values;
  }

  fetch(first = 0, count = this.length - first): Values {
    return this.values.slice(first, first + count) as Values;
  }
}

/** An engine whose replicas are in the host's memory is given only arrays that are there too. */
export function onHost<Values extends Numbers>(list: List<Values>): Values {
  return list instanceof HostArray ? (list as HostArray<Values>).values : (list as Values);
}

export type Launcher = (items: number, values: Record<string, number | HostArray>) => void;

/** Runs the kernels' TypeScript, for the reference back end and for custom models. */
export class HostCompute implements Compute {
  private readonly arrays = new Map<string, HostArray>();
  private readonly sets = new Map<KernelSet, Record<string, Launcher>>();

  array<Values extends Numbers>(name: string, Kind: NumbersKind<Values>): HostArray<Values> {
    if (!this.arrays.has(name)) this.arrays.set(name, new HostArray(Kind));
    return this.arrays.get(name) as HostArray<Values>;
  }

  load<Kernels extends Record<string, Kernel>>(set: KernelSet<Kernels>): Launchers<Kernels> {
    if (!this.sets.has(set)) this.sets.set(set, this.launchersOf(set));
    return this.sets.get(set) as unknown as Launchers<Kernels>;
  }

  protected launchersOf({ kernels }: KernelSet): Record<string, Launcher> {
    return recordOf(Object.keys(kernels), (name): Launcher => {
      const own = kernels[name];
      const names = Object.keys(own.parameters);
      // A new object for each launch would show in the short steps of a custom model.
      const values: Record<string, number | Numbers> = Object.fromEntries(
        names.map((key) => [key, 0]),
      );
      return (items, given) => {
        for (const parameter of names) {
          const value = given[parameter];
          values[parameter] = typeof value === 'number' ? value : value.values;
        }
        for (let item = 0; item < items; item++) own.plainly(item, values);
      };
    });
  }

  wait(): Promise<void> {
    return Promise.resolve();
  }
}
