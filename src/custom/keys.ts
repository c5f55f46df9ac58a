// A module's keys of [model] are those that it exports with their defaults, so a misspelt one is refused.

import * as z from 'zod';
import { InputError } from '../base/errors.js';
import { quote } from '../base/text.js';
import { isTable } from '../config/fields.js';
import type { Definition } from './module.js';

/** Takes values of the same type as the example. */
function like(example: unknown): z.ZodType | undefined {
  if (typeof example === 'number') return z.number({ error: 'must be a number' });
  if (typeof example === 'string') return z.string({ error: 'must be text in quotes' });
  if (typeof example === 'boolean') return z.boolean({ error: 'must be true or false' });
  const item = Array.isArray(example) ? like(example[0] ?? 0) : undefined;
  return item && z.array(item, { error: 'must be a list' });
}

export function keysOfModule({ name, defaults = {} }: Definition, taken: string[]): z.ZodRawShape {
  if (!isTable(defaults))
    throw new InputError(`${name}: keys must be an object of defaults, such as { size: 16 }.`);
  const schemaOf = (key: string, value: unknown): z.ZodType => {
    const schema = like(value);
    if (taken.includes(key))
      throw new InputError(`${name}: the key ${quote(key)} is one of lehr’s own. Rename it.`);
    if (schema?.safeParse(value).success) return schema.default(value);
    throw new InputError(
      `${name}: the default of the key ${quote(key)} must be a finite number, text, true or false, or a list of one of those.`,
    );
  };
  return Object.fromEntries(
    Object.entries(defaults).map(([key, value]) => [key, schemaOf(key, value)]),
  );
}
