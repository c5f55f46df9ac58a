// The configurations in a checkpoint, and what each is.

import { decode } from '../../base/codec.js';
import { InputError } from '../../base/errors.js';
import { range, sum } from '../../base/math.js';
import type { Mark, SlotGroup } from '../../methods/method.js';
import { lastGeneration, type Generation } from '../../store/checkpoints.js';
import { csvLine } from '../../store/csv.js';
import { npyHeader } from '../../store/npy.js';
import type { RunDirectory } from '../../store/run-directory.js';
import type { Job } from '../job.js';
import { fingerprintOf } from '../stored-job.js';
import { bytesIn, ColumnReader, unreadable } from './columns.js';
import type { Files } from './files.js';
import type { RowForm } from './row-forms.js';

/** About the size of a piece of output. */
const PIECE_BYTES = 1 << 20;
const PIECE_LINES = 1 << 14;

const FAMILY: Mark = { column: 'families', each: 1 };

async function* replicaArray(
  generation: Generation,
  groups: SlotGroup[],
  form: RowForm,
): AsyncGenerator<Uint8Array> {
  const { words, bytes } = form;
  const most = Math.ceil(PIECE_BYTES / bytes);
  const reader = new ColumnReader(generation, 'spins', words);
  yield npyHeader([sum(groups.map(({ count }) => count)), form.length], form.type);
  for (const { count, spare = 0 } of groups) {
    for (let done = 0; done < count; done += most) {
      const length = Math.min(most, count - done);
      const [rows, piece] = [await reader.take(length), new Uint8Array(length * bytes)];
      for (let k = 0; k < length; k++) piece.set(form.unpack(rows.subarray(k * words)), k * bytes);
      yield piece;
    }
    await reader.take(spare);
  }
  if (!reader.isSpent) throw unreadable(generation, 'it has more slots than its job');
}

/** `replica` counts the rows that have the same labels. */
async function* replicaTable(generation: Generation, groups: SlotGroup[]): AsyncGenerator<string> {
  const marks = { ...groups[0].marks };
  if (generation.manifest.parts.some(({ column }) => column === FAMILY.column))
    marks.family = FAMILY;
  const own = Object.values(marks).map((mark) => ({
    ...mark,
    reader: new ColumnReader(generation, mark.column, 1),
  }));
  const most = own.reduce((lines, { each }) => lines * each, PIECE_LINES);
  yield csvLine([...Object.keys(groups[0].labels), 'replica', ...Object.keys(marks)]);

  let [before, replica] = ['', 0];
  for (const { labels, count } of groups) {
    const shared = Object.values(labels);
    if (shared.join() !== before) [before, replica] = [shared.join(), 0];
    for (let done = 0; done < count; done += most) {
      const lines = range(Math.min(most, count - done)).map(() => [...shared, replica++]);
      for (const { reader, each, values } of own) {
        const words = await reader.take(lines.length / each);
        lines.forEach((line, k) => {
          const word = words[Math.floor(k / each)];
          line.push(values ? values[word] : word);
        });
      }
      yield lines.map(csvLine).join('');
    }
  }
}

/** The files, and how far the job had come at their checkpoint. Undefined if its method keeps no replicas. */
export async function replicaFiles(
  directory: RunDirectory,
  job: Job,
  form: RowForm,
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
    throw new InputError(
      `${generation.folder} belongs to a job other than job.toml. Restore the one or the other.`,
    );
  const slots = job.method.slots(job, decode(await bytesIn(generation, state)));
  if (!slots) {
    throw new InputError(
      `the job in ${directory.root} was still tuning at its last checkpoint. Let it go on, or leave out --spins.`,
    );
  }
  const groups = [...slots];
  const files = {
    [form.file]: replicaArray(generation, groups, form),
    'replicas.csv': replicaTable(generation, groups),
  };
  return { files, progress };
}
