// A run directory's record of its job: all that `resume` and the ranks need.

import { existsSync, readFileSync } from 'node:fs';
import { stringify } from 'smol-toml';
import { decode, encode } from '../base/codec.js';
import { InputError } from '../base/errors.js';
import { shellWord } from '../base/text.js';
import { isCustom, tableOf } from '../config/custom.js';
import { readDocument } from '../config/document.js';
import { isTable } from '../config/fields.js';
import type { Instance } from '../model/instance.js';
import { STREAM_VERSION } from '../random/streams.js';
import { lastGeneration } from '../store/checkpoints.js';
import { sha256, writeAtomically } from '../store/files.js';
import { readResults } from '../store/results.js';
import { modulePath, refuseStrayOutput, type RunDirectory } from '../store/run-directory.js';
import { checkConfig } from './config.js';
import { checksumOf, type ModuleSource } from './custom-config.js';
import { identityOf, instanceHash, type Job } from './job.js';
import { customModelOf } from './model.js';

const FORMAT = 1;

export async function storeJob(directory: RunDirectory, job: Job): Promise<void> {
  const { seed, model, method, checkpoint, slurm, instance, module } = job;
  if (instance) await writeAtomically(directory.instance, encode({ ...instance, notices: [] }));
  if (module) await writeAtomically(modulePath(directory, checksumOf(module.text)), module.text);
  const record = {
    format: FORMAT,
    streams: STREAM_VERSION,
    instance: instance && instanceHash(instance),
    module: module && checksumOf(module.text),
    model: module?.checksum,
  };
  const tables = { seed, model: tableOf(model), method: method.config, checkpoint, slurm, record };
  const note = '# The job of this run directory, with its defaults filled in. Do not edit it.\n';
  await writeAtomically(directory.job, note + stringify(tables));
}

export function holdsJob(directory: RunDirectory): boolean {
  return existsSync(directory.job);
}

export function requireJob(directory: RunDirectory): void {
  if (holdsJob(directory)) return;
  throw new InputError(
    `${directory.root} is not a run directory: it has no job.toml. ` +
      `Check the path, or start a job with: lehr run CONFIG --out ${shellWord(directory.root)}`,
  );
}

export function storedJob(directory: RunDirectory, overrides: readonly string[] = []): Job {
  requireJob(directory);
  const document = readDocument(directory.job, overrides);
  if (document.overridden.some((key) => /^model\.(module|amends)$/.test(key))) {
    throw new InputError(
      `--set: ${directory.root} has its own copy of the module. To go on with a mended one, use: lehr run CONFIG --out ${shellWord(directory.root)}`,
    );
  }
  const stamp = document.values.record;
  if (isTable(stamp) && (stamp.format !== FORMAT || stamp.streams !== STREAM_VERSION)) {
    throw new InputError(
      `${directory.job} was written by a later version of lehr. Use that version.`,
    );
  }
  const { seed, record, ...config } = checkConfig(document);
  if (seed === undefined || record === undefined) {
    throw new InputError(`${directory.job} was not written by lehr. Choose another run directory.`);
  }
  const instance = 'file' in config.model ? storedInstance(directory, record.instance) : undefined;
  const module =
    'module' in config.model && config.model.module !== undefined
      ? storedModule(directory, record)
      : undefined;
  return { ...config, seed, seedWasDrawn: false, instance, module, source: directory.job };
}

function lost(path: string): InputError {
  return new InputError(`${path} is missing or damaged. Restore it from a copy.`);
}

function storedModule(
  directory: RunDirectory,
  { module: own = '', model: checksum = own }: { module?: string; model?: string },
): ModuleSource {
  const path = modulePath(directory, own);
  const text = existsSync(path) ? readFileSync(path, 'utf8') : '';
  if (checksumOf(text) !== own) throw lost(path);
  return { text, checksum };
}

function storedInstance(directory: RunDirectory, hash: string | undefined): Instance {
  try {
    const instance = decode(readFileSync(directory.instance)) as Instance;
    if (instanceHash(instance) === hash) return instance;
  } catch {
    // A file that cannot be read has the same mend as one that fails its checksum.
  }
  throw lost(directory.instance);
}

async function refuseShortening(
  directory: RunDirectory,
  { method }: Job,
  stored: Job,
): Promise<void> {
  const manifest = (await lastGeneration(directory.checkpoints))?.manifest;
  if (
    !manifest &&
    method.sweeps !== stored.method.sweeps &&
    (await readResults(directory))?.complete
  ) {
    throw new InputError(
      `the finished job in ${directory.root} has no checkpoint to go on from. Restore ${directory.checkpoints}, or choose another --out.`,
    );
  }
  const made = manifest?.sweeps ?? 0;
  // A chain ends on a whole step, which may be past the sweeps that it was given.
  const most = Math.min(made, stored.method.sweeps ?? 0);
  if ((method.sweeps ?? 0) >= most) return;
  throw new InputError(
    `method.sweeps is ${method.sweeps}, but the job in ${directory.root} has made ${made}. ` +
      'A run can only be extended: raise it, or choose another --out.',
  );
}

/** A module that amends the stored one takes its place in the job's identity, and need not say so again. */
function moduleContinuing(wanted: Job, stored: Job): ModuleSource | undefined {
  const { module, model } = wanted;
  if (!module || !stored.module) return module;
  const isAmended = isCustom(model) && model.amends === checksumOf(stored.module.text);
  if (!isAmended && module.text !== stored.module.text) return module;
  return { text: module.text, checksum: stored.module.checksum };
}

/** The job to run in a directory: `wanted`, unless the directory holds another. Writes nothing. */
export async function admit(directory: RunDirectory, wanted: Job): Promise<Job> {
  if (!holdsJob(directory)) {
    refuseStrayOutput(directory);
    return wanted;
  }
  const stored = storedJob(directory);
  const job = {
    ...wanted,
    seed: wanted.seedWasDrawn ? stored.seed : wanted.seed,
    method: wanted.method.continuing?.(stored.method) ?? wanted.method,
    module: moduleContinuing(wanted, stored),
  };
  const [there, here] = [identityOf(stored), identityOf(job)];
  const key = [...there.keys(), ...here.keys()].find((key) => there.get(key) !== here.get(key));
  if (key === undefined) {
    if (
      job.module?.text !== stored.module?.text &&
      customModelOf(job).outline !== customModelOf(stored).outline
    ) {
      throw new InputError(
        `the module cannot amend that of ${directory.root}: its parts, state, start or the names that it measures or derives differ. Undo that edit, or choose another --out.`,
      );
    }
    await refuseShortening(directory, job, stored);
    return job;
  }

  if (key === 'model.module' && stored.module && job.module) {
    throw new InputError(
      `${directory.root} holds another job: its model.module had another text. Choose another --out. ` +
        `Or, if the edit only mends a fault and changes no result so far, add: --set model.amends=${checksumOf(stored.module.text)}`,
    );
  }
  const show = (value = 'not given'): string =>
    value.length > 70 ? `${value.slice(0, 67)}...` : value;
  const difference =
    key === 'model.file'
      ? 'its model.file had other bonds'
      : `its ${key} is ${show(there.get(key))}, not ${show(here.get(key))}`;
  throw new InputError(
    `${directory.root} holds another job: ${difference}. ` +
      `Choose another --out, or go on with that job: lehr resume ${shellWord(directory.root)}`,
  );
}

/** A short name for the job's identity. */
export function fingerprintOf(job: Job): string {
  return sha256(JSON.stringify([...identityOf(job)].sort())).slice(0, 16);
}
