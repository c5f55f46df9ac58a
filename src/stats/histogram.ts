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
  /** Of the bin that they were counted in. */
  width: number;
  values: number[];
}

export interface Bin extends Point {
  /** Of the energy within the bin; 0 if it holds just one level. */
  variance: number;
}

/** Less is rounding. */
function significant(variance: number, width: number): number {
  return variance > square(1e-3 * width) ? variance : 0;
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
      width,
      variance: significant(variance, width),
      values: [sums[at + 3] / count, sums[at + 4] / count, sums[at + 5] / count],
    });
  }
  return bins;
}

export function meanOver<Item extends Point>(points: Item[], of: (point: Item) => number): number {
  return sum(points.map((p) => p.count * of(p))) / sum(points.map(({ count }) => count));
}

/** How each observable rises with the energy, by least squares. */
function slopesOf(points: Point[]): number[] {
  const centre = meanOver(points, ({ energy }) => energy);
  const spread = meanOver(points, ({ energy }) => square(energy - centre));
  return points[0].values.map((_, k) => {
    const base = points[0].values[k];
    return meanOver(points, (p) => (p.values[k] - base) * (p.energy - centre)) / spread || 0;
  });
}

/** Two points with its mean and variance, so that its width drops out of reweighting up to the third order. */
function split(bin: Bin, slopes: number[]): Point[] {
  if (bin.variance === 0) return [bin];
  return [-Math.sqrt(bin.variance), Math.sqrt(bin.variance)].map((shift) => ({
    count: bin.count / 2,
    energy: bin.energy + shift,
    width: bin.width,
    values: bin.values.map((value, k) => value + shift * slopes[k]),
  }));
}

/** Observables are taken to vary within a bin as they do across bins. */
export function pointsOf(histogram: Histogram): Point[] {
  const bins = [...binsOf(histogram).values()];
  if (bins.every(({ variance }) => variance === 0)) return bins;
  const slopes = slopesOf(bins);
  return bins.flatMap((bin) => split(bin, slopes));
}

function condensed(group: Point[], width: number): Point[] {
  const energy = meanOver(group, (point) => point.energy);
  const variance = significant(
    meanOver(group, (point) => square(point.energy - energy)),
    width,
  );
  const values = group[0].values.map((_, k) => meanOver(group, (point) => point.values[k]));
  const count = sum(group.map((point) => point.count));
  return split({ count, energy, width, variance, values }, variance > 0 ? slopesOf(group) : []);
}

/** The points of many histograms, with those that lie within half a bin of each other replaced by two. */
export function gathered(points: Point[]): Point[] {
  const sorted = points.toSorted((a, b) => a.energy - b.energy);
  const few: Point[] = [];
  for (let from = 0, to = 1; from < sorted.length; from = to++) {
    let { width } = sorted[from];
    for (; to < sorted.length; width = Math.min(width, sorted[to++].width))
      if (sorted[to].energy - sorted[from].energy >= Math.min(width, sorted[to].width) / 2) break;
    few.push(...(to - from > 1 ? condensed(sorted.slice(from, to), width) : [sorted[from]]));
  }
  return few;
}
