// What `lehr solve` and the library's `solve` do before and after the search runs.

import { randomUUID } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Failure } from '../base/errors.js';
import type { Spell } from '../config/model.js';
import { sha256 } from '../store/files.js';
import { readResults } from '../store/results.js';
import { runDirectory, type RunDirectory } from '../store/run-directory.js';
import type { Listener } from './events.js';
import type { Job } from './job.js';
import { availableRanks, threadsFor, type Asked } from './resources.js';
import { searchFor, solutionOf, type Problem, type Search, type Solution } from './solve.js';

export const SOLVE_SECONDS = 60;

export interface Answer extends Solution {
  stopped_by: 'confirmed' | 'target' | 'time' | 'signal';
  seconds: number;
  seconds_to_best: number;
  seed: number;
  warnings: string[];
}

export interface Solving {
  directory: RunDirectory;
  /** Undefined if a launcher has settled them. */
  ranks: number | undefined;
  load: () => Job;
  watch: Listener['progress'];
  /** Once the job has run. */
  answer(wasSignalled: boolean): Promise<Answer>;
  /** Removes the run directory, unless it was asked for. */
  tidy: () => Promise<void>;
}

/** A launcher's tasks need a folder that all of them see, under a name that all of them know. */
function scratchFor({ launcher }: Asked): string {
  return launcher && launcher.size > 1
    ? `.lehr-solve-${sha256(launcher.launch).slice(0, 12)}`
    : join(tmpdir(), `lehr-solve-${randomUUID()}`);
}

export async function prepareSolving(
  problem: Omit<Problem, 'workers'>,
  asked: Asked & { out?: string },
  spell: Spell,
): Promise<Solving> {
  const { launcher, out } = asked;
  const directory = runDirectory(out ?? scratchFor(asked));
  const threads = threadsFor(asked);
  const ranks =
    asked.ranks ?? (launcher ? undefined : await availableRanks(threads, asked.backends));
  const workers = threads * (ranks ?? launcher?.size ?? 1);
  const clock = { seconds: 0, seconds_to_best: 0 };
  let lowest = Infinity;
  let made: Search | undefined;
  const searchOnce = (): Search => (made ??= searchFor({ ...problem, workers }, spell));

  return {
    directory,
    ranks,
    load: () => searchOnce().job,
    watch({ least = Infinity, seconds }) {
      clock.seconds = seconds;
      if (least < lowest) [lowest, clock.seconds_to_best] = [least, seconds];
    },
    async answer(wasSignalled) {
      const results = await readResults(directory);
      const solution = results && solutionOf(searchOnce(), results);
      if (!solution) throw new Failure('the search was stopped before it had found a state.');
      const { seed, warnings, search } = results;
      const ending = (['target', 'confirmed'] as const).find((why) => why === search?.ended_by);
      const stopped_by = ending ?? (wasSignalled ? 'signal' : 'time');
      return { ...solution, stopped_by, ...clock, seed, warnings };
    },
    async tidy() {
      if (!out && !launcher?.rank) await rm(directory.root, { recursive: true, force: true });
    },
  };
}
