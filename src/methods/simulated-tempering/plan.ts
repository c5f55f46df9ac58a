import { clamp, range } from '../../base/math.js';
import type { Move } from '../../engine/moves/moves.js';
import type { Plan as ChainPlan } from '../chains/plan.js';
import { detailFor, type Detail } from '../chains/record.js';
import { crewSize, musterOf, type Muster } from '../crews.js';
import type { Setting } from '../method.js';
import { risingBetas, roundEnds, warmupOf } from '../timed-run.js';
import { LEAST_STEPS_PER_RUNG, tuningOf, type TemperingConfig } from './config.js';

const PILOT_SAMPLES = 8;
/** A word of replicas costs little more than one. */
const PILOT_COPIES = 32;
/** At least, unless the config says otherwise. */
const PILOT_STEPS_PER_RUNG = 200;

/** The lengths of the rounds that follow the first descent. */
const ROUNDS = {
  pilot: [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 4, 4],
  own: [1, 1, 1, 1, 2, 2, 4, 4, 8, 16, 32, 8],
};

/** Walkers from random spins: the job's own, or its pilot's. */
export interface Plan extends Muster {
  rungs: number;
  moves: Move[];
  /** A step is so many sweeps, perhaps a measurement, and an attempt at another temperature. */
  stepSweeps: number;
  stepsPerMeasurement: number;
  /** The walkers first go down the ladder, with so many steps on each rung. */
  descentSteps: number;
  /** The replicas that share a temperature: a pair, unless there is only one. */
  walker: number;
  /** The steps at which the weights are tuned: after the descent, and after each round. */
  tunings: number[];
  warmupSteps: number;
  /** A pilot keeps no records. */
  detail?: Detail;
}

function timetable(
  steps: number,
  rungs: number,
  rounds: number[],
): Pick<Plan, 'descentSteps' | 'tunings' | 'warmupSteps'> {
  const descentSteps = 2 * Math.floor(steps / (LEAST_STEPS_PER_RUNG * rungs));
  const start = descentSteps * rungs;
  const ends = [start, ...roundEnds(start, steps, rounds)];
  return { descentSteps, tunings: [...new Set(ends)], warmupSteps: steps };
}

export function ownPlan(config: TemperingConfig, setting: Setting): Plan {
  const { copies, exchange_every: stepSweeps, measure_every: interval = stepSweeps } = config;
  const rungs = risingBetas(config).length;
  // From a word to a tile: each crew has records of its own, so they should be few.
  const crew = crewSize(copies, clamp(copies / 8, 32, 512));
  const { samples } = setting.model;
  const records = samples > 1 ? (samples * copies) / crew : 1;
  const { tunings, ...times } = timetable(
    Math.floor(warmupOf(config) / stepSweeps),
    rungs,
    ROUNDS.own,
  );
  return {
    ...musterOf(setting, copies, crew),
    walker: Math.min(copies, 2),
    rungs,
    moves: config.moves,
    stepSweeps,
    stepsPerMeasurement: interval / stepSweeps,
    ...times,
    // The end of the warm-up runs on the final weights.
    tunings: tunings.slice(0, -1),
    detail: detailFor(config.detail, records, rungs),
  };
}

/** One sample tunes for itself. Several share the first few, as do jobs for other samples. */
export function pilotSamples(config: TemperingConfig, samples: number): number | undefined {
  if (tuningOf(config) === 'weights') return undefined;
  return config.tune_samples ?? (samples > 1 ? PILOT_SAMPLES : undefined);
}

/** The walkers that space the temperatures. Their seed is fixed, so that all seeds get one ladder. */
export function pilotPlan(config: TemperingConfig, setting: Setting): Plan | undefined {
  if (tuningOf(config) === 'weights') return undefined;
  const own = ownPlan(config, setting);
  const shared = pilotSamples(config, own.samples);
  const steps = config.tune_sweeps
    ? Math.floor(config.tune_sweeps / own.stepSweeps)
    : Math.max(own.warmupSteps, PILOT_STEPS_PER_RUNG * own.rungs);
  return {
    ...own,
    seed: 0,
    round: 1,
    firstSample: shared ? 0 : own.firstSample,
    samples: shared ?? 1,
    copies: PILOT_COPIES,
    crew: PILOT_COPIES,
    ...timetable(steps, own.rungs, ROUNDS.pilot),
    detail: undefined,
  };
}

/** The plan as the chains' estimators see it. */
export function asChains(plan: Plan, betas: number[]): ChainPlan {
  return {
    ...plan,
    ladder: { betas, sweeps: range(plan.rungs).map(() => plan.stepSweeps) },
    exchanges: true,
    detail: plan.detail ?? 'minimal',
  };
}
