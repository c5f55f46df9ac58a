import * as z from 'zod';
import type { Document } from '../config/document.js';
import { check } from '../config/explain.js';
import { byShape, duration, isTable, oneOf, table, text, whole } from '../config/fields.js';
import { MODEL_KEYS, modelSchema, seedSchema } from '../config/model.js';
import { slurmSchema } from '../config/slurm.js';
import { METHODS } from '../methods/index.js';
import type { Method } from '../methods/method.js';

const METHOD_KEYS = Object.values(METHODS).flatMap(({ keys }) => keys);

/** Stands in where the name is no method's, to say so; a misspelt `name` key comes first. */
const unknownMethod = table(
  {
    ...Object.fromEntries(METHOD_KEYS.map((key) => [key, z.unknown().optional()])),
    name: oneOf(Object.keys(METHODS)),
  },
  'a table, [method]',
);

const methodSchema = byShape(
  (input): z.ZodType<Method> => {
    const name = isTable(input) ? input.name : undefined;
    const known = Object.entries(METHODS).find(([key]) => key === name);
    const schema = name === undefined ? unknownMethod : unknownMethod.loose();
    return known?.[1].schema ?? schema.transform(() => z.NEVER);
  },
  Object.values(METHODS).map(({ schema }) => schema),
);

const checkpointSchema = table({ every: duration().default('10m') });

export const jobSchema = table({
  seed: seedSchema.optional(),
  model: modelSchema,
  method: methodSchema,
  checkpoint: checkpointSchema.prefault({}),
  slurm: slurmSchema.optional(),
  // Only a run directory's job.toml has this. It is let through so that the file serves as a config.
  record: table({
    format: whole(1, 1000),
    streams: whole(1, 1000),
    instance: text().optional(),
  }).optional(),
});

export type JobConfig = z.output<typeof jobSchema>;

export function checkConfig(document: Document): JobConfig {
  return check(document, jobSchema, {
    '': Object.keys(jobSchema.shape),
    model: MODEL_KEYS,
    method: METHOD_KEYS,
    checkpoint: Object.keys(checkpointSchema.shape),
    slurm: Object.keys(slurmSchema.shape),
  });
}
