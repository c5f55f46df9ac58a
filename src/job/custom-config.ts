// The [model] table of a custom model, and the module that it may name.

import { dirname, resolve } from 'node:path';
import * as z from 'zod';
import { readText } from '../base/input.js';
import { customConfigOf, type CustomConfig } from '../config/custom.js';
import type { Document } from '../config/document.js';
import { check } from '../config/explain.js';
import { byShape, complain, isTable, oneOf, table, text } from '../config/fields.js';
import { sampleKeys } from '../config/model.js';
import { keysOfModule } from '../custom/keys.js';
import { loadModule } from '../custom/module.js';
import { MODEL_KINDS } from '../kinds/index.js';
import { sha256 } from '../store/files.js';

/** A user's module. */
export interface ModuleSource {
  text: string;
  /** Stands for it in the job's identity: that of its text, or of the first that it amends. */
  checksum: string;
}

export function checksumOf(text: string): string {
  return `sha256:${sha256(text).slice(0, 16)}`;
}

const kindForms = new Map(
  Object.entries(MODEL_KINDS).map(([name, { keys, check }]) => [
    name,
    table({ kind: z.literal(name), ...keys, ...sampleKeys })
      .superRefine((model, context) => check?.(model, context))
      .transform(customConfigOf),
  ]),
);

const moduleKeys = { module: text(), amends: text().optional(), ...sampleKeys };

/** Its own keys are checked once it has been run, which reading a run directory must never do. */
const moduleForm = table(moduleKeys).loose().transform(customConfigOf);

const unknownKind = table({ kind: oneOf([...kindForms.keys()]) })
  .loose()
  .transform(() => z.NEVER);

const both = z.unknown().transform((_, context) => {
  complain(context, ['module'], 'cannot stand beside model.kind. Keep one of them');
  return z.NEVER;
});

export const customModelSchema = byShape(
  (input): z.ZodType<CustomConfig> => {
    const { kind, module } = isTable(input) ? input : {};
    if (module !== undefined) return kind === undefined ? moduleForm : both;
    return kindForms.get(kind as string) ?? unknownKind;
  },
  [...kindForms.values(), moduleForm],
);

/** Reads and runs a config's module, which settles the defaults of its keys. */
export function withModule(
  document: Document,
  model: CustomConfig,
): { model: CustomConfig; module?: ModuleSource } {
  if (model.module === undefined) return { model };
  const path = resolve(dirname(document.path), model.module);
  const text = readText(path, 'model');
  const own = keysOfModule(loadModule(path, text), ['kind', ...Object.keys(moduleKeys)]);
  const schema = z.object({ model: table({ ...own, ...moduleKeys }) });
  const { keys } = customConfigOf(check(document, schema, {}).model);
  return {
    model: { ...model, module: path, keys },
    module: { text, checksum: checksumOf(text) },
  };
}
