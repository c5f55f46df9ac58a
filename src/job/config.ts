import * as z from 'zod';
import { looksCustom, type AnyModelConfig } from '../config/custom.js';
import type { Document } from '../config/document.js';
import { check } from '../config/explain.js';
import { byShape, complain, duration, isTable, oneOf } from '../config/fields.js';
import { table, text, whole } from '../config/fields.js';
import { MODEL_KEYS, modelSchema, seedSchema } from '../config/model.js';
import { slurmSchema } from '../config/slurm.js';
import { METHODS } from '../methods/index.js';
import type { AnyMethod, MethodKind } from '../methods/method.js';
import { customModelSchema } from './custom-config.js';

const METHOD_KEYS = Object.values(METHODS).flatMap(({ keys }) => keys);

/** Stands in where the name is no method's, to say so; a misspelt `name` key comes first. */
const unknownMethod = table(
  {
    ...Object.fromEntries(METHOD_KEYS.map((key) => [key, z.unknown().optional()])),
    name: oneOf(Object.keys(METHODS)),
  },
  'a table, [method]',
);

/** `formOf` gives a method's table beside one family of models, if it takes those. */
function methodSchema(
  formOf: (kind: MethodKind) => z.ZodType<AnyMethod> | undefined,
): z.ZodType<AnyMethod> {
  const forms = new Map(Object.entries(METHODS).map(([name, kind]) => [name, formOf(kind)]));
  const fit = [...forms.keys()].filter((name) => forms.get(name));
  const unfit = z.unknown().transform((_, context) => {
    const mend = `Use one of ${fit.map((name) => `"${name}"`).join(', ')}`;
    complain(context, ['name'], `is a method for Ising models only. ${mend}`);
    return z.NEVER;
  });
  return byShape(
    (input): z.ZodType<AnyMethod> => {
      const name = (isTable(input) ? input.name : undefined) as string | undefined;
      if (name !== undefined && forms.has(name)) return forms.get(name) ?? unfit;
      return (name === undefined ? unknownMethod : unknownMethod.loose()).transform(() => z.NEVER);
    },
    [...forms.values()].flatMap((form) => form ?? []),
  );
}

const checkpointSchema = table({ every: duration().default('10m') });

const common = {
  checkpoint: checkpointSchema.prefault({}),
  slurm: slurmSchema.optional(),
  // Only a run directory's job.toml has this. It is let through so that the file serves as a config.
  record: table({
    format: whole(1, 1000),
    streams: whole(1, 1000),
    instance: text().optional(),
    /** The checksums of the module's text, and of the one that stands for it in the job's identity. */
    module: text().optional(),
    model: text().optional(),
  }).optional(),
};

/** The model's family settles which methods there are, and their keys. */
export const [isingJobSchema, customJobSchema] = [
  { model: modelSchema, method: methodSchema(({ schema }) => schema) },
  { model: customModelSchema, method: methodSchema(({ custom }) => custom) },
].map((own: { model: z.ZodType<AnyModelConfig>; method: z.ZodType<AnyMethod> }) =>
  table({ seed: seedSchema.optional(), ...own, ...common }),
);

export type JobConfig = z.output<typeof isingJobSchema>;

export function checkConfig(document: Document): JobConfig {
  const schema = looksCustom(document.values.model) ? customJobSchema : isingJobSchema;
  return check(document, schema, {
    '': Object.keys(schema.shape),
    model: [...MODEL_KEYS, 'kind', 'module'],
    method: METHOD_KEYS,
    checkpoint: Object.keys(checkpointSchema.shape),
    slurm: Object.keys(slurmSchema.shape),
  });
}
