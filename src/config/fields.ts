// The pieces that config schemas are made of. Each says in plain words what it expects, and
// explain.ts completes the sentence with the key and the value.

import * as z from 'zod';
import { withCommas } from '../base/text.js';
import { DURATION_FORMS, parseDuration } from './duration.js';
import { suggestion } from './suggest.js';

export function isTable(value: unknown): value is Record<string, unknown> {
  return (
    typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Date)
  );
}

/** A table with these keys and no others. */
export function table<Shape extends z.ZodRawShape>(
  shape: Shape,
  expected = 'a table',
): z.ZodObject<Shape, z.core.$strict> {
  const keys = Object.keys(shape);
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? (suggestion(issue.keys[0], keys) ?? `The keys here are ${keys.join(', ')}.`)
        : `must be ${expected}`,
  });
}

export function whole(least: number, most: number): z.ZodNumber {
  const error = `must be a whole number from ${least} to ${withCommas(most)}`;
  return z.number({ error }).int({ error }).min(least, { error }).max(most, { error });
}

export function real(least: number, most: number): z.ZodNumber {
  const error = `must be a number from ${least} to ${most}`;
  return z.number({ error }).min(least, { error }).max(most, { error });
}

export function text(): z.ZodString {
  const error = 'must be text in quotes';
  return z.string({ error }).min(1, { error });
}

export function oneOf<const Name extends string>(
  names: readonly Name[],
): z.ZodEnum<{ [N in Name]: N }> {
  const expected = `must be one of ${names.map((name) => `"${name}"`).join(', ')}`;
  return z.enum(names, {
    error: ({ input }) => {
      const hint = typeof input === 'string' ? suggestion(input, names) : undefined;
      return hint ? `${expected}. ${hint}` : expected;
    },
  });
}

export function listOf<Item extends z.ZodType>(item: Item, expected: string): z.ZodArray<Item> {
  const error = `must be ${expected}`;
  return z.array(item, { error }).min(1, { error });
}

export function duration(): z.ZodString {
  const error = `must be ${DURATION_FORMS}`;
  return z.string({ error }).refine((value) => parseDuration(value) !== undefined, { error });
}

/** For the JSON Schema: the forms that stand behind each schema that takes anything. */
export const FORMS = new WeakMap<z.core.$ZodType, readonly z.ZodType[]>();

/**
 * A value with several forms. Its shape picks one, so that errors speak of that form alone.
 * `forms` lists, for the JSON Schema, all that `pick` may give but those that only refuse.
 */
export function byShape<Schema extends z.ZodType>(
  pick: (input: unknown) => Schema,
  forms: readonly z.ZodType[],
): z.ZodType<z.output<Schema>> {
  const anything = z.unknown();
  FORMS.set(anything, forms);
  return anything.transform((input, context) => {
    const form = pick(input);
    const result = form.safeParse(input);
    if (result.success && !forms.includes(form))
      throw new Error('byShape picked a form that it does not list');
    if (result.success) return result.data;
    for (const issue of result.error.issues) context.addIssue({ ...issue });
    return z.NEVER;
  });
}

/** Reports a fault that involves more than one value. `message` follows the key's name. */
export function complain(context: z.RefinementCtx, path: PropertyKey[], message: string): void {
  context.addIssue({ code: 'custom', path, message, params: { complete: true } });
}

export function keysOf<Key extends string>(record: Record<Key, unknown>): Key[] {
  return Object.keys(record) as Key[];
}
