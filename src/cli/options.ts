// Options that several commands share. Of one that is given twice, the last holds.

import type { InferredOptionTypes, Options } from 'yargs';
import { InputError } from '../base/errors.js';
import { quote } from '../base/text.js';
import { DURATION_FORMS, parseDuration } from '../config/duration.js';
import { BACKEND_NAMES } from '../engine/backends/index.js';
import { MAX_LOCAL_RANKS, MAX_THREADS } from '../job/resources.js';

/** What a command has beside its arguments. */
export interface Session {
  signal: AbortSignal;
  /** The exit status, if the command does not throw. */
  status: number;
  /** Whether to leave without waiting for what is still open. */
  exitAtOnce?: boolean;
}

export interface Parsed<Value> {
  type: 'string';
  requiresArg: true;
  describe: string;
  coerce: (given: string | string[]) => Value;
}

/** An option whose text `parse` turns into a value, or refuses by returning undefined. `choices` are for help and completion. */
export function parsedOption<Value>(
  flag: string,
  describe: string,
  expected: string,
  parse: (text: string) => Value | undefined,
  choices?: readonly string[],
): Parsed<Value> {
  const coerce = (given: string | string[]): Value => {
    const text = [given].flat().at(-1) ?? '';
    const value = parse(text);
    if (value === undefined)
      throw new InputError(`--${flag} is ${quote(text)}, but must be ${expected}`);
    return value;
  };
  return { type: 'string', requiresArg: true, describe, coerce, ...(choices && { choices }) };
}

export function countOption(
  flag: string,
  describe: string,
  least: number,
  most: number,
): Parsed<number> {
  return parsedOption(flag, describe, `a whole number from ${least} to ${most}`, (text) =>
    /^\d+$/.test(text) && Number(text) >= least && Number(text) <= most ? Number(text) : undefined,
  );
}

export function choiceOption<Name extends string>(
  flag: string,
  describe: string,
  choices: readonly Name[],
): Parsed<Name> {
  const parse = (text: string): Name | undefined => choices.find((name) => name === text);
  return parsedOption(flag, describe, `one of ${choices.join(', ')}`, parse, choices);
}

export const CONFIG = { type: 'string', demandOption: true, describe: 'A TOML file' } as const;
export const DIRECTORY = {
  type: 'string',
  demandOption: true,
  describe: 'A run directory',
} as const;
export const DIRECTORIES = {
  ...DIRECTORY,
  array: true,
  describe: 'Run directories, arrays or merges',
} as const;
export const OUT_OPTION = parsedOption(
  'out',
  'The run directory',
  'a folder',
  (text) => text || undefined,
);

export const RUN_OPTIONS = {
  ranks: countOption(
    'ranks',
    'Rank processes [default: from the cores and the job]',
    1,
    MAX_LOCAL_RANKS,
  ),
  threads: countOption(
    'threads',
    'Threads in each rank [default: 1, or a Slurm task’s CPUs]',
    1,
    MAX_THREADS,
  ),
  backend: parsedOption(
    'backend',
    'Where to sweep; a list with commas is dealt to the ranks [default: auto]',
    `one of ${BACKEND_NAMES.join(', ')}`,
    (text) => {
      const names = text.split(',').map((given) => BACKEND_NAMES.find((name) => name === given));
      return names.every((name) => name !== undefined) ? names : undefined;
    },
    BACKEND_NAMES,
  ),
  'stop-after': parsedOption(
    'stop-after',
    'Checkpoint and stop after this long',
    DURATION_FORMS,
    parseDuration,
  ),
  interface: parsedOption(
    'interface',
    'The network between hosts, such as ib0',
    'a name or an address',
    (text) => text || undefined,
  ),
  wait: parsedOption(
    'wait',
    'How long ranks and coordinator wait for each other [default: 2m]',
    DURATION_FORMS,
    parseDuration,
  ),
  set: {
    type: 'string',
    array: true,
    requiresArg: true,
    describe: 'Override a config key: key=value or table.key=value',
  },
} satisfies Record<string, Options>;

export type RunArguments = InferredOptionTypes<typeof RUN_OPTIONS>;
