import { readdirSync, readFileSync } from 'node:fs';
import { packagePath } from '../../dist/base/package.js';

export const textOf = (path) => readFileSync(packagePath(path), 'utf8');

function filesIn(folder, ending) {
  return readdirSync(packagePath(folder), { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => `${folder}/${name}`);
}

export const PAGES = ['README.md', ...filesIn('docs', '.md')];
export const CONFIGS = filesIn('configs', '.toml');

const FENCE = /^ *```(\w*)\n([^]*?)^ *```$/gm;

/** A page's fenced code; of a config, the commands that are indented in its comments. */
export function blocksOf(path) {
  const text = textOf(path);
  if (path.endsWith('.md'))
    return [...text.matchAll(FENCE)].map(([, language, code]) => ({ language, code }));
  const lines = [...text.matchAll(/^# {3}(.*)/gm)].map(([, line]) => line);
  return lines.some((line) => /\blehr /.test(line))
    ? [{ language: 'sh', code: lines.join('\n') }]
    : [];
}

export const proseOf = (page) => textOf(page).replace(FENCE, '');

/** As GitHub makes them. */
export function anchorsOf(page) {
  return [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}
