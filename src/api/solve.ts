import { resolve } from 'node:path';
import { now } from '../base/process.js';
import { parseDuration } from '../config/duration.js';
import { duration, real, text } from '../config/fields.js';
import { readingKeys, seedSchema } from '../config/model.js';
import { prepareSolving, SOLVE_SECONDS } from '../job/solving.js';
import { runEmbedded } from './embedded.js';
import { checkOptions, pathArgument } from './options.js';
import type { Solution, SolveOptions } from './types.js';

const OPTIONS = {
  ...readingKeys,
  time: duration().optional(),
  target: real(-Number.MAX_VALUE, Number.MAX_VALUE).optional(),
  seed: seedSchema.optional(),
  out: text().optional(),
};

/** Searches for the ground state of an instance file. */
export async function solve(file: string, options: SolveOptions = {}): Promise<Solution> {
  checkOptions(options, OPTIONS);
  const { as, duplicates, format, header, labels, seed, target } = options;
  const { time = `${SOLVE_SECONDS}s`, ranks, threads, backend, out, signal } = options;
  const stopAfter = now() + (parseDuration(time) ?? 0);
  const model = { file: pathArgument('file', file), as, duplicates, format, header, labels };
  const solving = await prepareSolving(
    { model, seed, target },
    { ranks, threads, backends: backend && [backend], out: out && resolve(out) },
    (key, value) => `options.${key}${value ? ` = "${value}"` : ''}`,
  );
  try {
    const { directory, watch } = solving;
    const layout = { ...options, ranks: solving.ranks };
    await runEmbedded(solving.load(), directory, layout, { watch, stopAfter });
    const { state, ...answer } = await solving.answer(signal?.aborted === true);
    return { ...answer, state: Object.fromEntries(state) };
  } finally {
    await solving.tidy();
  }
}
