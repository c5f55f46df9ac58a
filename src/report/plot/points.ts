import { range } from '../../base/math.js';
import { isLog, type Axis } from './axis.js';
import type { Style } from './theme.js';

export interface Point {
  x: number;
  y: number;
  error?: number;
  /** A curve is broken where it cannot be drawn, and this numbers its pieces. */
  piece?: number;
}

export interface Series extends Style {
  /** One without a label stays out of the legend. */
  label?: string;
  points?: Point[];
  /** Drawn as a line, in a band if it has errors. */
  curve?: Point[];
}

/** At most so many, evenly spread, with both ends. */
export function thinned<Item>(items: Item[], most: number): Item[] {
  if (items.length <= most) return items;
  return range(most).map((k) => items[Math.round((k * (items.length - 1)) / (most - 1))]);
}

/** Points joined by straight lines, to guide the eye. */
export function joined(points: Point[]): Pick<Series, 'points' | 'curve'> {
  return { points, curve: points.map(({ x, y }) => ({ x, y })) };
}

function inPieces(curve: Point[], keep: (point: Point) => boolean): Point[] {
  let breaks = 0;
  return curve.flatMap((point) => {
    if (keep(point)) return { ...point, piece: (point.piece ?? 0) + breaks };
    breaks++;
    return [];
  });
}

function keeping(series: Series[], keep: (point: Point) => boolean): Required<Series>[] {
  return series
    .map(({ label = '', points = [], curve = [], ...style }) => ({
      ...style,
      label,
      points: points.filter(keep),
      curve: inPieces(curve, keep),
    }))
    .filter(({ points, curve }) => points.length + curve.length > 0);
}

export function everyPoint(series: Required<Series>[]): Point[] {
  return series.flatMap(({ points, curve }) => [...points, ...curve]);
}

/** What the axes can show. */
export function drawable(series: Series[], x: Axis, y: Axis): Required<Series>[] {
  const isInside = (
    value: number,
    { limits: [low, high] = [-Infinity, Infinity] }: Axis,
  ): boolean => Number.isFinite(value) && value >= low && value <= high;
  const finite = keeping(series, (point) => isInside(point.x, x) && isInside(point.y, y));
  const all = everyPoint(finite);
  const [logX, logY] = [
    isLog(
      x,
      all.map((point) => point.x),
    ),
    isLog(
      y,
      all.map((point) => point.y),
    ),
  ];
  return keeping(finite, (point) => (!logX || point.x > 0) && (!logY || point.y > 0));
}
