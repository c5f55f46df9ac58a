// A device's memory, as bytes and as arrays of numbers.

import { Failure } from '../../../base/errors.js';
import { formatBytes } from '../../../base/text.js';
import type { DeviceArray, Numbers, NumbersKind } from '../../compute.js';
import type { Device } from './devices.js';
import { act, make, type Handle } from './driver.js';

// From CL/cl.h.
const READ_WRITE = 1;

/** What a buffer needs of its queue. Offsets and sizes are in bytes. */
export interface Transfers {
  readonly device: Device;
  readonly context: Handle;
  write(to: Handle, offset: number, data: ArrayBufferView): void;
  read(from: Handle, offset: number, into: ArrayBufferView, blocking: boolean): void;
  clear(memory: Handle, bytes: number): void;
}

/** Device memory that is reused while it is large enough. */
export class DeviceBuffer {
  /** A new object for each allocation, since a driver may give a freed handle out again. */
  memory: { handle: Handle; bytes: number } | null = null;

  constructor(private readonly queue: Transfers) {}

  get handle(): Handle {
    return this.memory?.handle ?? 0n;
  }

  /** Makes room for `bytes`. What it held may be lost. */
  reserve(bytes: number): this {
    if (this.memory && bytes <= this.memory.bytes) return this;
    const { name, maxAllocation } = this.queue.device;
    if (bytes > maxAllocation) {
      throw new Failure(
        `the job needs ${formatBytes(bytes)} in one buffer, and ${name} allows ` +
          `${formatBytes(maxAllocation)}. Use more GPUs, or --backend cpu.`,
      );
    }
    this.release();
    // Some populations change a little at every step.
    const room = Math.min(maxAllocation, 8 * Math.ceil(1 + (1.02 * bytes) / 8));
    const handle = make('clCreateBuffer', this.queue.context, READ_WRITE, room, null);
    this.memory = { handle, bytes: room };
    return this;
  }

  /** Replaces its content. */
  fill(data: ArrayBufferView): this {
    this.reserve(data.byteLength).write(data, 0);
    return this;
  }

  /** The data is copied, so the caller may change it at once. */
  write(data: ArrayBufferView, offset: number): void {
    this.queue.write(this.handle, offset, data);
  }

  /** Unless it is `blocking`, the data is there only after the queue's next wait. */
  read(into: ArrayBufferView, offset = 0, blocking = true): void {
    this.queue.read(this.handle, offset, into, blocking);
  }

  clear(bytes: number): void {
    this.queue.clear(this.handle, bytes);
  }

  /** The driver keeps the memory until the commands that are queued have used it. */
  release(): void {
    if (this.memory) act('clReleaseMemObject', this.memory.handle);
    this.memory = null;
  }
}

export class OpenClArray<Values extends Numbers = Numbers> implements DeviceArray<Values> {
  length = 0;

  constructor(
    readonly buffer: DeviceBuffer,
    private readonly Kind: NumbersKind<Values>,
  ) {}

  resize(length: number): this {
    this.buffer.reserve(length * this.Kind.BYTES_PER_ELEMENT);
    this.length = length;
    return this;
  }

  clear(): this {
    this.buffer.clear(this.length * this.Kind.BYTES_PER_ELEMENT);
    return this;
  }

  /** A device would not notice that a transfer leaves the array for the spare room after it. */
  private offsetOf(first: number, count: number): number {
    if (first + count > this.length)
      throw new RangeError('a transfer would pass the end of an array');
    return first * this.Kind.BYTES_PER_ELEMENT;
  }

  write(values: ArrayLike<number>, at = 0): this {
    const typed = values instanceof this.Kind ? values : new this.Kind(values.length);
    if (typed !== values) typed.set(values);
    this.buffer.write(typed, this.offsetOf(at, values.length));
    return this;
  }

  assign(values: ArrayLike<number>): this {
    return this.resize(values.length).write(values);
  }

  private copy(first: number, count: number, blocking: boolean): Values {
    const values = new this.Kind(count);
    this.buffer.read(values, this.offsetOf(first, count), blocking);
    return values;
  }

  read(first = 0, count = this.length - first): Values {
    return this.copy(first, count, true);
  }

  fetch(first = 0, count = this.length - first): Values {
    return this.copy(first, count, false);
  }
}
