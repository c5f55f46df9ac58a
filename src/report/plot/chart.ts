// The one kind of x–y plot: points with error bars, and curves with bands.

import type { TopLevelSpec } from 'vega-lite';
import { range } from '../../base/math.js';
import { channelOf, isLog, type Axis } from './axis.js';
import { headingOf, legendOf } from './legend.js';
import { GREY, HEIGHT, WIDTH, type Style } from './theme.js';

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

/** A dashed line across the plot, at an x or a y. */
export type Guide = { x: number } | { y: number };

export interface Chart {
  heading?: string;
  x: Axis;
  y: Axis;
  series: Series[];
  guides?: Guide[];
}

/** A point as Vega gets it: with the number of its series, and the ends of its error bar. */
type Datum = Point & Record<'key' | 'low' | 'high', number>;

/** More would not show, and would swell the page. */
const MOST_POINTS = 130;
const MOST_CURVE_POINTS = 300;

/** In a legend, for a series that is only a curve. */
const DASH = 'M-1.3,-0.25H1.3V0.25H-1.3Z';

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

function everyPoint(series: Required<Series>[]): Point[] {
  return series.flatMap(({ points, curve }) => [...points, ...curve]);
}

/** What the axes can show. */
function drawable({ x, y, series }: Chart): Required<Series>[] {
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

/** Undefined if no point can be drawn. */
export function chart(plan: Chart): TopLevelSpec | undefined {
  const series = drawable(plan);
  if (series.length === 0) return undefined;
  const logY = isLog(
    plan.y,
    everyPoint(series).map(({ y }) => y),
  );
  const dataOf = (part: 'points' | 'curve', most: number): Datum[] =>
    series.flatMap((one, key) =>
      thinned(one[part], most).map(({ x, y, error, piece }) => {
        const bar = error !== undefined && Number.isFinite(error) ? error : 0;
        return {
          key,
          piece,
          x,
          y,
          low: logY ? Math.max(y - bar, y * 1e-30) : y - bar,
          high: y + bar,
        };
      }),
    );
  const [points, curves] = [dataOf('points', MOST_POINTS), dataOf('curve', MOST_CURVE_POINTS)];
  const all = [...points, ...curves];
  const x = channelOf(
    plan.x,
    all.map(({ x }) => x),
  );
  const y = channelOf(
    plan.y,
    all.map(({ y }) => y),
    all.flatMap(({ low, high }) => [low, high]),
  );

  const { params, legend } = legendOf(series.map(({ label }) => label));
  const labelled = range(series.length).filter((key) => series[key].label);
  const keyed = (values: string[]): object => ({
    field: 'key',
    type: 'nominal',
    scale: { domain: range(series.length), range: values },
    legend: labelled.length > 0 ? { ...legend, values: labelled } : null,
  });
  const color = keyed(series.map(({ colour }) => colour));
  const shape = keyed(series.map(({ shape, points }) => (points.length > 0 ? shape : DASH)));
  const place = { x: { ...x, field: 'x' }, y: { ...y, field: 'y' }, color };
  const span = { ...place, y: { ...y, field: 'low' }, y2: { field: 'high' } };
  const detail = { field: 'piece', type: 'nominal' };
  const isCrowded = series.some((one) => one.points.length > 40);
  const layerOf = (values: object[], mark: object, encoding: object): object => ({
    data: { values },
    mark,
    encoding,
  });
  const layer = [
    ...(plan.guides ?? []).map((guide) =>
      layerOf(
        [guide],
        { type: 'rule', color: GREY, strokeDash: [5, 4] },
        'x' in guide ? { x: place.x } : { y: place.y },
      ),
    ),
    layerOf(
      curves.some(({ low, high }) => high > low) ? curves : [],
      { type: 'area', opacity: 0.22 },
      { ...span, detail },
    ),
    layerOf(curves, { type: 'line', strokeWidth: 1.5 }, { ...place, detail }),
    layerOf(
      points.filter(({ low, high }) => high > low),
      { type: 'rule', strokeWidth: 1.3 },
      span,
    ),
    layerOf(
      points,
      { type: 'point', filled: true, opacity: 1, size: isCrowded ? 16 : 44 },
      { ...place, shape },
    ),
  ];
  return {
    ...headingOf(plan.heading),
    width: WIDTH,
    height: HEIGHT,
    params,
    layer,
  } as TopLevelSpec;
}
