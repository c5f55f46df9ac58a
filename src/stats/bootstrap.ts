import { lastAtMost, prefixSums, range } from '../base/math.js';
import { variance } from './estimate.js';

/** So many redraws fix an error to about 3%. */
export const REDRAWS = 500;

/** The scatter of the redraws that gave a number, with the n/(n − 1) that a few items need. */
export function bootstrapError(redrawn: number[], items = Infinity): number {
  return Math.sqrt(variance(redrawn.filter(Number.isFinite)) / (1 - 1 / items));
}

/**
 * Redraws of some items, with replacement. An item is drawn in proportion to its size, and then counts
 * like any other: or else a redraw of small items alone would swamp the error. Of a few items most
 * redraws are alike, and are worked out once.
 */
export class Bootstrap {
  /** The factor on each item's weight. */
  private readonly distinct: number[][] = [];
  private readonly picks: number[];
  private readonly items: number;

  constructor(sizes: number[], uniform: () => number) {
    const items = (this.items = sizes.length);
    const edges = prefixSums(sizes);
    const places = new Map<string, number>();
    this.picks = range(REDRAWS).map(() => {
      const counts = new Array<number>(items).fill(0);
      for (let k = 0; k < items; k++)
        counts[lastAtMost(items, (j) => edges[j], uniform() * edges[items])]++;
      const place =
        places.get(counts.join()) ??
        this.distinct.push(counts.map((count, k) => count / sizes[k])) - 1;
      places.set(counts.join(), place);
      return place;
    });
  }

  error(estimator: (counts: number[]) => number): number {
    const values = this.distinct.map((counts) => estimator(counts));
    return bootstrapError(
      this.picks.map((place) => values[place]),
      this.items,
    );
  }
}
