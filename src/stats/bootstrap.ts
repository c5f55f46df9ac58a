import { range } from '../base/math.js';
import { variance } from './estimate.js';

/** So many redraws fix an error to about 3%. */
export const REDRAWS = 500;

/** For each redraw of `items` things with replacement: how often each was drawn. */
export function redrawCounts(items: number, uniform: () => number): number[][] {
  return range(REDRAWS).map(() => {
    const counts = new Array<number>(items).fill(0);
    for (let k = 0; k < items; k++) counts[Math.floor(items * uniform())]++;
    return counts;
  });
}

/** The scatter of the redraws that gave a number, with the n/(n − 1) that a few items need. */
export function bootstrapError(redrawn: number[], items = Infinity): number {
  return Math.sqrt(variance(redrawn.filter(Number.isFinite)) / (1 - 1 / items));
}
