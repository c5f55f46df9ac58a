import { randomInt } from 'node:crypto';
import { dirname, resolve } from 'node:path';
import { bytesOf } from '../base/codec.js';
import { InputError } from '../base/errors.js';
import { STANDARD_INPUT } from '../base/input.js';
import { plural } from '../base/text.js';
import { isCustom, tableOf, type AnyModelConfig } from '../config/custom.js';
import { locate, readDocument, type Document } from '../config/document.js';
import { isTable } from '../config/fields.js';
import { MAX_BONDS, MAX_SITES, READING_KEYS, type Spell } from '../config/model.js';
import { modelSize } from '../model/build.js';
import type { Instance } from '../model/instance.js';
import { readInstance } from '../model/read-instance.js';
import { sha256 } from '../store/files.js';
import { checkConfig, type JobConfig } from './config.js';
import { withModule, type ModuleSource } from './custom-config.js';

/** A checked config, with its seed settled and its instance file or module read. */
export interface Job extends Omit<JobConfig, 'seed' | 'record'> {
  seed: number;
  /** Whether the config left the seed open. A run directory's own seed then holds. */
  seedWasDrawn: boolean;
  instance?: Instance;
  module?: ModuleSource;
  /** Where the config came from, for messages. */
  source: string;
}

export function loadJob(path: string, overrides: readonly string[] = []): Job {
  return jobOf(readDocument(path, overrides));
}

/** Reads a model's file, if it has one, which settles what its weights mean. */
function sourceOf(
  document: Document,
  model: AnyModelConfig,
  spell?: Spell,
): Pick<Job, 'model' | 'instance' | 'module'> {
  if (isCustom(model)) return withModule(document, model);
  if (!('file' in model)) return { model };
  const { file: given } = model;
  const file = given === STANDARD_INPUT ? given : resolve(dirname(document.path), given);
  const instance = readInstance(file, model, spell);
  const { as } = instance;
  for (const key of ['field', 'random_field'] as const) {
    if (model[key] === 0 || as.startsWith('ising')) continue;
    const place = locate(document, ['model', key]);
    throw new InputError(`${place}: model.${key} has no meaning in a ${as} problem. Remove it.`);
  }
  return { model: { ...model, file, as }, instance };
}

/** `spell` words the keys of an instance file in messages, for a command that has them as flags. */
export function jobOf(document: Document, spell?: Spell): Job {
  const { seed, model: given, method, checkpoint, slurm } = checkConfig(document);
  const { model, instance, module } = sourceOf(document, given, spell);
  const { sites = 0, bonds = 0 } = isCustom(model) ? {} : modelSize({ model, instance });
  if (!(sites <= MAX_SITES && bonds <= MAX_BONDS)) {
    throw new InputError(
      `${locate(document, ['model', 'shape'])}: the model is too large for memory: the limits are ` +
        `${plural(MAX_SITES, 'spin')} and ${plural(MAX_BONDS, 'bond')}. Give a smaller model.shape.`,
    );
  }
  return {
    seed: seed ?? randomInt(0xffff_ffff_ffff),
    seedWasDrawn: seed === undefined,
    model,
    method,
    checkpoint,
    slurm,
    instance,
    module,
    source: document.path,
  };
}

export function instanceHash({ labels, ends, weights }: Instance): string {
  const names = Array.isArray(labels) ? JSON.stringify(labels) : bytesOf(labels);
  return sha256(`${labels.length} ${weights.length}`, names, bytesOf(ends), bytesOf(weights));
}

/** The [model] table, with what a file holds in place of its path. */
function modelIdentity({ model, instance, module }: Job): Record<string, unknown> {
  if (isCustom(model)) return { ...tableOf(model), module: module?.checksum };
  // How the file was read shows in its terms.
  const reading = Object.fromEntries(Object.keys(READING_KEYS).map((key) => [key, undefined]));
  const file = instance && instanceHash(instance);
  return { ...model, ...reading, file, as: 'file' in model ? model.as : undefined };
}

/** What makes a job the same job, key by key: its seed, model and method, but no path. */
export function identityOf(job: Job): Map<string, string> {
  const tables = { model: modelIdentity(job), method: job.method.config };
  const free = job.method.free?.map((key) => `method.${key}`) ?? [];
  const identity = new Map([['seed', String(job.seed)]]);
  for (const [table, values] of Object.entries(tables)) {
    for (const [key, value] of Object.entries(values)) {
      if (value !== undefined) identity.set(`${table}.${key}`, inToml(value));
    }
  }
  for (const key of free) identity.delete(key);
  return identity;
}

/** A value as TOML would have it on one line, with keys in a fixed order. */
function inToml(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(inToml).join(', ')}]`;
  if (!isTable(value)) return typeof value === 'string' ? JSON.stringify(value) : String(value);
  const entries = Object.keys(value).sort();
  return `{ ${entries.map((key) => `${key} = ${inToml(value[key])}`).join(', ')} }`;
}
