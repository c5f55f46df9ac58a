import { mkdir, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { Failure, InputError, reasonOf } from '../../base/errors.js';
import { visible } from '../../base/text.js';
import { breathe } from '../../base/process.js';
import { Draft } from '../../store/files.js';

type Piece = string | Uint8Array;

/** By name. The pieces of each are made only as it is written. */
export type Files = Record<string, Iterable<Piece> | AsyncIterable<Piece>>;

export async function makeFolder(folder: string): Promise<void> {
  await mkdir(folder, { recursive: true }).catch((error: unknown) => {
    const reason = reasonOf(error);
    throw new InputError(`cannot make ${visible(folder)}: ${reason}. Choose another --out.`);
  });
}

/** Into a new or empty folder. None gets its name until all are written. */
export async function writeFiles(
  folder: string,
  files: Files,
  signal: AbortSignal,
): Promise<string[]> {
  await makeFolder(folder);
  if ((await readdir(folder)).length > 0)
    throw new InputError(`${visible(folder)} is not empty. Remove it, or choose another --out.`);
  const paths = Object.keys(files).map((name) => join(folder, name));
  const drafts = paths.map((path) => new Draft(path));
  try {
    for (const [k, pieces] of Object.values(files).entries()) {
      for await (const piece of pieces) {
        await drafts[k].append(piece);
        await breathe();
        if (signal.aborted) throw new Failure(`${signal.reason}: nothing is written.`);
      }
    }
    for (const draft of drafts) await draft.commit();
  } finally {
    for (const draft of drafts) await draft.discard();
  }
  return paths;
}
