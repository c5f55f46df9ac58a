// Holds what a model returns against interface.ts, since a module has had no type checker.

import * as z from 'zod';
import { quote } from '../base/text.js';
import { isTable, real, table, whole } from '../config/fields.js';
import type { Model, State } from './interface.js';

const TYPES = [
  ...[Int8Array, Uint8Array, Int16Array, Uint16Array],
  ...[Int32Array, Uint32Array, Float32Array, Float64Array],
];

/** The constructor of its kind of typed array, not of a subclass such as Buffer. */
export function typeOf(state: unknown): (typeof TYPES)[number] | undefined {
  return TYPES.find((type) => state instanceof type);
}

const action = z.custom(
  (value) => typeof value === 'function' && !/Async|Generator/.test(value.constructor.name),
  'must be a function, and not async',
);
const beta = real(0, 1e100);

const modelSchema = table(
  {
    sites: whole(1, 0xffff_ffff),
    state: z.custom(
      (state) => typeOf(state) && (state as State).length > 0,
      'must be a typed array that is not empty, such as new Int8Array(64)',
    ),
    initialise: action,
    start: table(
      { beta, logZ: z.number({ error: 'must be a finite number' }) },
      'an object, { beta, logZ }',
    ).optional(),
    sweep: action,
    moves: z.record(z.string(), action, { error: 'must be an object of functions' }).optional(),
    energy: action,
    measure: action.optional(),
    derive: action.optional(),
    describe: action.optional(),
    degeneracy: real(1, 1e300).optional(),
    boltzmann: z.boolean({ error: 'must be true or false' }).optional(),
    relaxed: table({ defects: action, kappa: action }, 'an object, { defects, kappa }').optional(),
    optimiserFrom: beta.optional(),
  },
  'an object with sites, state, initialise, sweep and energy',
);

export function checkModel(model: unknown): void {
  if (model instanceof Promise) throw new Error('the default export must not be async');
  const issues = modelSchema.safeParse(model).error?.issues ?? [];
  const unknown = issues.find((issue) => issue.code === 'unrecognized_keys');
  if (unknown)
    throw new Error(`it has an unknown key ${quote(unknown.keys[0])}. ${unknown.message}`);
  for (const { path, message } of issues)
    throw new Error(`${path.join('.') || 'what it returns'} ${message}`);
  const { sweep, moves } = model as Model;
  if ((moves?.sweep ?? sweep) !== sweep) throw new Error('moves.sweep would hide sweep. Rename it');
}

/** Fields and columns that lehr itself writes, or works out from others. */
const TAKEN = new Set([
  ...['sample', 'beta', 'temperature', 'kappa', 'diagnostics', 'mean', 'error', 'sweeps'],
  ...['energy', 'energy_per_spin', 'entropy_per_spin', 'free_energy_per_spin', 'specific_heat'],
  ...['log_z', 'log_z_difference', 'defect_free_share', 'p_q', 'log_bins', 'swap_rate'],
  ...['from_cold', 'population', 'effective_population', 'families', 'var_beta_f'],
  ...['dataset', 'side'],
]);

/** The names of what `measure` or `derive` has returned. They may not be `used`, but may be `free`. */
export function namesOf(values: unknown, used: string[] = [], free: string[] = []): string[] {
  if (!isTable(values)) throw new Error('it must return an object of numbers, such as { m: 0.5 }');
  const names = Object.keys(values);
  for (const name of names) {
    if (!/^[A-Za-z]\w*$/.test(name))
      throw new Error(`rename ${quote(name)}: a name is a letter, and then letters, digits or _`);
    const isTaken = TAKEN.has(name) || used.includes(name) || /^(tau|rho)_|_error$/.test(name);
    if (isTaken && !free.includes(name))
      throw new Error(
        `rename ${quote(name)}: lehr has a field of that name, and keeps tau_…, rho_… and …_error for itself`,
      );
  }
  return names;
}

export function finite(value: unknown, what: string): number {
  if (typeof value === 'number' && Number.isFinite(value)) return value;
  const shown = typeof value === 'string' ? quote(value) : String(value);
  throw new Error(`${what} is ${shown}, but must be a finite number`);
}

export function notNegative(value: unknown, what: string): number {
  if (finite(value, what) < 0)
    throw new Error(`${what} is ${String(value)}, but must be 0 or more`);
  return value as number;
}
