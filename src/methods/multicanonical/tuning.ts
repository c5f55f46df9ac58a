// What the walkers have learnt of the density of states, and the weights that follow from it.

import { clamp, log, power, range } from '../../base/math.js';
import { binWidth, energyOfBin, type Spectrum } from './spectrum.js';
import { ENTROPY_SCALE } from './walk.js';
import { COOLING_ROUNDS } from './plan.js';

/** Each has a number for each bin. */
export interface Knowledge {
  /** ln g, up to a constant; NaN where no walker has been. */
  logStates: Float64Array;
  /** The visits behind the step in ln g to the next bin that has been seen. Old ones count less. */
  evidence: Float64Array;
}

export interface Weights {
  entropies: Int32Array;
  /** The histogram should be flat between these bins, and canonical beyond. */
  cold: number;
  hot: number;
}

/** A greater step between neighbouring bins would change no chance, and the sum could overflow. */
const STEEPEST_STEP = 200;

export function ignorance({ bins }: Spectrum): Knowledge {
  return { logStates: new Float64Array(bins).fill(NaN), evidence: new Float64Array(bins) };
}

export function seenBins({ logStates }: Knowledge): number[] {
  return range(logStates.length).filter((bin) => !Number.isNaN(logStates[bin]));
}

/**
 * Berg's recursion: ln g grows by the log of the histogram. Only steps between neighbours are
 * averaged over the rounds, since these are right long before walkers have crossed the whole range.
 */
export function learn(
  old: Knowledge,
  { entropies }: Weights,
  counts: ArrayLike<number>,
): Knowledge {
  const [logStates, evidence] = [old.logStates.slice(), old.evidence.slice()];
  const seen = range(logStates.length).filter((b) => counts[b] > 0 || !Number.isNaN(logStates[b]));
  logStates[seen[0]] = 0;
  for (let k = 1; k < seen.length; k++) {
    const [below, above] = [seen[k - 1], seen[k]];
    const known = old.logStates[above] - old.logStates[below];
    const measured =
      (entropies[above] - entropies[below]) / ENTROPY_SCALE +
      log((counts[above] + 0.5) / (counts[below] + 0.5));
    const visits = counts[above] + counts[below];
    evidence[below] = visits + (Number.isNaN(known) ? 0 : evidence[below] / 2);
    const step = Number.isNaN(known)
      ? measured
      : known + (visits > 0 ? (visits / evidence[below]) * (measured - known) : 0);
    logStates[above] = logStates[below] + step;
  }
  return { logStates, evidence };
}

/** The likeliest of the `seen` bins at some β. */
export function modeAt(
  spectrum: Spectrum,
  { logStates }: Knowledge,
  seen: number[],
  beta: number,
): number {
  const excess = (bin: number, best: number): number =>
    logStates[bin] -
    logStates[best] -
    beta * (energyOfBin(spectrum, bin) - energyOfBin(spectrum, best));
  return seen.reduce((best, bin) => (excess(bin, best) > 0 ? bin : best));
}

/** From the step between each bin and the one below it. */
function entropiesOf(bins: number, stepBelow: (bin: number) => number): Int32Array {
  const entropies = new Int32Array(bins);
  for (let bin = 1, total = 0; bin < bins; bin++) {
    total += clamp(stepBelow(bin), -STEEPEST_STEP, STEEPEST_STEP);
    entropies[bin] = Math.round(ENTROPY_SCALE * total);
  }
  return entropies;
}

/** The weights for the round after so many tunings. `coldest` is the greatest β to be reached. */
export function weightsFor(
  spectrum: Spectrum,
  known: Knowledge,
  tunings: number,
  coldest: number,
): Weights {
  const { bins } = spectrum;
  const width = binWidth(spectrum);
  // On a steeper slope, an energy that is seen for the first time would be a trap.
  const frontier = Math.min(coldest, 3 / spectrum.typicalField);
  if (tunings < COOLING_ROUNDS) {
    const first = Math.min(frontier, 0.25 / spectrum.greatestField);
    const share = (tunings - 1) / (COOLING_ROUNDS - 2);
    const beta = tunings > 0 && first > 0 ? first * power(frontier / first, share) : 0;
    return { entropies: entropiesOf(bins, () => beta * width), cold: 0, hot: bins };
  }

  const seen = seenBins(known);
  const [cold, hot] = [coldest, 0].map((beta) => modeAt(spectrum, known, seen, beta));
  // A bin that has not been seen has the weight of the next one above that has.
  const steps = new Map(
    seen.slice(1).map((bin, k) => [seen[k] + 1, known.logStates[bin] - known.logStates[seen[k]]]),
  );
  const stepBelow = (bin: number): number => {
    if (bin <= cold) return (bin > seen[0] ? coldest : frontier) * width;
    return bin > hot ? 0 : (steps.get(bin) ?? 0);
  };
  return { entropies: entropiesOf(bins, stepBelow), cold, hot };
}
