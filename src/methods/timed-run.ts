// What the methods share whose `sweeps` count a warm-up too, and may be raised later.

import type * as z from 'zod';
import { InputError } from '../base/errors.js';
import { prefixSums, sum } from '../base/math.js';
import { complain, whole } from '../config/fields.js';
import { gridPoints, scaleOf, toBeta, type Grid, type Scale } from '../config/temperatures.js';
import { attemptsIn, type Move } from '../engine/moves/moves.js';
import type { Method } from './method.js';

/** The sweep counter of the streams has 48 bits, and passes are numbered in a double. */
export const SWEEPS = whole(1, 10_000_000_000_000);

export interface TimedRun {
  name: string;
  sweeps: number;
  warmup?: number;
}

export function warmupOf({ warmup, sweeps }: TimedRun): number {
  return warmup ?? Math.floor(sweeps / 2);
}

/** A method's temperatures, from hot to cold. */
export function risingBetas(config: Partial<Record<Scale, Grid>>): number[] {
  const scale = scaleOf(config);
  return gridPoints(config[scale] ?? [])
    .map((value) => toBeta(scale, value))
    .sort((a, b) => a - b);
}

/** What to size slices by: how often a spin is tried in one of so many sweeps, but at least once. */
export function attemptsPerSweep(moves: readonly Move[], sweeps: number): number {
  return Math.max(1, attemptsIn(moves, 0, sweeps) / sweeps);
}

/** The steps at which rounds end that share those from `start` to `end` in these proportions. */
export function roundEnds(start: number, end: number, lengths: number[]): number[] {
  const reach = [...prefixSums(lengths)];
  return reach.slice(1).map((done) => start + Math.floor(((end - start) * done) / sum(lengths)));
}

/** Complains unless there are `least.warmup` sweeps for `purpose`, and `least.after` to measure. */
export function checkLengths(
  config: TimedRun,
  context: z.RefinementCtx,
  least: Record<'warmup' | 'after', number>,
  purpose: string,
): void {
  const warmup = warmupOf(config);
  if (warmup >= config.sweeps) {
    const fault = `is ${warmup}, and must be less than method.sweeps, which counts it too`;
    complain(context, ['warmup'], fault);
  } else if (warmup < least.warmup) {
    const [key, enough] =
      config.warmup === undefined ? ['sweeps', 2 * least.warmup] : ['warmup', least.warmup];
    complain(
      context,
      [key],
      `leaves too short a warm-up ${purpose}. Raise it to ${enough} or more`,
    );
  } else if (config.sweeps - warmup < least.after) {
    const enough = (config.warmup ?? least.after) + least.after;
    const fault = `leaves too few sweeps to measure after the warm-up. Raise it to ${enough} or more`;
    complain(context, ['sweeps'], fault);
  }
}

/** The part of a method that lets it be extended. A default warm-up stays as it first was. */
export function extensible<Config extends TimedRun, Model, Replicas>(
  config: Config,
  methodOf: (config: Config) => Method<Model, Replicas>,
): Pick<Method<Model, Replicas>, 'free' | 'sweeps' | 'continuing'> {
  return {
    free: ['sweeps'],
    sweeps: config.sweeps,
    continuing(stored) {
      const { warmup } = stored.config as Partial<Config>;
      if (config.warmup !== undefined || warmup === undefined) return methodOf(config);
      if (warmup < config.sweeps) return methodOf({ ...config, warmup });
      throw new InputError(
        `method.sweeps is ${config.sweeps}, but must exceed the warm-up of ${warmup} that this job began with.`,
      );
    },
  };
}
