import { createHash, randomUUID } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { open, readFile, rename, rm, stat, writeFile, type FileHandle } from 'node:fs/promises';
import { dirname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { codeOf, Failure, InputError, reasonOf } from '../base/errors.js';
import { letGo } from './page-cache.js';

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

/** Opens a file, and closes it after `use`. */
function writingTo(
  path: string,
  flags: string,
  use: (file: FileHandle) => Promise<void>,
): Promise<void> {
  return open(path, flags).then((file) => use(file).finally(() => file.close()));
}

/** It takes few system calls, and copies nothing. */
async function writeAll(file: FileHandle, pieces: Uint8Array[]): Promise<void> {
  // A write may be cut short, as when the disk fills up. The next one then gives the reason.
  let { bytesWritten } = await file.writev(pieces);
  for (const piece of pieces) {
    if (bytesWritten < piece.length) await writeFile(file, piece.subarray(bytesWritten));
    bytesWritten = Math.max(0, bytesWritten - piece.length);
  }
}

/** Returns once the file is on the disk. `meanwhile` runs during the wait for that. */
export function writeSynced(
  path: string,
  content: Content,
  flags = 'w',
  meanwhile?: () => void,
): Promise<void> {
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  return writing(path, () =>
    writingTo(path, flags, async (file) => {
      await writeAll(file, [bytes]);
      const synced = file.sync();
      meanwhile?.();
      await synced;
      letGo(file.fd, bytes.byteLength);
    }),
  );
}

/** Returns once the folder's list of files is on the disk. */
export function syncFolder(path: string): Promise<void> {
  return writing(path, async () => {
    const folder = await open(path, 'r');
    await folder.sync().finally(() => folder.close());
  });
}

export const DRAFT = /\.draft-[\da-f-]{36}$/;

export function draftOf(path: string, name: string = randomUUID()): string {
  return `${path}.draft-${name}`;
}

/** A draft gathers about so many bytes before it writes them. */
const PIECE_BYTES = 1 << 22;

/** A file that is written in pieces, and then replaces the old one in one step. */
export class Draft {
  isEmpty = true;
  /** The bytes that have reached the file. */
  written = 0;
  private readonly draft: string;
  private readonly pending: Uint8Array[] = [];
  private pendingBytes = 0;
  /** Short lines are gathered as text first. */
  private text = '';

  constructor(
    private readonly path: string,
    name?: string,
  ) {
    this.draft = draftOf(path, name);
  }

  async append(piece: Content): Promise<void> {
    this.isEmpty = false;
    if (typeof piece === 'string') this.text += piece;
    if (typeof piece !== 'string' || this.text.length > 1 << 14) this.encodeText();
    if (typeof piece !== 'string') this.keep(piece);
    if (this.pendingBytes > PIECE_BYTES) await this.flush();
  }

  private keep(bytes: Uint8Array): void {
    this.pending.push(bytes);
    this.pendingBytes += bytes.length;
  }

  private encodeText(): void {
    if (this.text) this.keep(Buffer.from(this.text));
    this.text = '';
  }

  /** Writes what is pending, and closes the file, after which another host sees it all. */
  async flush(): Promise<void> {
    this.encodeText();
    const [pieces, bytes] = [this.pending.splice(0), this.pendingBytes];
    if (bytes === 0) return;
    this.pendingBytes = 0;
    await writing(this.path, () =>
      writingTo(this.draft, 'a', async (file) => {
        await writeAll(file, pieces);
        letGo(file.fd, bytes);
      }),
    );
    this.written += bytes;
  }

  /** Appends another draft of the same file, less its first `skipped` bytes, and removes that one. */
  async absorb(name: string, bytes: number, skipped: number): Promise<void> {
    const other = draftOf(this.path, name);
    await this.flush();
    await writing(this.path, async () => {
      if ((await stat(other)).size !== bytes)
        throw new Failure(
          `cannot write ${this.path}: a rank's part of it, ${other}, is not whole.`,
        );
      if (this.isEmpty && skipped === 0) return rename(other, this.draft);
      await pipeline(
        createReadStream(other, { start: skipped, highWaterMark: PIECE_BYTES / 4 }),
        createWriteStream(this.draft, { flags: 'a' }),
      );
      await rm(other);
    });
    this.isEmpty = false;
    this.written += bytes - skipped;
  }

  /** `guard` may throw at the last moment. */
  async commit(guard?: () => void): Promise<void> {
    await this.flush();
    await writing(this.path, () => writingTo(this.draft, 'a', (file) => file.sync()));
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
