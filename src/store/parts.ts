// A rank's share of a checkpoint. Files are addressed by slot, not by rank, so that any layout
// can read what any other wrote.

import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { bytesOf } from '../base/codec.js';
import { reasonOf } from '../base/errors.js';
import { sha256, syncFolder, writeSynced } from './files.js';

const PART_BYTES = 1 << 24;

/** Data with a fixed number of 32-bit words for each slot. Slots count from the shard's first. */
export interface Column {
  words: number;
  read(slot: number, count: number): Uint32Array;
  write(slot: number, data: Uint32Array): void;
}

/** A column that is `each` consecutive values of an array for each slot. */
export function arrayColumn(array: Uint32Array | Float64Array, each: number): Column {
  const all = new Uint32Array(array.buffer, array.byteOffset, array.byteLength / 4);
  const words = (each * array.BYTES_PER_ELEMENT) / 4;
  return {
    words,
    read: (slot, count) => all.subarray(slot * words, (slot + count) * words),
    write: (slot, data) => all.set(data, slot * words),
  };
}

/** The slots of the job that one rank holds, and what must be kept of each. */
export interface Shard {
  first: number;
  count: number;
  columns: Record<string, Column>;
}

export interface SealedFile {
  file: string;
  sha256: string;
}

/** One column of some consecutive slots, as little-endian words. */
export interface Part extends SealedFile {
  column: string;
  first: number;
  count: number;
}

/** What is wrong with a checkpoint. */
export interface Damage {
  damage: string;
}

export async function writeSealed(
  folder: string,
  file: string,
  bytes: Uint8Array,
): Promise<SealedFile> {
  // The checksum is worked out while the disk is busy.
  let checksum = '';
  await writeSynced(join(folder, file), bytes, 'w', () => (checksum = sha256(bytes)));
  return { file, sha256: checksum };
}

export async function readSealed(folder: string, sealed: SealedFile): Promise<Buffer | Damage> {
  try {
    const bytes = await readFile(join(folder, sealed.file));
    return sha256(bytes) === sealed.sha256
      ? bytes
      : { damage: `${sealed.file} fails its checksum` };
  } catch (error) {
    return { damage: `${sealed.file}: ${reasonOf(error)}` };
  }
}

export async function writeShard(folder: string, rank: number, shard: Shard): Promise<Part[]> {
  const parts: Part[] = [];
  for (const [column, data] of Object.entries(shard.columns)) {
    const step = Math.ceil(PART_BYTES / (4 * data.words));
    for (let slot = 0; slot < shard.count; slot += step) {
      const count = Math.min(step, shard.count - slot);
      const file = `rank-${rank}.${column}.${slot / step}.bin`;
      const sealed = await writeSealed(folder, file, bytesOf(data.read(slot, count)));
      parts.push({ ...sealed, column, first: shard.first + slot, count });
    }
  }
  await syncFolder(folder);
  return parts;
}

/** Fills a shard from the parts that overlap it. */
export async function readShard(
  folder: string,
  parts: Part[],
  shard: Shard,
): Promise<Damage | undefined> {
  for (const [column, data] of Object.entries(shard.columns)) {
    let filled = 0;
    for (const part of parts.filter((part) => part.column === column)) {
      const from = Math.max(part.first, shard.first);
      const to = Math.min(part.first + part.count, shard.first + shard.count);
      if (from >= to) continue;
      const bytes = await readSealed(folder, part);
      if ('damage' in bytes) return bytes;
      const words = new Uint32Array((to - from) * data.words);
      bytes.copy(bytesOf(words), 0, 4 * (from - part.first) * data.words);
      data.write(from - shard.first, words);
      filled += to - from;
    }
    if (filled !== shard.count) return { damage: `it lacks the ${column} of some slots` };
  }
  return undefined;
}
