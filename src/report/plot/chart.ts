// The one kind of x–y plot: points with error bars, and curves with bands.

import type { TopLevelSpec } from 'vega-lite';
import { range } from '../../base/math.js';
import { channelOf, isLog, type Axis } from './axis.js';
import { headingOf, legendOf } from './legend.js';
import { drawable, everyPoint, thinned, type Point, type Series } from './points.js';
import { GREY, HEIGHT, WIDTH } from './theme.js';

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

/** Undefined if no point can be drawn. */
export function chart(plan: Chart): TopLevelSpec | undefined {
  const series = drawable(plan.series, plan.x, plan.y);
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
