// One sample's histograms, cut where neighbours do not overlap, and how far they reach.

import { sum } from '../base/math.js';
import { pointsOf, type Histogram } from './histogram.js';
import { bridge, MultipleHistogram, type Reweighted, type Rung } from './multiple-histogram.js';

/** Fewer measurements than this, in effect, between two temperatures give no ratio of their Z. */
export const LEAST_SHARED = 10;
/** Averages must rest on this share of a rung's measurements: one histogram then reaches 1.5 σ_E. */
const LEAST_SHARE = 0.1;
/** A frozen chain's histogram shows no limit, so beyond the last rung β may change by only this share. */
export const MOST_EXTRAPOLATION = 0.25;

function rungsOf(histograms: Histogram[]): Rung[] {
  const rungs = new Map<number, Rung>();
  for (const histogram of histograms) {
    const { beta } = histogram;
    const points = [...(rungs.get(beta)?.points ?? []), ...pointsOf(histogram)];
    if (points.length > 0)
      rungs.set(beta, { beta, points, count: sum(points.map(({ count }) => count)) });
  }
  return [...rungs.values()].sort((a, b) => a.beta - b.beta);
}

export class Reweighting {
  /** Stretches of overlapping rungs, from hot to cold. */
  readonly stretches: MultipleHistogram[];

  /** A part of some data is cut where the `whole` was, so that the two can be compared. */
  constructor(histograms: Histogram[], whole?: Reweighting) {
    const starts = whole?.stretches.map(({ rungs }) => rungs[0].beta);
    const stretches: Rung[][] = [];
    for (const rung of rungsOf(histograms)) {
      const last = stretches.at(-1);
      const hot = last?.at(-1);
      const isCut = (hot: Rung): boolean =>
        starts
          ? starts.some((beta) => beta > hot.beta && beta <= rung.beta)
          : bridge(hot, rung).shared < LEAST_SHARED;
      if (last && hot && !isCut(hot)) last.push(rung);
      else stretches.push([rung]);
    }
    this.stretches = stretches.map((rungs, k) => new MultipleHistogram(rungs, whole?.stretches[k]));
  }

  /** ln Z is known only along the first stretch. Undefined if nothing was measured. */
  at(beta: number): (Reweighted & { inReach: boolean }) | undefined {
    const gaps = this.stretches.map(({ rungs }) => {
      const end =
        beta < rungs[0].beta ? rungs[0].beta : Math.min(beta, rungs[rungs.length - 1].beta);
      return { size: Math.abs(beta - end), allowed: MOST_EXTRAPOLATION * end };
    });
    if (gaps.length === 0) return undefined;
    const nearest = gaps.reduce((best, { size }, k) => (size < gaps[best].size ? k : best), 0);
    const stretch = this.stretches[nearest];
    const found = stretch.at(beta);
    // Annealing's population may change in size, so only the rungs around β set the scale.
    const colder = stretch.rungs.findLastIndex((rung) => rung.beta <= beta) + 1;
    const around = stretch.rungs.slice(Math.max(0, colder - 1), colder + 1);
    const enough = LEAST_SHARE * Math.min(...around.map(({ count }) => count));
    return {
      ...found,
      logZ: nearest === 0 ? found.logZ : NaN,
      inReach: found.effective >= enough && gaps[nearest].size <= gaps[nearest].allowed,
    };
  }
}
