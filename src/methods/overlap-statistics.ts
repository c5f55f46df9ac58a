// What every method makes of the overlaps between pairs of replicas.

import { range, sinTurns, square, sum } from '../base/math.js';
import type { Overlaps } from '../engine/engine.js';
import { PHASE_SCALE } from '../engine/waves.js';
import type { IsingModel } from '../model/model.js';
import type { Estimate } from '../stats/estimate.js';
import { Jackknife } from '../stats/jackknife.js';
import { zeros } from '../stats/zeros.js';
import type { Distribution } from '../store/results.js';

/** Sums over pairs have these, in this order: q², q⁴, the link overlap, |q(k)|². */
export const MOMENTS = 4;
const MOST_BINS = 65;

export const OVERLAP_OBSERVABLES = [
  'q2',
  'q4',
  'binder_q',
  'link_overlap',
  'chi_sg',
  'chi_sg_kmin',
  'xi_over_l',
] as const;

export type OverlapEstimates = Record<(typeof OVERLAP_OBSERVABLES)[number], Estimate>;

export function overlapBins(sites: number): number {
  return Math.min(sites + 1, MOST_BINS);
}

/** The bin of P(q) for a sum of s s′. Bins are symmetric about 0. */
export function overlapBinOf(spin: number, sites: number, bins: number): number {
  if (bins === sites + 1) return (spin + sites) / 2;
  const half = (bins - 1) / 2;
  return half + Math.sign(spin) * Math.round((Math.abs(spin) * half) / sites);
}

export function binderRatio(second: number, fourth: number): number {
  return (3 - fourth / square(second)) / 2;
}

/** 2L sin(k/2), for the longest wave. */
function waveNumberOf(side: number): number {
  return 2 * side * sinTurns(0.5 / side);
}

/** ξ_L/L, from χ(0)/χ(k) at the longest wave. */
export function correlationLength(ratio: number, side: number): number {
  return signedRoot(ratio - 1) / waveNumberOf(side);
}

function signedRoot(excess: number): number {
  // Where ξ is lost in the noise, its square can come out negative; the root keeps the sign.
  return Math.sign(excess) * Math.sqrt(Math.abs(excess));
}

export class OverlapStatistics {
  /** Of P(q): one for each value that q can take, if those are few. */
  readonly bins: number;
  readonly sites: number;
  readonly links: number;
  readonly waveScale: number;
  private readonly waveNumber: number;

  constructor(private readonly model: IsingModel) {
    const { sites, period } = model;
    this.sites = sites;
    this.links = model.links;
    this.bins = overlapBins(sites);
    this.waveNumber = waveNumberOf(period?.side ?? NaN);
    this.waveScale = period ? 1 / (period.strides.length * square(sites * PHASE_SCALE)) : NaN;
  }

  /** Adds the moments of one pair to `sums`, from index `at` on. */
  add(
    sums: Float64Array | number[],
    at: number,
    overlaps: Overlaps,
    pair: number,
    weight = 1,
  ): void {
    const q2 = square(overlaps.spin[pair] / this.sites);
    sums[at] += weight * q2;
    sums[at + 1] += weight * q2 * q2;
    sums[at + 2] += (weight * overlaps.link[pair]) / this.model.links;
    sums[at + 3] += weight * overlaps.wave[pair] * this.waveScale;
  }

  binOf(spin: number): number {
    return overlapBinOf(spin, this.sites, this.bins);
  }

  /** For each bin, the mean of the values of q in it, and the stretch of q that they stand for. */
  axis(): Record<'q' | 'width', number[]> {
    const [totals, counts] = [0, 0].map(() => new Array<number>(this.bins).fill(0));
    for (let spin = -this.sites; spin <= this.sites; spin += 2) {
      totals[this.binOf(spin)] += spin;
      counts[this.binOf(spin)]++;
    }
    return {
      q: totals.map((total, bin) => total / (counts[bin] * this.sites)),
      width: counts.map((count) => (2 * count) / this.sites),
    };
  }

  /** From blocks whose sum number 0 is their weight, and whose moments start at `at`. */
  estimates(blocks: Jackknife, at: number): OverlapEstimates {
    const moment = (k: number, scale = 1): Estimate => blocks.ratio(at + k, 0, scale);
    return {
      q2: moment(0),
      q4: moment(1),
      binder_q: blocks.estimate((s) => binderRatio(s[at] / s[0], s[at + 1] / s[0])),
      link_overlap: moment(2),
      chi_sg: moment(0, this.sites),
      chi_sg_kmin: moment(3, this.sites),
      xi_over_l: blocks.estimate((s) => signedRoot(s[at] / s[at + 3] - 1) / this.waveNumber),
    };
  }

  /** The moments behind some estimates. Ratios are not averaged over runs or samples; these are. */
  momentsOf({ q2, q4, link_overlap, chi_sg_kmin }: OverlapEstimates): number[] {
    return [q2.mean, q4.mean, link_overlap.mean, chi_sg_kmin.mean / this.sites];
  }
}

export function asDistribution(bins: Estimate[]): Distribution {
  return { mean: bins.map(({ mean }) => mean), error: bins.map(({ error }) => error) };
}

/** P(q), as the chance of each bin, from independent histograms. */
export function distributionOf(histograms: number[][], bins: number): Distribution {
  const blocks = new Jackknife(histograms.map((counts) => [...counts, sum(counts)]));
  return asDistribution(range(bins).map((bin) => blocks.ratio(bin, bins)));
}

/** The chance of each bin in all the histograms together. */
export function pooled(histograms: number[][], bins: number): number[] {
  const counts = zeros(bins);
  for (const histogram of histograms)
    for (let bin = 0; bin < bins; bin++) counts[bin] += histogram[bin];
  let total = 0;
  for (let bin = 0; bin < bins; bin++) total += counts[bin];
  // Dividing in place would give a NaN a sign that depends on how V8 runs the loop.
  return counts.map((count) => count / total);
}
