// The configurations in a checkpoint, and what each is. One part of it is in memory at a time.

import { bytesOf, decode } from '../../base/codec.js';
import { InputError } from '../../base/errors.js';
import { rowWordsFor, spinsOfRow } from '../../engine/rows.js';
import type { SlotGroup } from '../../methods/method.js';
import { lastGeneration, type Generation } from '../../store/checkpoints.js';
import { npyHeader } from '../../store/npy.js';
import { readSealed, type SealedFile } from '../../store/parts.js';
import type { RunDirectory } from '../../store/run-directory.js';
import type { Job } from '../job.js';
import { fingerprintOf } from '../stored-job.js';
import type { Files } from './files.js';

/** About the size of a piece of output. */
const PIECE_BYTES = 1 << 20;

function unreadable({ folder }: Generation, fault: string): InputError {
  return new InputError(
    `cannot export ${folder}: ${fault}. If the job is running, try again; if not, resume it first.`,
  );
}

async function bytesIn(generation: Generation, file: SealedFile): Promise<Buffer> {
  const bytes = await readSealed(generation.folder, file);
  if ('damage' in bytes) throw unreadable(generation, bytes.damage);
  return bytes;
}

/** One column of a checkpoint, read from its first slot on. */
class ColumnReader {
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

  /** The words of the next so many slots, in pieces of at most `most` slots. */
  async *next(slots: number, most: number): AsyncGenerator<Uint32Array> {
    while (slots > 0) {
      if (this.rest.length === 0) await this.load();
      const count = Math.min(slots, most, Math.ceil(this.rest.length / this.words));
      yield this.rest.subarray(0, count * this.words);
      this.rest = this.rest.subarray(count * this.words);
      slots -= count;
    }
  }

  private async load(): Promise<void> {
    const part = this.parts.pop();
    if (!part) throw unreadable(this.generation, `it lacks the ${this.column} of some slots`);
    const bytes = await bytesIn(this.generation, part);
    this.rest = new Uint32Array(bytes.length / 4);
    bytes.copy(bytesOf(this.rest));
  }
}

async function* spinsArray(
  generation: Generation,
  groups: SlotGroup[],
  sites: number,
): AsyncGenerator<Uint8Array> {
  const words = rowWordsFor(sites);
  const reader = new ColumnReader(generation, 'spins', words);
  const total = groups.reduce((sum, { count }) => sum + count, 0);
  yield npyHeader([total, sites], 'int8');
  for (const { count, spare = 0 } of groups) {
    let left = count;
    for await (const rows of reader.next(count + spare, Math.ceil(PIECE_BYTES / sites))) {
      const spins = new Int8Array(Math.min(left, rows.length / words) * sites);
      for (let k = 0; k * sites < spins.length; k++, left--)
        spins.set(spinsOfRow(rows.subarray(k * words), sites), k * sites);
      yield bytesOf(spins);
    }
  }
  if (!reader.isSpent) throw unreadable(generation, 'it has more slots than its job');
}

/** `replica` counts the rows that have the same labels. */
async function* replicaTable(generation: Generation, groups: SlotGroup[]): AsyncGenerator<string> {
  const families = new ColumnReader(generation, 'families', 1);
  const hasFamilies = !families.isSpent;
  yield `${Object.keys(groups[0].labels).join()},replica${hasFamilies ? ',family' : ''}\n`;
  let [before, replica] = ['', 0];
  for (const { labels, count } of groups) {
    const shared = Object.values(labels)
      .map((label) => (Number.isFinite(label) ? label : 'inf'))
      .join();
    if (shared !== before) [before, replica] = [shared, 0];
    if (!hasFamilies) for (let k = 0; k < count; k++) yield `${shared},${replica++}\n`;
    else
      for await (const some of families.next(count, PIECE_BYTES / 32))
        yield Array.from(some, (family) => `${shared},${replica++},${family}\n`).join('');
  }
}

/** The files, and how far the job had come at their checkpoint. Undefined if its method keeps no replicas. */
export async function replicaFiles(
  directory: RunDirectory,
  job: Job,
  sites: number,
): Promise<{ files: Files; progress: number } | undefined> {
  if (!job.method.slots) return undefined;
  const generation = await lastGeneration(directory.checkpoints);
  if (!generation) {
    throw new InputError(
      `${directory.root} has no checkpoint, which holds the spins. Stop the job or wait for one, or leave out --spins.`,
    );
  }
  const { job: owner, state, progress } = generation.manifest;
  if (owner !== fingerprintOf(job))
    throw unreadable(generation, 'it belongs to a job other than job.toml');
  const slots = job.method.slots(job, decode(await bytesIn(generation, state)));
  if (!slots) {
    throw new InputError(
      `the job in ${directory.root} was still tuning at its last checkpoint. Let it go on, or leave out --spins.`,
    );
  }
  const groups = [...slots];
  const files = {
    'spins.npy': spinsArray(generation, groups, sites),
    'replicas.csv': replicaTable(generation, groups),
  };
  return { files, progress };
}
