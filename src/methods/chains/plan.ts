import { cut, lastAtMost, maximum } from '../../base/math.js';
import type { Segment } from '../../engine/engine.js';
import type { Move } from '../../engine/moves/moves.js';
import { sharedStream, streamKey } from '../../random/streams.js';
import type { Ladder } from './config.js';
import type { Detail } from './record.js';

/** Chains on a fixed ladder: the job's own, or one round of its pilot. */
export interface Plan {
  seed: number;
  /** 0 for the job's own chains. Each round of a pilot has other streams. */
  round: number;
  firstSample: number;
  samples: number;
  copies: number;
  ladder: Ladder;
  moves: Move[];
  /** By default, random spins. */
  start?: 'random' | 'up';
  exchanges: boolean;
  /** A step is some sweeps, perhaps a measurement, and a round of swaps. */
  warmupSteps: number;
  stepsPerMeasurement: number;
  detail: Detail;
  /** If autocorrelations are measured: over up to so many measurements. */
  lags?: number;
  /** Of a custom model: the names of what it measures. */
  measured?: string[];
}

/** The sweeps of a step, at the temperature that makes the most. */
export function stepSweeps(plan: Pick<Plan, 'ladder'>): number {
  return maximum(plan.ladder.sweeps);
}

/** Measurements fall on the first step after the warm-up, and evenly before and after it. */
export function isMeasured(plan: Plan, step: number): boolean {
  return (step - plan.warmupSteps) % plan.stepsPerMeasurement === 0;
}

/** The keys of `count` of the plan's samples from `first` on, two words each. */
export function sampleKeys(
  plan: Plan,
  purpose: 'exchange' | 'clusters',
  first: number,
  count: number,
): Uint32Array {
  const keys = new Uint32Array(2 * count);
  for (let k = 0; k < count; k++)
    keys.set(streamKey(plan.seed, purpose, plan.firstSample + first + k, plan.round), 2 * k);
  return keys;
}

/**
 * A cell is the copies of one sample at one temperature. Cells stand in one line, sample by sample
 * and hot to cold, and each rank holds a stretch of it.
 */
export class Placement {
  readonly rungs: number;

  constructor(
    private readonly plan: Plan,
    private readonly ranks: number,
    /** Whether the line is cut only between samples. */
    readonly wholeLadders: boolean,
  ) {
    this.rungs = plan.ladder.betas.length;
  }

  firstOf(rank: number): number {
    const unit = this.wholeLadders ? this.rungs : 1;
    return unit * cut((this.plan.samples * this.rungs) / unit, this.ranks, rank);
  }

  rankOf(cell: number): number {
    return lastAtMost(this.ranks, (rank) => this.firstOf(rank), cell);
  }

  /** A slot's place in the streams follows from its sample's own number, not from the job's first. */
  segmentsOf(rank: number): Segment[] {
    const { rungs } = this;
    const { seed, round, copies, firstSample } = this.plan;
    const segments: Segment[] = [];
    for (let cell = this.firstOf(rank), end = this.firstOf(rank + 1); cell < end;) {
      const [sample, rung] = [firstSample + Math.floor(cell / rungs), cell % rungs];
      const cells = Math.min(rungs - rung, end - cell);
      const { key, place } = sharedStream(seed, 'chains', sample, round);
      segments.push({
        sample,
        key,
        first: (place * rungs + rung) * copies,
        count: cells * copies,
        ladder: { rung, copies },
      });
      cell += cells;
    }
    return segments;
  }
}

// Rough costs in nanoseconds. They only choose between two ways to the same result.
const FLIP = 0.1;
const SLOT_BOOKKEEPING = 30;
const SLOT_DECISION = 30;
const ROUND_TRIP = 300_000;
const TILE_SLOTS = 512;

/** Whether whole ladders beat even shards, which need the coordinator at every step. */
export function wholeLaddersAreFaster(plan: Plan, sites: number, ranks: number): boolean {
  const ladder = plan.ladder.betas.length * plan.copies;
  const cost = (slots: number): number =>
    Math.ceil(slots / TILE_SLOTS) * TILE_SLOTS * sites * stepSweeps(plan) * FLIP +
    slots * SLOT_BOOKKEEPING;
  const all = plan.samples * ladder;
  const deciding = plan.exchanges ? ROUND_TRIP + all * SLOT_DECISION : 0;
  return cost(Math.ceil(plan.samples / ranks) * ladder) <= cost(all / ranks) + deciding;
}
