import type { FileHandle } from 'node:fs/promises';
import { bytesOf } from '../base/codec.js';
import { damaged, openForReading } from './files.js';

/** Where a field lies in a record, and its shape, in doubles. */
export interface Placed {
  at: number;
  shape: number[];
}

const PREAMBLE = 10;
const product = (sizes: number[]): number => sizes.reduce((a, b) => a * b, 1);
const numbersIn = (tuple: string): number[] => (tuple.match(/\d+/g) ?? []).map(Number);

/** A file with a header from `npyHeader`, read one index of its first axis at a time. */
export class NpyReader {
  readonly shape: number[];
  readonly fields = new Map<string, Placed>();
  /** The doubles in one record; 1 in a plain array. */
  readonly width: number;

  private constructor(
    private readonly path: string,
    private readonly file: FileHandle,
    private readonly header: string,
  ) {
    let width = 0;
    for (const [, name, tuple] of header.matchAll(/\('(\w+)', '<f8', (\(.*?\))\)/g)) {
      this.fields.set(name, { at: width, shape: numbersIn(tuple) });
      width += product(numbersIn(tuple));
    }
    this.width = width || 1;
    this.shape = numbersIn(/'shape': (\(.*?\))/.exec(header)?.[1] ?? '');
  }

  /** The file stays the one that was opened, even if a running job replaces it. */
  static async open(path: string): Promise<NpyReader> {
    const file = await openForReading(path);
    const { buffer } = await file.read(Buffer.alloc(PREAMBLE + 0xffff));
    const header = buffer.toString('latin1', 0, PREAMBLE + buffer.readUInt16LE(8));
    const reader = new NpyReader(path, file, header);
    const bytes = header.length + 8 * reader.width * product(reader.shape);
    const isOurs = /^\x93NUMPY.*'<f8'.*'fortran_order': False/s.test(header);
    if (isOurs && bytes === (await file.stat()).size) return reader;
    await file.close();
    throw damaged(path, 'its header does not fit its size');
  }

  async read(index: number): Promise<Float64Array> {
    if (index >= this.shape[0]) throw damaged(this.path, 'it has too few samples');
    const values = new Float64Array(this.width * product(this.shape.slice(1)));
    const { byteLength } = values;
    await this.file.read(bytesOf(values), 0, byteLength, this.header.length + index * byteLength);
    return values;
  }

  close(): Promise<void> {
    return this.file.close();
  }
}
