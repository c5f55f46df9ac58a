import { cut, gcd } from '../../base/math.js';
import type { Segment } from '../../engine/engine.js';
import type { Move } from '../../engine/moves/moves.js';
import { sharedStream, streamKey } from '../../random/streams.js';

export const VARIANTS = ['genetic', 'annealing', 'A', 'B', 'C'] as const;
export type Variant = (typeof VARIANTS)[number];

/**
 * One round of a search. A trial is some slots of one sample that work together, and holds one or
 * more independent runs. Trials stand in one line, sample by sample, and a rank holds a stretch of it.
 */
export interface Plan {
  seed: number;
  round: number;
  variant: Variant;
  /** By their own numbers, rising. */
  samples: Uint32Array;
  runs: number;
  /** From hot to cold. */
  betas: number[];
  /** At each temperature; of a ladder, its steps. */
  sweeps: number;
  /** Sweeps from one look at the energies to the next. */
  checkEvery: number;
  moves: Move[];
  /** Whether it keeps the mean energy after each temperature. */
  measures: boolean;
  /** An energy at which to stop. */
  target: number;
}

export interface Shape {
  /** For each sample. */
  trials: number;
  /** The slots and the runs in a trial. A sample's last trials may have a run to spare. */
  width: number;
  runsEach: number;
}

/** A vector of the widest processors. */
export const TRIAL_SLOTS = 512;
/** Of an anneal whose config gives none. */
export const ANNEALING_TEMPERATURES = 32;

export function isLadder(variant: Variant): boolean {
  return variant !== 'genetic' && variant !== 'annealing';
}

export function shapeOf({ variant, runs, betas }: Pick<Plan, 'variant' | 'runs' | 'betas'>): Shape {
  if (variant !== 'annealing')
    return { trials: runs, width: isLadder(variant) ? betas.length : TRIAL_SLOTS, runsEach: 1 };
  const trials = Math.ceil(runs / TRIAL_SLOTS);
  const width = Math.ceil(runs / trials);
  return { trials, width, runsEach: width };
}

/** How many runs of a sample's trial are not spare. */
export function runsIn({ trials, runsEach }: Shape, runs: number, trial: number): number {
  return runsEach - Number(trial >= trials - (trials * runsEach - runs));
}

/** Ladders of several samples share words. Variant A begins with one slot for each. */
export function shareOf(plan: Pick<Plan, 'variant' | 'runs' | 'betas'>): number | undefined {
  if (!isLadder(plan.variant)) return undefined;
  return gcd(32, plan.runs * (plan.variant === 'A' ? 1 : plan.betas.length));
}

/** The first trial of a rank. */
export function firstTrial(plan: Plan, ranks: number, rank: number): number {
  return cut(plan.samples.length * shapeOf(plan).trials, ranks, rank);
}

/** A segment for each of some trials, with so many slots in each. */
export function segmentsOf(
  plan: Plan,
  from: number,
  to: number,
  width: number,
  onLadder: boolean,
): Segment[] {
  const { trials } = shapeOf(plan);
  const segments: Segment[] = [];
  for (let trial = from; trial < to; trial++) {
    const sample = plan.samples[Math.floor(trial / trials)];
    // Without ladders a sample has its own words, and may have more of them than a shared key has room for.
    const { key, place } = isLadder(plan.variant)
      ? sharedStream(plan.seed, 'search', sample, plan.round)
      : { key: streamKey(plan.seed, 'search', sample, plan.round), place: 0 };
    segments.push({
      sample,
      key,
      first: (place * trials + (trial % trials)) * width,
      count: width,
      ladder: onLadder ? { rung: 0, copies: 1 } : undefined,
    });
  }
  return segments;
}
