// A caller in plain JavaScript gets the same checks as one on the command line.

import * as z from 'zod';
import { documentOf } from '../config/document.js';
import { check } from '../config/explain.js';
import { oneOf, table, text, whole } from '../config/fields.js';
import { BACKEND_NAMES } from '../engine/backends/index.js';
import { MAX_LOCAL_RANKS, MAX_THREADS } from '../job/resources.js';

const callback = z.custom((value) => typeof value === 'function', 'must be a function').optional();

const COMMON = {
  ranks: whole(1, MAX_LOCAL_RANKS).optional(),
  threads: whole(1, MAX_THREADS).optional(),
  backend: oneOf(BACKEND_NAMES).optional(),
  signal: z.instanceof(AbortSignal, { error: 'must be an AbortSignal' }).optional(),
  onProgress: callback,
  onMessage: callback,
};

function checkArgument(name: string, value: unknown, schema: z.ZodType): void {
  check(documentOf('arguments', { [name]: value }), table({ [name]: schema }), {});
}

export function checkOptions(options: unknown, own: z.ZodRawShape): void {
  checkArgument('options', options, table({ ...COMMON, ...own }, 'an object'));
}

export function pathArgument(name: string, path: string): string {
  checkArgument(name, path, text());
  return path;
}
