// All that `import ... from 'lehr'` gives. See docs/library.md.

export { Failure, InputError } from '../base/errors.js';
export type { Estimate } from '../stats/estimate.js';
export { readResults, type Results } from './results.js';
export { resume, run } from './run.js';
export { solve } from './solve.js';
export type { Config, Outcome, Progress, RunOptions, Solution, SolveOptions } from './types.js';
export type { CreateModel, Model, ModelContext, Random, State } from '../custom/interface.js';
