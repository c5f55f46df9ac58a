import { NO_GUESTS } from '../../engine.js';
import type { Address, Library, Rows, Task } from './library.js';
import { NativeBuffer } from './native-buffer.js';
import type { Program } from './program.js';

/** A shard's configurations at rest, in native memory. */
export class RowStore {
  private readonly library: Library;
  private readonly model: Address;
  private count = 0;
  private rows: NativeBuffer;
  private spare: NativeBuffer;
  /** A shuffle is put off, so that the next sweep can make it as it loads the rows. */
  private pending: { old: Rows; parents: Uint32Array } | undefined;

  constructor(
    { library, model }: Program,
    private readonly words: number,
  ) {
    [this.library, this.model] = [library, model];
    this.rows = new NativeBuffer(library);
    this.spare = new NativeBuffer(library);
  }

  resize(count: number): void {
    this.pending = undefined;
    this.rows.reserve(4 * count * this.words);
    this.count = count;
  }

  shuffle(count: number, parents: Uint32Array, guests: Uint32Array): void {
    const old = this.withGuests(guests);
    [this.rows, this.spare] = [this.spare, this.rows];
    this.resize(count);
    this.pending = { old, parents };
  }

  /** The address of the rows, with any shuffle made. */
  settled(): Address {
    const { pending, rows } = this;
    if (pending)
      this.library.shuffle(
        this.model,
        rows.address,
        pending.old,
        pending.parents,
        pending.parents.length,
      );
    this.pending = undefined;
    return rows.address;
  }

  withGuests(guests: Uint32Array): Rows {
    return { own: this.settled(), count: this.count, guests, words: this.words };
  }

  /** Where a sweep loads the rows from and stores them. It must be made, for it makes any shuffle. */
  forSweep(): Pick<Task, 'old' | 'parents' | 'rows'> {
    const { old, parents } = this.pending ?? { old: this.withGuests(NO_GUESTS), parents: null };
    this.pending = undefined;
    return { old, parents, rows: this.rows.address };
  }

  read(
    slots: Uint32Array,
    rows: Uint32Array = new Uint32Array(slots.length * this.words),
  ): Uint32Array {
    this.library.shuffle(this.model, rows, this.withGuests(NO_GUESTS), slots, slots.length);
    return rows;
  }

  write(firstSlot: number, rows: Uint32Array): void {
    if (firstSlot + rows.length / this.words > this.count) {
      throw new RangeError('rows would be written past the end of the shard');
    }
    const to = this.settled() + BigInt(4 * firstSlot * this.words);
    this.library.copy(to, rows, rows.byteLength);
  }

  release(): void {
    this.rows.release();
    this.spare.release();
  }
}
