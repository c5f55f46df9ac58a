// Ladders are tuned by a pilot, in rounds from random spins, and then frozen for all samples.

import { clamp, lastAtMost, log, mean, prefixSums, range, sum } from '../../base/math.js';
import { gridPoints } from '../../config/temperatures.js';
import { warmupOf } from '../timed-run.js';
import type { ChainConfig, Ladder } from './config.js';
import { roundTrips, type History } from './history.js';
import { HEAD } from './record.js';

/** What a round saw, over the pilot's samples. Lists have a number for each rung. */
export interface Outcome {
  ladder: Ladder;
  swapRates: number[];
  /** The share of configurations that touched the cold end last. */
  fromCold: number[];
  tauEnergy: number[];
  trips: number;
}

export interface Round {
  /** Its part of the pilot's sweeps. */
  weight: number;
  /** Whether it measures each temperature by itself, after every sweep. */
  canonical?: boolean;
  /** The ladder that it tries, and the best ladder once it has. */
  trial?(ladder: Ladder): Ladder;
  update(outcomes: Outcome[]): Ladder;
}

export function outcomeOf(ladder: Ladder, histories: History[]): Outcome {
  const each = (value: (total: (field: number) => number) => number): number[] =>
    ladder.betas.map((_, k) =>
      value((field) => sum(histories.map(({ rungs }) => rungs[k].record[field]))),
    );
  return {
    ladder,
    // Half a count keeps a rate from being exactly 0 or 1.
    swapRates: each((total) => (total(HEAD.swaps_taken) + 0.5) / (total(HEAD.swaps_tried) + 1)),
    fromCold: each(
      (total) => total(HEAD.from_cold) / (total(HEAD.from_cold) + total(HEAD.from_hot)),
    ),
    tauEnergy: ladder.betas.map((_, k) =>
      mean(histories.map(({ rungs }) => rungs[k].times[0] || 0)),
    ),
    trips: sum(histories.map(roundTrips)),
  };
}

/** Moves the inner rungs so that every gap gets the same part of the gaps' weights. */
function equalise(ladder: Ladder, weights: number[]): Ladder {
  const { betas } = ladder;
  const floor = 0.05 * mean(weights); // no stretch of the ladder is left without weight
  const reach = prefixSums(weights.map((weight) => Math.max(weight, floor)));
  const gaps = weights.length;
  const moved = betas.map((beta, rung) => {
    if (rung === 0 || rung === gaps) return beta;
    const target = (reach[gaps] * rung) / gaps;
    const gap = lastAtMost(gaps, (k) => reach[k], target);
    const share = (target - reach[gap]) / (reach[gap + 1] - reach[gap]);
    return betas[gap] + share * (betas[gap + 1] - betas[gap]);
  });
  // Six digits make a ladder that can be typed into another config.
  const short = moved.map((beta, rung) => (rung % gaps === 0 ? beta : Number(beta.toPrecision(6))));
  return {
    ...ladder,
    betas: short.every((beta, k) => k === 0 || beta > short[k - 1]) ? short : moved,
  };
}

/** For normal energies the swap rate is erfc(λ), λ ∝ Δβ; and −ln erfc λ ≈ 1.128 λ + 0.637 λ². */
function gapWidths({ swapRates }: Outcome): number[] {
  return swapRates.slice(0, -1).map((rate) => Math.sqrt(1.273 - 2.546 * log(rate)) - 1.128);
}

function latest(outcomes: Outcome[]): Outcome {
  return outcomes[outcomes.length - 1];
}

function forEqualAcceptance(outcomes: Outcome[]): Ladder {
  return equalise(latest(outcomes).ladder, gapWidths(latest(outcomes)));
}

/** Feedback: the density of rungs follows √(df/dβ / Δβ), so a gap weighs √Δf. */
function byFeedback(outcomes: Outcome[]): Ladder {
  const { ladder, fromCold, trips } = latest(outcomes);
  if (trips === 0) return forEqualAcceptance(outcomes);
  const weights = fromCold
    .slice(1)
    .map((share, k) => Math.sqrt(Math.max(0, share - fromCold[k]) || 0));
  const even = mean(weights); // going half the way damps the noise in f
  return equalise(
    ladder,
    weights.map((weight) => weight + even),
  );
}

/** Nearest to linear first, so that it wins a tie. */
const EXPONENTS = [1, 1.4, 0.7, 2, 0.5, 2.8];

function powerLaw(ladder: Ladder, exponent: number): Ladder {
  const { betas } = ladder;
  const count = betas.length;
  const grid = gridPoints({
    from: 1 / betas[count - 1],
    to: 1 / betas[0],
    count,
    spacing: 'power',
    exponent,
  });
  const inner = grid.map((temperature) => 1 / temperature).reverse();
  return {
    ...ladder,
    betas: betas.map((beta, k) => (k === 0 || k === count - 1 ? beta : inner[k])),
    exponent,
  };
}

function withMostTrips(outcomes: Outcome[]): Ladder {
  return outcomes.reduce((best, outcome) => (outcome.trips > best.trips ? outcome : best)).ladder;
}

const TUNINGS: Record<NonNullable<ChainConfig['tune']>, Round[]> = {
  acceptance: [1, 1, 1, 1, 2, 4].map((weight) => ({ weight, update: forEqualAcceptance })),
  feedback: [
    ...range(2).map(() => ({ weight: 0.5, update: forEqualAcceptance })),
    ...[2, 2, 2, 4].map((weight) => ({ weight, update: byFeedback })),
  ],
  'round-trips': EXPONENTS.map((exponent) => ({
    weight: 1,
    trial: (ladder) => powerLaw(ladder, exponent),
    update: withMostTrips,
  })),
};

/** Bittner's scheme: each temperature sweeps for about its own autocorrelation time. */
function byAutocorrelation(config: ChainConfig): Round {
  const most = clamp(Math.floor(warmupOf(config) / 20), 1, 100);
  return {
    weight: 2,
    canonical: true,
    update(outcomes) {
      const { ladder, tauEnergy } = latest(outcomes);
      // A colder chain is never faster; one that seems so is stuck in a valley.
      let slowest = 1;
      return {
        ...ladder,
        sweeps: tauEnergy.map((tau) => (slowest = clamp(Math.round(tau), slowest, most))),
      };
    },
  };
}

export function roundsFor(config: ChainConfig): Round[] {
  const last = config.exchange_every === 'autocorrelation' ? [byAutocorrelation(config)] : [];
  return [...(config.tune ? TUNINGS[config.tune] : []), ...last];
}
