// Reading a checkpoint without ranks. One of its parts is in memory at a time.

import { bytesOf } from '../../base/codec.js';
import { InputError } from '../../base/errors.js';
import type { Generation } from '../../store/checkpoints.js';
import { readSealed, type SealedFile } from '../../store/parts.js';

export function unreadable({ folder }: Generation, fault: string): InputError {
  return new InputError(
    `cannot export ${folder}: ${fault}. If the job is running, try again; if not, resume it first.`,
  );
}

export async function bytesIn(generation: Generation, file: SealedFile): Promise<Buffer> {
  const bytes = await readSealed(generation.folder, file);
  if ('damage' in bytes) throw unreadable(generation, bytes.damage);
  return bytes;
}

/** One column of a checkpoint, read from its first slot on. */
export class ColumnReader {
  private readonly parts: SealedFile[];
  private rest: Uint32Array = new Uint32Array(0);

  constructor(
    private readonly generation: Generation,
    private readonly column: string,
    private readonly words: number,
  ) {
    const parts = generation.manifest.parts.filter((part) => part.column === column);
    this.parts = parts.sort((a, b) => b.first - a.first);
  }

  get isSpent(): boolean {
    return this.rest.length === 0 && this.parts.length === 0;
  }

  /** The words of the next so many entries. */
  async take(count: number): Promise<Uint32Array> {
    const taken = new Uint32Array(count * this.words);
    for (let filled = 0; filled < taken.length;) {
      if (this.rest.length === 0) await this.load();
      const some = this.rest.subarray(0, taken.length - filled);
      taken.set(some, filled);
      filled += some.length;
      this.rest = this.rest.subarray(some.length);
    }
    return taken;
  }

  private async load(): Promise<void> {
    const part = this.parts.pop();
    if (!part) throw unreadable(this.generation, `it lacks the ${this.column} of some slots`);
    const bytes = await bytesIn(this.generation, part);
    this.rest = new Uint32Array(bytes.length / 4);
    bytes.copy(bytesOf(this.rest));
  }
}
