// The JSON Schema of a config, for editors. It knows keys, types and ranges, but none of the rules
// that involve several keys.

import * as z from 'zod';
import { FORMS } from '../config/fields.js';
import { customJobSchema, isingJobSchema } from './config.js';

type JsonSchema = z.core.JSONSchema.BaseSchema;

function convert(schema: z.ZodType): JsonSchema {
  const converted = z.toJSONSchema(schema, {
    target: 'draft-7',
    io: 'input',
    unrepresentable: 'any',
    override({ zodSchema, jsonSchema }) {
      const forms = FORMS.get(zodSchema);
      if (forms) jsonSchema.anyOf = forms.map(convert).flatMap((form) => form.anyOf ?? [form]);
      // A key that takes anything is there only to be refused in good words.
      else if (zodSchema._zod.def.type === 'unknown') jsonSchema.not = {};
    },
  });
  delete converted.$schema;
  return converted;
}

export function configSchema(): JsonSchema {
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'A job for lehr',
    anyOf: [isingJobSchema, customJobSchema].map(convert),
  };
}
