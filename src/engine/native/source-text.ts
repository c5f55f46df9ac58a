import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { packagePath } from '../../base/package.js';

/**
 * A C file of the package as one text, with the files that it includes by quotes. A driver cannot be
 * relied on to find them, and the hash of a library must cover them.
 */
export function sourceText(path: string, included = new Set<string>()): string {
  if (included.has(path)) return '';
  const lines = readFileSync(packagePath(path), 'utf8').split('\n');
  const expanded = lines.map((line, k) => {
    if (line === '#pragma once') return (included.add(path), '');
    const name = /^#include "(.*)"/.exec(line)?.[1];
    if (!name) return line;
    const inner = sourceText(posix.join(posix.dirname(path), name), included);
    return `${inner}\n#line ${k + 2} "${path}"`;
  });
  return [`#line 1 "${path}"`, ...expanded].join('\n');
}
