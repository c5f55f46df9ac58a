import { createHash, randomUUID } from 'node:crypto';
import {
  appendFile,
  open,
  readFile,
  rename,
  rm,
  writeFile,
  type FileHandle,
} from 'node:fs/promises';
import { dirname } from 'node:path';
import { codeOf, Failure, InputError, reasonOf } from '../base/errors.js';

type Content = string | Uint8Array;

export function sha256(...parts: (string | Uint8Array)[]): string {
  return parts.reduce((hash, part) => hash.update(part), createHash('sha256')).digest('hex');
}

/** Runs a file operation, and words its failure for the user. */
export async function writing<Result>(path: string, act: () => Promise<Result>): Promise<Result> {
  try {
    return await act();
  } catch (error) {
    if (codeOf(error) === undefined) throw error;
    throw new Failure(`cannot write ${path}: ${reasonOf(error)}.`);
  }
}

/** Returns once the file is on the disk. */
export function writeSynced(path: string, content: Content, flags = 'w'): Promise<void> {
  return writing(path, async () => {
    const file = await open(path, flags);
    try {
      await writeFile(file, content);
      await file.sync();
    } finally {
      await file.close();
    }
  });
}

/** Returns once the folder's list of files is on the disk. */
export function syncFolder(path: string): Promise<void> {
  return writing(path, async () => {
    const folder = await open(path, 'r');
    await folder.sync().finally(() => folder.close());
  });
}

export const DRAFT = /\.draft-[\da-f-]{36}$/;

export function draftOf(path: string): string {
  return `${path}.draft-${randomUUID()}`;
}

/** A file that is written in pieces, and then replaces the old one in one step. */
export class Draft {
  isEmpty = true;
  private readonly draft: string;
  private readonly pending: Uint8Array[] = [];
  private pendingBytes = 0;

  constructor(private readonly path: string) {
    this.draft = draftOf(path);
  }

  async append(piece: Content): Promise<void> {
    const bytes = typeof piece === 'string' ? Buffer.from(piece) : piece;
    this.isEmpty = false;
    this.pending.push(bytes);
    this.pendingBytes += bytes.length;
    if (this.pendingBytes > 1 << 22)
      await writing(this.path, () => appendFile(this.draft, this.takePending()));
  }

  private takePending(): Buffer {
    this.pendingBytes = 0;
    return Buffer.concat(this.pending.splice(0));
  }

  /** `guard` may throw at the last moment. */
  async commit(guard?: () => void): Promise<void> {
    await writeSynced(this.draft, this.takePending(), 'a');
    guard?.();
    await writing(this.path, () => rename(this.draft, this.path));
    await syncFolder(dirname(this.path));
  }

  /** Removes what was not committed. */
  discard(): Promise<void> {
    return rm(this.draft, { force: true });
  }
}

/** Replaces a file in one step: a reader sees the old one or the new one, and always a whole one. */
export async function writeAtomically(
  path: string,
  content: Content,
  guard?: () => void,
): Promise<void> {
  const draft = new Draft(path);
  try {
    await draft.append(content);
    await draft.commit(guard);
  } finally {
    await draft.discard();
  }
}

/** Indented, with each list of numbers on one line. */
export function toJson(value: unknown): string {
  const oneLine = (list: string): string => list.replace(/\s+/g, '').replaceAll(',', ', ');
  // A string cannot hold a raw line end, so only real lists match.
  return `${JSON.stringify(value, null, 2).replace(/\[\n[\s\d.,e+\-nul]*\]/g, oneLine)}\n`;
}

export function damaged(path: string, fault: string): InputError {
  return new InputError(`${path} is not as lehr wrote it: ${fault}. Restore it from a copy.`);
}

export async function openForReading(path: string): Promise<FileHandle> {
  try {
    return await open(path);
  } catch (error) {
    throw new InputError(`cannot read ${path}: ${reasonOf(error)}.`);
  }
}

/** The JSON in one of our own files; undefined if the file is missing or is not JSON. */
export async function readJson(path: string): Promise<unknown> {
  try {
    return JSON.parse(await readFile(path, 'utf8'));
  } catch (error) {
    const missing = ['ENOENT', 'ENOTDIR'].includes(codeOf(error) ?? '');
    if (error instanceof SyntaxError || missing) return undefined;
    throw new Failure(`cannot read ${path}: ${reasonOf(error)}.`);
  }
}
