// Thermal averages and the density of states of one sample, with errors from a jackknife.

import { exp, log, maximum, range, square, sum } from '../../base/math.js';
import { binWidth, energyOfBin } from './spectrum.js';
import { ENTROPY_SCALE } from './walk.js';
import type { Estimate } from '../../stats/estimate.js';
import { Jackknife, jackknifeEstimate } from '../../stats/jackknife.js';
import type { DensityOfStates } from '../../store/results.js';
import { binderRatio } from '../overlap-statistics.js';
import { SUM, SUMS } from './plan.js';
import type { Ensemble } from './reweighter.js';

/** An error bar needs about so many blocks to share the weight. */
export const LEAST_BLOCKS = 8;
/** The weights of pairs are more uneven: with 8 blocks, errors came out a fifth too small. */
const LEAST_PAIR_BLOCKS = 14;

/** How many blocks a sum is spread over, in effect. */
export function effectiveBlocks(blocks: number[][], column: number): number {
  const total = sum(blocks.map((sums) => sums[column]));
  return 1 / sum(blocks.map((sums) => square(sums[column] / total))) || 0;
}

/** These are averaged over samples as they are. */
export const LINEAR = [
  'energy_per_spin',
  'specific_heat',
  'log_z',
  'free_energy_per_spin',
  'entropy_per_spin',
  'magnetization',
  'abs_magnetization',
  'm2',
  'm4',
  'susceptibility',
  'q2',
  'q4',
  'chi_sg',
] as const;

export type Estimates = Record<(typeof LINEAR)[number] | 'binder_m' | 'binder_q', Estimate>;

/** At each of `betas` but the first, which is 0. */
export function thermalEstimates(
  blocks: number[][],
  betas: number[],
  { spectrum, entropies, modes }: Ensemble,
  sites: number,
): Estimates[] {
  const jackknife = new Jackknife(blocks);
  return range(betas.length - 1).map((k) => {
    const [beta, at, mode] = [betas[k + 1], (k + 1) * SUMS, modes[k + 1]];
    const origin = energyOfBin(spectrum, mode);
    const shift = sites * Math.LN2 + (entropies[mode] - entropies[modes[0]]) / ENTROPY_SCALE;
    /** `f` gets means, and ln Z + β × origin. */
    const of = (f: (mean: (column: number) => number, logZ: number) => number): Estimate =>
      jackknife.estimate((s) => {
        const mean = (column: number): number =>
          s[at + column] / s[at + (column > SUM.pairWeight ? SUM.pairWeight : SUM.weight)];
        return f(mean, shift + log(s[at + SUM.weight] / s[SUM.weight]));
      });
    // Partners are seldom at one temperature's energies together, and then there is no estimate.
    const paired = effectiveBlocks(blocks, at + SUM.pairWeight) >= LEAST_PAIR_BLOCKS ? 1 : NaN;
    return {
      energy_per_spin: of((mean) => (origin + mean(SUM.e)) / sites),
      specific_heat: of(
        (mean) => (square(beta) * Math.max(0, mean(SUM.e2) - square(mean(SUM.e)))) / sites,
      ),
      log_z: of((_, logZ) => logZ - beta * origin),
      free_energy_per_spin: of((_, logZ) => (beta > 0 ? (origin - logZ / beta) / sites : NaN)),
      entropy_per_spin: of((mean, logZ) => (logZ + beta * mean(SUM.e)) / sites),
      magnetization: of((mean) => mean(SUM.m)),
      abs_magnetization: of((mean) => mean(SUM.absM)),
      m2: of((mean) => mean(SUM.m2)),
      m4: of((mean) => mean(SUM.m4)),
      susceptibility: of((mean) => beta * sites * (mean(SUM.m2) - square(mean(SUM.absM)))),
      binder_m: of((mean) => binderRatio(mean(SUM.m2), mean(SUM.m4))),
      q2: of((mean) => paired * mean(SUM.q2)),
      q4: of((mean) => paired * mean(SUM.q4)),
      binder_q: of((mean) => paired * binderRatio(mean(SUM.q2), mean(SUM.q4))),
      chi_sg: of((mean) => paired * sites * mean(SUM.q2)),
    };
  });
}

/** g is the histogram over the weights, scaled so that there are 2^N states in all. */
export function densityOf(
  histograms: number[][],
  { spectrum, entropies }: Ensemble,
  sites: number,
): DensityOfStates {
  const { total, withoutEach } = new Jackknife(histograms);
  const top = maximum(entropies);
  const factors = Array.from(entropies, (entropy) => exp((entropy - top) / ENTROPY_SCALE));
  const [whole, ...parts] = [total, ...withoutEach].map((counts) => {
    const all = sum(factors.map((factor, bin) => factor * counts[bin]));
    const scale = sites * Math.LN2 - log(spectrum.isSharp ? all : all * binWidth(spectrum));
    return (bin: number) => log(counts[bin]) + (entropies[bin] - top) / ENTROPY_SCALE + scale;
  });
  // The log of a count that few blocks share in has no error bar to speak of.
  const listed = range(spectrum.bins - Number(!spectrum.isClosed)).filter(
    (bin) => effectiveBlocks(histograms, bin) >= LEAST_BLOCKS / 2,
  );
  return {
    level_spacing: spectrum.isSharp ? binWidth(spectrum) : null,
    absolute: true,
    rows: listed.map((bin) => ({
      energy: Number(energyOfBin(spectrum, bin).toPrecision(14)),
      log_g: jackknifeEstimate(
        whole(bin),
        parts.map((part) => part(bin)),
      ),
    })),
  };
}
