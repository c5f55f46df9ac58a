// Where a report goes. It replaces only what an earlier report wrote.

import { existsSync } from 'node:fs';
import { access, constants, mkdir, open, readFile, rm } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { codeOf, InputError, reasonOf } from '../base/errors.js';
import { visible } from '../base/text.js';
import { writeAtomically, writing } from '../store/files.js';
import { runDirectory } from '../store/run-directory.js';

/** Near the start of the page, and of each figure. */
export const SIGNATURE = '<!-- lehr report -->';

const ENDING = /\.html?$/i;

export function figuresBeside(page: string): string {
  return `${page.replace(ENDING, '')}-figures`;
}

function refusal(path: string, reason: string): InputError {
  return new InputError(
    `cannot write the report to ${visible(path)}: ${reason}. Choose another --out.`,
  );
}

/** Whether nothing would be lost with the file: it is ours, empty or not there. */
async function isExpendable(path: string): Promise<boolean> {
  try {
    // Opening a pipe would wait for a writer.
    const file = await open(path, constants.O_RDONLY | constants.O_NONBLOCK);
    const { buffer, bytesRead } = await file.read(Buffer.alloc(1024)).finally(() => file.close());
    return bytesRead === 0 || buffer.includes(SIGNATURE);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return true;
    throw refusal(path, reasonOf(error));
  }
}

async function refuseForeign(path: string): Promise<void> {
  if (!(await isExpendable(path)))
    throw refusal(path, 'that file exists, and is not from a report');
}

/** A folder, and all those above it. */
function ancestry(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...ancestry(dirname(folder))];
}

/** Refuses a bad --out before the slow work, and makes nothing. */
export async function checkOutput(page: string): Promise<void> {
  if (!ENDING.test(page)) throw refusal(page, 'its name must end in .html');
  await refuseForeign(page);
  for (const folder of ancestry(resolve(dirname(page)))) {
    const { job, checkpoints, epochs } = runDirectory(dirname(folder));
    if (existsSync(job) && [checkpoints, epochs].includes(folder))
      throw refusal(page, `${basename(folder)} is a run's own folder`);
  }
  for (const folder of [dirname(page), figuresBeside(page)]) {
    const nearest = ancestry(resolve(folder)).find((path) => existsSync(path)) ?? folder;
    await access(`${nearest}/`, constants.W_OK).catch((error: unknown) => {
      throw refusal(folder === dirname(page) ? page : folder, reasonOf(error));
    });
  }
}

/** Those that an earlier page names. A user's copy of one, under another name, is not among them. */
async function figuresOf(page: string): Promise<string[]> {
  const html = existsSync(page) ? await readFile(page, 'utf8') : '';
  const found = [...html.matchAll(/<figure id="figure-([\w-]+)">/g)];
  return found.map(([, name]) => join(figuresBeside(page), `${name}.svg`));
}

/** The page comes last. Figures that only an earlier report had are removed. */
export async function writeOutput(
  page: string,
  html: string,
  figures: Map<string, string>,
): Promise<void> {
  const folder = figuresBeside(page);
  const paths = new Map([...figures].map(([name, svg]) => [join(folder, `${name}.svg`), svg]));
  for (const path of paths.keys()) await refuseForeign(path);
  await mkdir(folder, { recursive: true }).catch((error: unknown) => {
    throw refusal(page, reasonOf(error));
  });
  const earlier = await figuresOf(page);
  for (const [path, svg] of paths) await writeAtomically(path, svg);
  await writeAtomically(page, html);
  for (const path of earlier)
    if (!paths.has(path) && (await isExpendable(path)))
      await writing(path, () => rm(path, { force: true }));
}
