// Replicas that a method's own loop updates, a byte for each spin. The engine only draws their start.

import { counting } from '../base/arrays.js';
import type { Engine, Segment } from '../engine/engine.js';
import { rowOfSpins, rowWordsFor, spinsOfRow } from '../engine/rows.js';
import type { Column } from '../store/parts.js';
import type { Pace } from './method.js';

export class OwnSpins {
  /** `stride` bytes for each replica, of which any beyond its sites stay +1. */
  readonly bytes: Int8Array;
  private readonly words: number;

  constructor(
    private readonly count: number,
    private readonly sites: number,
    private readonly stride = sites,
  ) {
    this.bytes = new Int8Array(count * stride).fill(1);
    this.words = rowWordsFor(sites);
  }

  async randomise(engine: Engine, segments: Segment[]): Promise<void> {
    engine.place(segments);
    await engine.randomise();
    this.write(0, engine.read(counting(0, this.count)));
    engine.place([]);
  }

  read(first: number, count: number): Uint32Array {
    const rows = new Uint32Array(count * this.words);
    for (let k = 0, at = first * this.stride; k < count; k++, at += this.stride)
      rows.set(rowOfSpins(this.bytes.subarray(at, at + this.sites)), k * this.words);
    return rows;
  }

  write(first: number, rows: Uint32Array): void {
    for (let k = 0; k * this.words < rows.length; k++)
      this.bytes.set(
        spinsOfRow(rows.subarray(k * this.words), this.sites),
        (first + k) * this.stride,
      );
  }

  /** As rows in a checkpoint, `each` of them to an entry. */
  column(each = 1): Column {
    return {
      words: each * this.words,
      read: (first, count) => this.read(each * first, each * count),
      write: (first, rows) => this.write(each * first, rows),
    };
  }
}

/** A job that was given GPUs must not leave them idle in silence. `backends` has each rank's. */
export function announceIdleGpus(backends: string[], pace: Pace): void {
  if (backends.includes('opencl'))
    pace.announce('this method runs on the CPU, and leaves the OpenCL devices idle');
}
