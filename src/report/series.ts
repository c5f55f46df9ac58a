// Series and figures that several sections make alike.

import type { Estimate } from '../stats/estimate.js';
import type { Row } from '../store/results.js';
import type { Axis } from './plot/axis.js';
import { chart, type Guide } from './plot/chart.js';
import { joined, thinned, type Point, type Series } from './plot/points.js';
import { MOST_RAMPED, rampedStyle, styleOf } from './plot/theme.js';
import { heatAxis, pointAt, thermalRows } from './rows.js';
import type { Figure } from './section.js';
import type { Subject } from './subject.js';

/** A series for each dataset, in that dataset's colour. */
export function bySubject(
  subjects: Subject[],
  data: (subject: Subject) => Pick<Series, 'points' | 'curve'>,
): Series[] {
  return subjects.map((subject) => ({
    label: subject.label,
    ...styleOf(subject.place),
    ...data(subject),
  }));
}

/** A series for each of a few of the items, from dark to light. */
export function ramped<Item>(
  items: Item[],
  data: (item: Item) => Pick<Series, 'label' | 'points' | 'curve'>,
  most = MOST_RAMPED,
): Series[] {
  return thinned(items, most).map((item, place, some) => ({
    ...rampedStyle(place, some.length),
    ...data(item),
  }));
}

/** For each value, the share of all that are no greater. It needs no bins, so it suits any spectrum. */
export function cumulative(values: number[]): Point[] {
  const sorted = values.filter(Number.isFinite).sort((a, b) => a - b);
  const steps = sorted.flatMap((x, k) =>
    x === sorted[k + 1] ? [] : { x, y: (k + 1) / sorted.length },
  );
  return thinned(steps, 140).flatMap((step, k, some) => [
    { x: step.x, y: k > 0 ? some[k - 1].y : 0 },
    step,
  ]);
}

export interface Diagnostic extends Omit<Figure, 'spec'> {
  heading?: string;
  y: Axis;
  guides?: Guide[];
  value: (row: Row, subject: Subject) => Estimate | number;
}

/** A figure of something that rows may have, against temperature, for all datasets that have it. */
export function againstHeat(
  subjects: Subject[],
  { heading, y, guides, value, ...words }: Diagnostic,
): Figure {
  const estimate = (row: Row, subject: Subject): Estimate => {
    const found = value(row, subject);
    return typeof found === 'number' ? { mean: found, error: NaN } : found;
  };
  const rowsOf = (subject: Subject): Row[] =>
    thermalRows(subject).filter((row) => Number.isFinite(estimate(row, subject).mean));
  const { axis, of, omitted } = heatAxis(subjects.flatMap(rowsOf));
  const series = bySubject(subjects, (subject) =>
    joined(rowsOf(subject).map((row) => pointAt(of(row), estimate(row, subject)))),
  );
  // A lone point is no plot: the tables have its number.
  const isLone = subjects.flatMap(thermalRows).length === 1;
  const spec = isLone ? undefined : chart({ heading, x: axis, y, series, guides });
  return { ...words, caption: words.caption + omitted, spec };
}
