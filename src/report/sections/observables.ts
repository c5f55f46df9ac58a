import type { DatasetAnalysis } from '../../analysis/findings.js';
import type { Row } from '../../store/results.js';
import { isGlass, isPlainMagnet } from '../models.js';
import { chart } from '../plot/chart.js';
import type { Point, Series } from '../plot/points.js';
import { axisTitle, fileName, OBSERVABLES } from '../quantities.js';
import { estimateAt, heatAxis, pointAt, thermalRows, valueAt } from '../rows.js';
import { rowTable } from '../row-table.js';
import type { Figure, Section } from '../section.js';
import { bySubject } from '../series.js';
import type { Subject } from '../subject.js';

const CURVES: Record<NonNullable<DatasetAnalysis['curve_by']>, string> = {
  'multiple-histogram': 'multiple-histogram reweighting',
  'single-histogram': 'single-histogram reweighting',
  interpolation: 'interpolation',
};

/** An observable as it was measured, and as the analysis has it between the temperatures. */
export function measuredAndCurve(
  subjects: Subject[],
  field: string,
  xOf: (row: Row, subject: Subject) => number,
): Series[] {
  return bySubject(subjects, (subject) => {
    const unit = OBSERVABLES[field].extensive ? subject.results.spins : 1;
    const pointsOf = (rows: Row[]): Point[] =>
      rows.map((row) => pointAt(xOf(row, subject), estimateAt(row, field), unit));
    return { points: pointsOf(thermalRows(subject)), curve: pointsOf(subject.analysis.curve) };
  });
}

function figureOf(subjects: Subject[], field: string): Figure {
  const quantity = OBSERVABLES[field];
  const has = (row: Row): boolean => Number.isFinite(valueAt(row, field));
  const { axis, of, omitted } = heatAxis(subjects.flatMap(thermalRows));
  const ways = subjects.flatMap(({ analysis: { curve, curve_by } }) =>
    curve_by && curve.some(has) ? CURVES[curve_by] : [],
  );
  const curves = ways.length > 0 ? ` Line and band: ${[...new Set(ways)].join(' or ')}.` : '';
  return {
    name: fileName(field),
    title: axisTitle(quantity),
    caption: curves + omitted,
    spec: chart({
      x: axis,
      y: { title: axisTitle(quantity), log: quantity.log },
      series: measuredAndCurve(subjects, field, of),
    }),
  };
}

export function observables(subjects: Subject[]): Section {
  const [areGlasses, areMagnets] = [subjects.every(isGlass), subjects.every(isPlainMagnet)];
  const rows = subjects.flatMap(thermalRows);
  const { kind } = heatAxis(rows);
  const fields = Object.keys(OBSERVABLES).filter((field) => {
    const { magnetic, glassy, against = kind } = OBSERVABLES[field];
    return against === kind && !(magnetic && areGlasses) && !(glassy && areMagnets);
  });

  return {
    title: 'Observables',
    figures: rows.length === 1 ? [] : fields.map((field) => figureOf(subjects, field)),
    tables: subjects.map((subject) => rowTable(subject.label, thermalRows(subject), 'temperature')),
  };
}
