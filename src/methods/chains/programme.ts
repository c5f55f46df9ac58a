import { sum } from '../../base/math.js';
import { isPaired } from '../../engine/moves/moves.js';
import type { Setting } from '../method.js';
import { warmupOf } from '../timed-run.js';
import { givenLadder, type ChainConfig, type Ladder } from './config.js';
import { stepSweeps, type Plan } from './plan.js';
import { detailFor } from './record.js';
import { roundsFor, type Round } from './tuning.js';

const PILOT_SAMPLES = 8;
/** A pilot takes more copies until it has about a vector of slots: they cost nothing. */
const PILOT_SLOTS = 512;
const LEAST_PILOT_STEPS = 200;

/** One sample tunes for itself. Several share the first few, as do jobs for other samples. */
export function sharedPilotSamples(config: ChainConfig, samples: number): number | undefined {
  return config.tune_samples ?? (samples > 1 ? PILOT_SAMPLES : undefined);
}

/** A plan, and how far to take it. */
export interface Stage {
  plan: Plan;
  steps: number;
}

/** The stages of a job: the rounds of its pilot, if it tunes anything, and then its own chains. */
export class Programme {
  readonly rounds: Round[];

  constructor(
    private readonly config: ChainConfig,
    private readonly setting: Setting,
    private readonly measured?: string[],
  ) {
    this.rounds = roundsFor(config);
  }

  /** Stage number `index`, given the best ladder so far. */
  stage(index: number, ladder = givenLadder(this.config)): Stage {
    return index < this.rounds.length ? this.pilotRound(index, ladder) : this.production(ladder);
  }

  private production(ladder: Ladder): Stage {
    const { config, setting } = this;
    const { samples, first_sample: firstSample } = setting.model;
    const length = stepSweeps({ ladder });
    const warmupSteps = Math.floor(warmupOf(config) / length);
    const plan: Plan = {
      seed: setting.seed,
      round: 0,
      firstSample,
      samples,
      copies: config.copies,
      ladder,
      moves: config.moves,
      start: config.start,
      exchanges: config.exchange_every !== undefined,
      warmupSteps,
      stepsPerMeasurement: Math.ceil((config.measure_every ?? length) / length),
      detail: detailFor(config.detail, samples, ladder.betas.length),
      lags: config.lags,
      measured: this.measured,
    };
    return { plan, steps: Math.max(warmupSteps + 1, Math.floor(config.sweeps / length)) };
  }

  private pilotRound(index: number, best: Ladder): Stage {
    const { config, rounds } = this;
    const round = rounds[index];
    const ladder = round.trial?.(best) ?? best;
    const own = this.production(ladder).plan;
    const shared = sharedPilotSamples(config, own.samples);
    const samples = shared ?? 1;
    const slots = samples * ladder.betas.length * own.copies;
    const sweeps =
      ((config.tune_sweeps ?? warmupOf(config)) * round.weight) /
      sum(rounds.map(({ weight }) => weight));
    const steps = Math.max(LEAST_PILOT_STEPS, Math.floor(sweeps / stepSweeps(own)));
    const plan: Plan = {
      ...own,
      seed: 0, // so that runs on other seeds get the same ladder, and can be merged
      round: index + 1,
      firstSample: shared ? 0 : own.firstSample,
      samples,
      copies: own.copies * Math.max(1, Math.floor(PILOT_SLOTS / slots)),
      moves: round.canonical ? own.moves.filter((move) => !isPaired(move)) : own.moves,
      exchanges: !round.canonical,
      warmupSteps: Math.floor(steps / 4),
      stepsPerMeasurement: round.canonical ? 1 : Math.ceil(steps / 64),
      detail: 'minimal',
      lags: undefined,
    };
    return { plan, steps };
  }
}
