import { Failure } from '../../../base/errors.js';
import { formatBytes } from '../../../base/text.js';
import type { Address, Library } from './library.js';

/** Native memory that is reused while it is large enough. */
export class NativeBuffer {
  address: Address = 0n;
  private capacity = -1;

  constructor(private readonly library: Library) {}

  /** Makes room for `bytes`. What it held may be lost. */
  reserve(bytes: number): this {
    if (bytes <= this.capacity) return this;
    this.release();
    const capacity = Math.ceil(bytes * 1.02); // some populations change a little at every step
    const address = this.library.allocate(capacity);
    if (!address) {
      throw new Failure(`out of memory for ${formatBytes(bytes)} of spins. Use more nodes.`);
    }
    this.address = address;
    this.capacity = capacity;
    return this;
  }

  release(): void {
    if (this.address) this.library.free(this.address);
    this.address = 0n;
    this.capacity = -1;
  }
}
