import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../base/errors.js';
import { visible } from '../../base/text.js';
import type { Kind } from '../../config/model.js';
import { buildModel } from '../../model/build.js';
import {
  instanceText,
  termsOf,
  WRITTEN_FORMATS,
  type WrittenFormat,
} from '../../model/write-instance.js';
import { Draft } from '../../store/files.js';
import type { Job } from '../job.js';
import { makeFolder } from './files.js';

export { WRITTEN_FORMATS };

/** Writes each sample of a job's model to a new file. Yields its path, and the energy it lacks. */
export async function* exportSamples(
  job: Job,
  folder: string,
  as: Kind,
  format: WrittenFormat,
): AsyncGenerator<{ path: string; constant: number }> {
  const first = job.model.first_sample;
  const end = first + job.model.samples;
  const pathOf = (sample: number): string =>
    join(folder, `sample-${sample}.${WRITTEN_FORMATS[format]}`);
  for (let sample = first; sample < end; sample++) {
    if (!existsSync(pathOf(sample))) continue;
    throw new InputError(`${visible(pathOf(sample))} exists. Remove it, or choose another --out.`);
  }
  const model = buildModel(job);
  for (let sample = first; sample < end; sample++) {
    const written = termsOf(model, sample, as);
    await makeFolder(folder);
    const draft = new Draft(pathOf(sample));
    try {
      for (const piece of instanceText(written, format)) await draft.append(piece);
      await draft.commit();
    } finally {
      await draft.discard();
    }
    yield { path: pathOf(sample), constant: written.constant };
  }
}
