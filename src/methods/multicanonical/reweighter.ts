// Each measurement is weighted for each temperature by its own energy, so bins leave no bias.

import { exp, powerOfTwo, square } from '../../base/math.js';
import { binWidth, energyOfBin, type Spectrum } from './spectrum.js';
import { ENTROPY_SCALE, READING } from './walk.js';
import { SUM, SUMS, type Plan } from './plan.js';

/** Weights below e to the minus this, of the likeliest bin's, are left out. */
const NEGLIGIBLE = 50;

/** e to this does not overflow, even on another sample's bins of twice the width. */
const MOST_LOG_WEIGHT = 300;

/** Energies count from the middle of a bin, so beyond this β the weights within one could overflow. */
export function greatestBeta(spectrum: Spectrum): number {
  return spectrum.isSharp ? Infinity : MOST_LOG_WEIGHT / (binWidth(spectrum) / 2);
}

/** A sample's weights, and for each β the likeliest bin: sums are taken from its energy and weight. */
export interface Ensemble {
  spectrum: Spectrum;
  entropies: Int32Array;
  modes: number[];
}

export class Reweighter {
  private readonly origins: number[];
  private readonly cutoffs: number[];
  /** Of the walker before, at each β. */
  private readonly weights: Float64Array;

  constructor(
    private readonly plan: Plan,
    private readonly ensemble: Ensemble,
    private readonly sites: number,
  ) {
    const { spectrum, modes } = ensemble;
    this.origins = modes.map((bin) => energyOfBin(spectrum, bin));
    const spread = spectrum.isSharp ? 0 : binWidth(spectrum);
    this.cutoffs = plan.betas.map((beta) => -NEGLIGIBLE - beta * spread);
    this.weights = new Float64Array(modes.length);
  }

  /** Adds one crew's readings of some steps to a block of its sums. */
  add(sums: Float64Array, readings: Float64Array): void {
    const { origins, cutoffs, weights, sites } = this;
    const { betas, crew } = this.plan;
    const { spectrum, entropies, modes } = this.ensemble;
    const width = powerOfTwo(spectrum.shift);
    for (let k = 0; READING * k < readings.length; k++) {
      const height = readings[READING * k];
      const entropy = entropies[Math.min(Math.floor(height / width), spectrum.bins - 1)];
      const m = readings[READING * k + 1] / sites;
      const q2 = square(readings[READING * k + 2] / sites);
      const endsPair = (k % crew) % 2 === 1;
      for (let rung = 0, at = 0; rung < betas.length; rung++, at += SUMS) {
        const e = spectrum.floor + height * spectrum.step - origins[rung];
        const logWeight = (entropy - entropies[modes[rung]]) / ENTROPY_SCALE - betas[rung] * e;
        const partner = weights[rung];
        const w = (weights[rung] = logWeight < cutoffs[rung] ? 0 : exp(logWeight));
        if (w === 0) continue;
        sums[at + SUM.weight] += w;
        sums[at + SUM.e] += w * e;
        sums[at + SUM.e2] += w * e * e;
        sums[at + SUM.m] += w * m;
        sums[at + SUM.absM] += w * Math.abs(m);
        sums[at + SUM.m2] += w * m * m;
        sums[at + SUM.m4] += w * square(m * m);
        if (!endsPair) continue;
        sums[at + SUM.pairWeight] += w * partner;
        sums[at + SUM.q2] += w * partner * q2;
        sums[at + SUM.q4] += w * partner * q2 * q2;
      }
    }
  }
}
