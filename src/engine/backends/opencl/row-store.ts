import { range } from '../../../base/math.js';
import type { DeviceBuffer } from './buffers.js';
import type { Program, Shelf } from './program.js';

/** Rows on the device, in as few buffers as it allows. */
export class RowStore {
  shelves: Shelf[] = [];
  count = 0;
  private readonly buffers: DeviceBuffer[] = [];

  constructor(private readonly program: Program) {}

  /** Makes room for rows, which may be split only at the `cuts`; the last is their count. What it held is lost. */
  arrange(cuts: number[]): this {
    const { queue, rowWords, mostRows } = this.program;
    this.shelves = [];
    this.count = 0;
    cuts.forEach((cut, k) => {
      if (cut === this.count || (k + 1 < cuts.length && cuts[k + 1] - this.count <= mostRows))
        return;
      const [first, count] = [this.count, cut - this.count];
      const buffer = (this.buffers[this.shelves.length] ??= queue.buffer());
      this.shelves.push({ buffer: buffer.reserve(4 * rowWords * count), first, count });
      this.count = cut;
    });
    return this;
  }

  /** Makes room for `count` rows, split anywhere. */
  hold(count: number): this {
    const most = this.program.mostRows;
    return this.arrange(range(Math.ceil(count / most)).map((k) => Math.min(count, (k + 1) * most)));
  }

  /** Its shelves, for rows that are numbered after so many others. */
  after(others: number): Shelf[] {
    return this.shelves.map((shelf) => ({ ...shelf, first: others + shelf.first }));
  }

  shelfOf(row: number): Shelf {
    return this.shelves.findLast(({ first }) => first <= row) as Shelf;
  }

  /** Calls `visit` for each buffer's share of `rows`, which start at row `start`. */
  private split(
    start: number,
    rows: Uint32Array,
    visit: (buffer: DeviceBuffer, part: Uint32Array, offset: number) => void,
  ): void {
    const words = this.program.rowWords;
    for (const { buffer, first, count } of this.shelves) {
      const [from, to] = [
        Math.max(start, first),
        Math.min(start + rows.length / words, first + count),
      ];
      if (from >= to) continue;
      const part = rows.subarray((from - start) * words, (to - start) * words);
      visit(buffer, part, 4 * words * (from - first));
    }
  }

  write(first: number, rows: Uint32Array): void {
    this.split(first, rows, (buffer, part, offset) => buffer.write(part, offset));
  }

  readAll(): Uint32Array {
    const rows = new Uint32Array(this.count * this.program.rowWords);
    this.split(0, rows, (buffer, part) => buffer.read(part));
    return rows;
  }
}

/** One end of some copies. Copy k has row k, or with a list the row at place `start + k * step` of it. */
export interface End {
  shelves: Shelf[];
  list?: DeviceBuffer;
  start?: number;
  step?: number;
}

/** Copies rows on the device, with a launch for each two buffers. `multiply` makes products instead. */
export function copyRows(
  { queue, rowWords, mostRows }: Program,
  count: number,
  to: End,
  from: End,
  multiply = false,
): void {
  const argumentsOf = ({ list, start = 0, step = 1 }: End, { buffer, first, count }: Shelf) =>
    [buffer, first, count, list ?? null, start, step] as const;
  for (const target of to.shelves) {
    const [first, end] = to.list
      ? [0, count]
      : [target.first, Math.min(count, target.first + target.count)];
    for (let next = first; next < end; next += mostRows) {
      for (const source of from.shelves) {
        const ends = [...argumentsOf(to, target), ...argumentsOf(from, source)];
        const items = Math.min(mostRows, end - next) * rowWords;
        queue.launch('copy_rows', items, [next, rowWords, Number(multiply), ...ends]);
      }
    }
  }
}
