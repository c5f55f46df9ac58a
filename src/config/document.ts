import { parse, TomlError } from 'smol-toml';
import { InputError } from '../base/errors.js';
import { readText } from '../base/input.js';
import { quote } from '../base/text.js';
import { isTable } from './fields.js';

/** A config as the user gave it, before any check: a TOML file and its `--set` overrides. */
export interface Document {
  path: string;
  text: string;
  values: Record<string, unknown>;
  /** The keys that came from `--set`, with dots. */
  overridden: string[];
}

/** Text pasted from a web page has no-break spaces. Those in strings and comments stay. */
function withPlainSpaces(text: string): string {
  const tokens = /"""[^]*?"""|'''[^]*?'''|"(?:[^"\\\n]|\\.){0,9999}"|'[^'\n]*'|#.*|(\u00a0)/g;
  return text.replace(tokens, (token, space?: string) => (space ? ' ' : token));
}

export function readDocument(path: string, overrides: readonly string[] = []): Document {
  const text = withPlainSpaces(readText(path, 'config'));
  let values: Record<string, unknown>;
  try {
    values = parse(text);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const reason = error.message.split('\n')[0].replace('Invalid TOML document: ', '');
    const line = text.split('\n')[error.line - 1] ?? '';
    throw new InputError(
      `${path}:${error.line}: not valid TOML (${reason}) in ${quote(line.trim())}. ` +
        'Write each key once, as key = value, with text in straight quotes and a point in decimals.',
    );
  }
  return { path, text, values, overridden: overrides.map((item) => applyOverride(values, item)) };
}

/** Values that come from a program, not from a file. `name` stands for the path in messages. */
export function documentOf(
  name: string,
  given: Record<string, unknown>,
  overrides: readonly string[] = [],
): Document {
  const values = copyOf(given);
  const overridden = overrides.map((item) => applyOverride(values, item));
  return { path: name, text: '', values, overridden };
}

/** Its plain tables are new, so that overrides leave the caller's alone, and have no undefined key. */
function copyOf(values: Record<string, unknown>): Record<string, unknown> {
  const isPlain = (value: unknown): value is Record<string, unknown> =>
    isTable(value) && [Object.prototype, null].includes(Object.getPrototypeOf(value) as object);
  return Object.fromEntries(
    Object.entries(values)
      .filter(([, value]) => value !== undefined)
      .map(([key, value]) => [key, isPlain(value) ? copyOf(value) : value]),
  );
}

function applyOverride(values: Record<string, unknown>, override: string): string {
  const match = /^\s*([A-Za-z][\w-]*(?:\.[A-Za-z][\w-]*)*)\s*=(.+)$/s.exec(override);
  if (!match) {
    throw new InputError(
      `--set ${quote(override)}: write it as key=value or table.key=value, ` +
        'as in --set method.replicas=1000.',
    );
  }
  const keys = match[1].split('.');
  let parent = values;
  for (const key of keys.slice(0, -1)) {
    const child = Object.hasOwn(parent, key) ? parent[key] : (parent[key] = {});
    if (!isTable(child)) {
      throw new InputError(`--set ${match[1]}: ${key} is not a table. Set ${key} as a whole.`);
    }
    parent = child;
  }
  parent[keys[keys.length - 1]] = parseValue(match[2].trim());
  return match[1];
}

/** The shell strips quotes, so whatever is not a TOML value is text. */
function parseValue(text: string): unknown {
  try {
    const { value } = parse(`value = ${text}`);
    return value instanceof Date ? text : value; // "02:00:00" is a duration here
  } catch {
    return text;
  }
}

/** Where a key was given: "FILE:LINE", or the file alone, or "--set". */
export function locate(document: Document, keys: readonly PropertyKey[]): string {
  const wanted = `${keys.filter((key) => typeof key === 'string').join('.')}.`;
  const overridden = (key: string): boolean => wanted.startsWith(`${key}.`);
  if (document.overridden.some(overridden)) return '--set';

  let table = '';
  let best = { length: 0, line: 0 };
  document.text.split('\n').forEach((line, index) => {
    const header = /^\s*\[+\s*([\w.-]+)\s*\]/.exec(line);
    if (header) table = `${header[1]}.`;
    const key = /^\s*["']?([^\s="'#]+)["']?\s*=/.exec(line);
    const name = header ? table : key ? `${table}${key[1]}.` : '';
    if (wanted.startsWith(name) && name.length > best.length) {
      best = { length: name.length, line: index + 1 };
    }
  });
  if (best.line > 0) return `${document.path}:${best.line}`;
  return document.overridden.some((key) => key.startsWith(wanted)) ? '--set' : document.path;
}
