// Reading rows of results, whose fields differ from method to method, and whose T or β may be infinite.

import { isBlank } from '../analysis/kinship.js';
import { maximum } from '../base/math.js';
import { isEstimate, type Estimate } from '../stats/estimate.js';
import type { Row } from '../store/results.js';
import { typeset } from './notation.js';
import { number } from './numbers.js';
import type { Axis } from './plot/axis.js';
import type { Point } from './plot/points.js';
import type { Subject } from './subject.js';

type Heat = Pick<Row, 'beta' | 'temperature'>;

export function betaOf({ beta, temperature }: Heat): number {
  return temperature === 0 ? Infinity : beta;
}

export function temperatureOf({ beta, temperature }: Heat): number {
  return beta === 0 ? Infinity : temperature;
}

export function temperatureLabel(row: Heat): string {
  return typeset('$T$ = ') + number(temperatureOf(row), 4);
}

/** A field of a row or of its diagnostics. It is NaN where there is none. */
export function estimateAt(row: object, name: string): Estimate {
  const fields = row as Record<string, unknown>;
  const value = fields[name] ?? (fields.diagnostics as typeof fields | undefined)?.[name];
  if (typeof value === 'number') return { mean: value, error: NaN };
  const isOne =
    typeof value === 'object' && value && isEstimate(value) && !Array.isArray(value.mean);
  return isOne ? value : { mean: NaN, error: NaN };
}

export function valueAt(row: object, name: string): number {
  return estimateAt(row, name).mean;
}

export function pointAt(x: number, { mean, error }: Estimate, unit = 1): Point {
  return { x, y: mean / unit, error: error / unit };
}

/** The rows that are averages in equilibrium. A search's are not, nor an optimiser's. */
export function thermalRows({ results }: Subject): Row[] {
  const { search, temperatures, optimiser_from: limit } = results;
  return search ? [] : temperatures.filter(({ beta }) => limit === undefined || beta < limit);
}

/** Whether a row has no averages because too few of its replicas were free of defects. */
export function isDefective(row: Row): boolean {
  return row.defect_free_share !== undefined && isBlank(row);
}

export interface HeatAxis {
  kind: 'beta' | 'temperature';
  axis: Axis;
  of: (row: Heat) => number;
  /** For the caption: the row that lies at infinity, if one does. */
  omitted: string;
}

/** How badly values would fill an axis: the share of it in their widest gap, and a price for losing one. */
function awkwardness(values: number[]): number {
  const finite = values.filter(Number.isFinite).sort((a, b) => a - b);
  if (finite.length === 0) return Infinity;
  const gap = maximum([0, ...finite.slice(1).map((value, k) => value - finite[k])]);
  return (
    (gap / (finite[finite.length - 1] - finite[0]) || 0) + (finite.length < values.length ? 0.6 : 0)
  );
}

/** T, unless β suits the rows clearly better. */
export function heatAxis(rows: Heat[]): HeatAxis {
  const isBeta = awkwardness(rows.map(betaOf)) + 0.15 < awkwardness(rows.map(temperatureOf));
  const [of, title, lost] = isBeta
    ? [betaOf, 'Inverse temperature $β$', '$T$']
    : [temperatureOf, 'Temperature $T$', '$β$'];
  const omitted = rows.some((row) => of(row) === Infinity) ? ` ${lost} = 0 lies off the axis.` : '';
  return { kind: isBeta ? 'beta' : 'temperature', axis: { title }, of, omitted };
}
