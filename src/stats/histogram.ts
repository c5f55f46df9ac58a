// Sums by energy at one temperature, and the weighted points that stand for them in reweighting.

import { square, sum } from '../base/math.js';

/** The count, E, E², and three observables. */
export const BIN_SUMS = 6;
export const ENERGY_BINS = 64;

/** Its sums of E are measured from `origin`. */
export interface Histogram {
  beta: number;
  origin: number;
  width: number;
  sums: Float64Array;
}

/** So many measurements with this mean energy, and these means of the three observables. */
export interface Point {
  count: number;
  energy: number;
  values: number[];
}

export interface Bin extends Point {
  /** Of the energy within the bin; 0 if it holds just one level. */
  variance: number;
}

/** Its bins that are not empty, with their places. */
export function binsOf({ origin, width, sums }: Histogram): Map<number, Bin> {
  const bins = new Map<number, Bin>();
  for (let at = 0; at < sums.length; at += BIN_SUMS) {
    const count = sums[at];
    if (!(count > 0)) continue;
    const above = sums[at + 1] / count;
    const variance = sums[at + 2] / count - square(above);
    bins.set(at / BIN_SUMS, {
      count,
      energy: origin + above,
      variance: variance > square(1e-3 * width) ? variance : 0, // less is rounding
      values: [sums[at + 3] / count, sums[at + 4] / count, sums[at + 5] / count],
    });
  }
  return bins;
}

export function meanOver<Item extends Point>(points: Item[], of: (point: Item) => number): number {
  return sum(points.map((p) => p.count * of(p))) / sum(points.map(({ count }) => count));
}

/**
 * A bin of several levels becomes two points with its mean and variance, so that the bins' width
 * drops out of reweighting up to the third order. Observables vary within a bin as they do across bins.
 */
export function pointsOf(histogram: Histogram): Point[] {
  const bins = [...binsOf(histogram).values()];
  if (bins.every(({ variance }) => variance === 0)) return bins;
  const centre = meanOver(bins, ({ energy }) => energy);
  const spread = meanOver(bins, ({ energy }) => square(energy - centre));
  const slopes = bins[0].values.map((_, k) =>
    bins.length > 1 ? meanOver(bins, (bin) => bin.values[k] * (bin.energy - centre)) / spread : 0,
  );
  return bins.flatMap((bin) => {
    if (bin.variance === 0) return [bin];
    return [-Math.sqrt(bin.variance), Math.sqrt(bin.variance)].map((shift) => ({
      count: bin.count / 2,
      energy: bin.energy + shift,
      values: bin.values.map((value, k) => value + shift * slopes[k]),
    }));
  });
}
