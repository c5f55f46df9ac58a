import { lastAtMost, maximum, sum } from '../../base/math.js';
import { gridPoints, toBeta } from '../../config/temperatures.js';
import {
  isAdaptive,
  isStages,
  stageBeta,
  type Adaptive,
  type AnnealingConfig,
  type Varying,
} from './config.js';

/** The overlap of the steps that lead from the model's start to a schedule that begins colder. */
const LEAD_IN_OVERLAP = 0.85;
const ROUGH_LEG_STEPS = 100;

/** A stretch of the schedule whose steps a pilot population must find. */
export type Leg = { from: number; to: number } & (
  { overlap: number } | { families: number; steps: number }
);

/** What the config says about the way from the model's start to the coldest temperature. */
export class Schedule {
  /** The first and last β that the results show. */
  readonly first: number;
  readonly last: number;
  readonly legs: Leg[] = [];
  /** The βs that the config names, rising, and the place of each in the config. */
  private readonly named: { beta: number; place: number }[];

  constructor(
    private readonly config: AnnealingConfig,
    readonly start = 0,
  ) {
    const scale = config.betas ? 'betas' : 'temperatures';
    const given = config[scale] ?? [];
    this.named = (isAdaptive(given) ? [given.from, given.to] : gridPoints(given))
      .map((value, place) => ({ beta: toBeta(scale, value), place }))
      .sort((a, b) => a.beta - b.beta);
    this.first = this.named[0].beta;
    this.last = this.named[this.named.length - 1].beta;

    const { first, last } = this;
    const { overlap, culled, families, steps } = isAdaptive(given) ? given : ({} as Adaptive);
    // The share of replicas that a step must cull is one minus the overlap.
    const kept = overlap ?? (culled && 1 - culled);
    if (first > start) this.legs.push({ from: start, to: first, overlap: kept ?? LEAD_IN_OVERLAP });
    if (last === first) return;
    if (kept) this.legs.push({ from: first, to: last, overlap: kept });
    if (families && steps) this.legs.push({ from: first, to: last, families, steps });
  }

  /** Every β of the run, given those that the pilot visited. */
  complete(pilotBetas: readonly number[]): number[] {
    const reached = pilotBetas[pilotBetas.length - 1];
    return [...pilotBetas, ...this.named.map(({ beta }) => beta).filter((beta) => beta > reached)];
  }

  replicasAt(beta: number): number {
    return this.valueAt(this.config.replicas, beta);
  }

  /** At the start the replicas are drawn in equilibrium, and need none. */
  sweepsAt(beta: number): number {
    return beta === this.start ? 0 : this.valueAt(this.config.sweeps, beta);
  }

  /** Hotter than the schedule, its first value holds. */
  private valueAt(value: Varying, beta: number): number {
    const { named, first, last } = this;
    if (typeof value === 'number') return value;
    if (isStages(value))
      return value[lastAtMost(value.length, (k) => stageBeta(value[k]), beta)].value;
    if (Array.isArray(value)) {
      return value[named[lastAtMost(named.length, (k) => named[k].beta, beta)].place];
    }
    const share = beta > first ? (beta - first) / (last - first) : 0;
    return Math.round(value.from + share * (value.to - value.from));
  }

  /** A guess at the sweeps of all the replicas of one population. */
  roughSweeps(): number {
    const at = (beta: number): number => this.replicasAt(beta) * this.sweepsAt(beta);
    return (
      sum(this.named.map(({ beta }) => at(beta))) +
      ROUGH_LEG_STEPS * sum(this.legs.map(({ to }) => at(to)))
    );
  }

  /** A guess at the number of steps, before any pilot has run. */
  roughSteps(): number {
    return this.named.length + ROUGH_LEG_STEPS * this.legs.length;
  }
}

export function largestOf(value: Varying): number {
  if (typeof value === 'number') return value;
  if (isStages(value)) return maximum(value.map((stage) => stage.value));
  return maximum(Array.isArray(value) ? value : [value.from, value.to]);
}
