// How a checkpoint's row of words becomes a row of an array.

import { bytesOf } from '../../base/codec.js';
import { rowWordsFor, spinsOfRow } from '../../engine/rows.js';
import { damaged } from '../../store/files.js';
import { numberTypeOf, type NumberType } from '../../store/npy.js';
import type { Results } from '../../store/results.js';
import type { RunDirectory } from '../../store/run-directory.js';

export interface RowForm {
  file: string;
  type: NumberType;
  length: number;
  /** Of a row, in the array and in the checkpoint. */
  bytes: number;
  words: number;
  unpack(row: Uint32Array): Uint8Array;
}

export function spinRows(sites: number): RowForm {
  return {
    ...{ file: 'spins.npy', type: 'int8', length: sites, bytes: sites, words: rowWordsFor(sites) },
    unpack: (row) => bytesOf(spinsOfRow(row, sites)),
  };
}

/** A custom model's row is the bytes of its state, padded to whole words. */
export function stateRows(directory: RunDirectory, { state }: Results): RowForm {
  const [number, length = 0] = [numberTypeOf(String(state?.type)), state?.length];
  if (!number || !Number.isSafeInteger(length) || length < 1)
    throw damaged(directory.results, 'it does not say what array a state is');
  const bytes = length * number.bytes;
  return {
    ...{ file: 'states.npy', type: number.type, length, bytes, words: Math.ceil(bytes / 4) },
    unpack: (row) => bytesOf(row).subarray(0, bytes),
  };
}
