// One device's context and command queue. The host runs ahead of the device, and seldom waits for it.

import { breathe } from '../../../base/process.js';
import { DeviceBuffer, type Transfers } from './buffers.js';
import type { Device } from './devices.js';
import { act, actInBackground, make, type Handle } from './driver.js';
import { DeviceProgram, type Argument, type DeviceKernel } from './kernels.js';

// From CL/cl.h.
const PROFILING = 2;
const [STARTED, ENDED] = [0x1282, 0x1283];

/** The group size of a kernel that asks for none. */
const PLAIN_GROUP = 64;
/** The host runs ahead by no more than this, so that a read never blocks it for long. */
const MOST_BACKLOG_SECONDS = 0.25;
const MOST_LAUNCHES = 2000;
/** Nor does it keep more than this for writes that are queued. */
const MOST_STAGED_BYTES = 1 << 26;

export interface LaunchOptions {
  group?: number;
  /** What the time of the launch is in proportion to. By default, its items. */
  work?: number;
  /** Told the device's own time for the launch, at the first wait after it. */
  timed?: (seconds: number) => void;
}

interface Launch extends Pick<LaunchOptions, 'timed'> {
  event: Handle;
  kernel: DeviceKernel;
  work: number;
}

export class Queue implements Transfers {
  readonly context: Handle;
  /** What the device has been asked so far. Bytes count as they cross the bus, either way. */
  readonly counts = { launches: 0, waits: 0, bytes: 0 };
  /** The time that kernels have taken, as of the last wait. */
  busySeconds = 0;
  private readonly queue: Handle;
  /** The first is the engine's own. */
  private readonly programs: DeviceProgram[] = [];
  private readonly buffers: DeviceBuffer[] = [];
  /** Since the last wait: launches, and the host's ends of transfers, which must stay alive. */
  private launches: Launch[] = [];
  private transfers: ArrayBufferView[] = [];
  private stagedBytes = 0;
  private backlogSeconds = 0;
  private readonly cells = {
    all: new BigUint64Array(1),
    group: new BigUint64Array(1),
    answer: new BigUint64Array(1),
  };

  constructor(
    readonly device: Device,
    source: string,
  ) {
    this.context = make('clCreateContext', null, 1, BigUint64Array.of(device.handle), null, null);
    this.queue = make('clCreateCommandQueue', this.context, device.handle, PROFILING);
    this.build(source);
  }

  build(source: string): DeviceProgram {
    const program = new DeviceProgram(this.context, this.device, source);
    this.programs.push(program);
    return program;
  }

  /** A kernel of the engine's own program. */
  kernel(name: string): DeviceKernel {
    return this.programs[0].kernel(name);
  }

  buffer(): DeviceBuffer {
    const buffer = new DeviceBuffer(this);
    this.buffers.push(buffer);
    return buffer;
  }

  write(to: Handle, offset: number, data: ArrayBufferView): void {
    const blocking = (this.stagedBytes += data.byteLength) > MOST_STAGED_BYTES;
    const bytes = new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
    this.transfer('clEnqueueWriteBuffer', to, offset, blocking ? bytes : bytes.slice(), false);
    if (blocking) this.finish();
  }

  read(from: Handle, offset: number, into: ArrayBufferView, blocking: boolean): void {
    this.transfer('clEnqueueReadBuffer', from, offset, into, blocking);
  }

  private transfer(
    call: 'clEnqueueWriteBuffer' | 'clEnqueueReadBuffer',
    memory: Handle,
    offset: number,
    data: ArrayBufferView,
    blocking: boolean,
  ): void {
    if (data.byteLength === 0) return;
    act(call, this.queue, memory, Number(blocking), offset, data.byteLength, data, 0, null, null);
    this.counts.bytes += data.byteLength;
    if (blocking) this.settle();
    else this.transfers.push(data);
  }

  clear(memory: Handle, bytes: number): void {
    if (bytes > 0)
      act(
        'clEnqueueFillBuffer',
        this.queue,
        memory,
        new Uint32Array(1),
        4,
        0,
        bytes,
        0,
        null,
        null,
      );
  }

  /** Enqueues `items` work-items, rounded up to whole groups. `items` is also the first argument. */
  launch(
    which: string | DeviceKernel,
    items: number,
    args: Argument[],
    { group: wanted = PLAIN_GROUP, work = items, timed }: LaunchOptions = {},
  ): void {
    if (items === 0) return;
    const kernel = typeof which === 'string' ? this.kernel(which) : which;
    kernel.set(0, items);
    for (let k = 0; k < args.length; k++) kernel.set(k + 1, args[k]);
    const { all, group, answer } = this.cells;
    const size = Math.min(wanted, kernel.maxGroup);
    all[0] = BigInt(Math.ceil(items / size) * size);
    group[0] = BigInt(size);
    act('clEnqueueNDRangeKernel', this.queue, kernel.handle, 1, null, all, group, 0, null, answer);
    this.counts.launches++;
    this.launches.push({ event: answer[0], kernel, work, timed });
    this.backlogSeconds += work * (kernel.secondsPerWork ?? Infinity);
  }

  private timeOf(event: Handle, moment: number): bigint {
    act('clGetEventProfilingInfo', event, moment, 8, this.cells.answer, null);
    return this.cells.answer[0];
  }

  /** Called when the device has done all that was queued. */
  private settle(): void {
    for (const { event, kernel, work, timed } of this.launches) {
      const seconds = Number(this.timeOf(event, ENDED) - this.timeOf(event, STARTED)) / 1e9;
      act('clReleaseEvent', event);
      this.busySeconds += seconds;
      kernel.secondsPerWork = seconds / work;
      timed?.(seconds);
    }
    [this.launches, this.transfers] = [[], []];
    this.stagedBytes = this.backlogSeconds = 0;
    this.counts.waits++;
  }

  /** Blocks the process. */
  finish(): void {
    act('clFinish', this.queue);
    this.settle();
  }

  /** The caller must queue nothing until it ends. */
  async wait(): Promise<void> {
    if (this.launches.length + this.transfers.length === 0) return;
    await actInBackground('clFinish', this.queue);
    this.settle();
  }

  /** Sets the device to work, and waits for it only if the host is far ahead. */
  async keepUp(): Promise<void> {
    if (this.backlogSeconds > MOST_BACKLOG_SECONDS || this.launches.length > MOST_LAUNCHES)
      return this.wait();
    act('clFlush', this.queue);
    await breathe();
  }

  close(): void {
    this.finish();
    for (const buffer of this.buffers) buffer.release();
    for (const program of this.programs) program.release();
    act('clReleaseCommandQueue', this.queue);
    act('clReleaseContext', this.context);
  }
}
