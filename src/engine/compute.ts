// Arrays and kernels where the replicas are: in a GPU's memory, or in the host's. A method builds its
// step from these, so that the host sees sums and never a single replica.

export type Numbers = Float64Array | Uint32Array | Int32Array;

export interface NumbersKind<Values extends Numbers> {
  new (length: number): Values;
  readonly BYTES_PER_ELEMENT: number;
}

/** Kernels and transfers happen in the order of their calls. Only `read` waits for them. */
export interface DeviceArray<Values extends Numbers = Numbers> {
  readonly length: number;
  /** What the array held is lost, unless the length stays. */
  resize(length: number): this;
  /** Sets every value to 0. */
  clear(): this;
  /** The values are copied, so the caller may change them at once. */
  write(values: ArrayLike<number>, at?: number): this;
  /** Replaces the content, and the length too. */
  assign(values: ArrayLike<number>): this;
  /** Waits for the device. The result may be a view, which is good until the array next changes. */
  read(first?: number, count?: number): Values;
  /** Returns a copy that is filled by the end of the next `wait`. */
  fetch(first?: number, count?: number): Values;
}

/** An engine takes a list from the host, or one that a kernel has left on the device. */
export type List<Values extends Numbers> = Values | DeviceArray<Values>;

/** The types of a kernel's parameters, as C spells them. A `u64` is below 2⁵³. */
interface ParameterTypes {
  u32: number;
  u64: number;
  double: number;
  'u32 *': Uint32Array;
  'i32 *': Int32Array;
  'double *': Float64Array;
}

export type Signature = Record<string, keyof ParameterTypes>;

export type HostArguments<Own extends Signature> = {
  [Name in keyof Own]: ParameterTypes[Own[Name]];
};

type OnDevice<Value> = Value extends Numbers ? DeviceArray<Value> : Value;
export type Arguments<Own extends Signature> = {
  [Name in keyof Own]: OnDevice<ParameterTypes[Own[Name]]>;
};

/**
 * Work that is done once for each item. Items run in any order and at the same time, so none may
 * write what another reads or writes.
 */
export interface Kernel<Own extends Signature = Signature> {
  /** They follow `u32 item` in the C function, in this order. */
  parameters: Own;
  /** One item in TypeScript: the oracle for the C, and what custom models run. */
  plainly(item: number, values: HostArguments<Own>): void;
}

export function kernel<const Own extends Signature>(
  parameters: Own,
  plainly: Kernel<Own>['plainly'],
): Kernel<Own> {
  return { parameters, plainly };
}

/** Some kernels of one C file. The kernel `sumWeights` is its function `sum_weights`. */
export interface KernelSet<Kernels extends Record<string, Kernel> = Record<string, Kernel>> {
  /** The path of the file in the package. It starts by including kernels/scalar.h. */
  source: string;
  /** Macros for the C. They must not depend on the job, since a set is compiled once for all jobs. */
  defines?: Record<string, number | string>;
  kernels: Kernels;
}

export type Launchers<Kernels extends Record<string, Kernel>> = {
  [Name in keyof Kernels]: (items: number, values: Arguments<Kernels[Name]['parameters']>) => void;
};

export interface Compute {
  /** On a device: the time that its kernels have taken so far, as of the last wait. */
  readonly busySeconds?: number;
  /** A name always gives the same array, so a method that is set up again takes no more memory. */
  array<Values extends Numbers>(name: string, Kind: NumbersKind<Values>): DeviceArray<Values>;
  /** Builds the set on first use. */
  load<Kernels extends Record<string, Kernel>>(set: KernelSet<Kernels>): Launchers<Kernels>;
  /** Ends when all that was queued is done. The process stays responsive meanwhile. */
  wait(): Promise<void>;
}
