import type { DatasetAnalysis } from '../../analysis/findings.js';
import { isGlass, isPlainMagnet } from '../../analysis/models.js';
import type { Row } from '../../store/results.js';
import type { Content } from '../html.js';
import { chart } from '../plot/chart.js';
import { joined, type Point, type Series } from '../plot/points.js';
import { axisTitle, fileName, OBSERVABLES, ownFields, quantityOf } from '../quantities.js';
import { estimateAt, heatAxis, pointAt, thermalRows, valueAt } from '../rows.js';
import { estimateColumns, rowTable } from '../row-table.js';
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
    const unit = quantityOf(field, subjects).extensive ? subject.results.spins : 1;
    const pointsOf = (rows: Row[]): Point[] =>
      rows.map((row) => pointAt(xOf(row, subject), estimateAt(row, field), unit));
    return { points: pointsOf(thermalRows(subject)), curve: pointsOf(subject.analysis.curve) };
  });
}

function figureOf(subjects: Subject[], field: string, name: string): Figure {
  const quantity = quantityOf(field, subjects);
  const has = (row: Row): boolean => Number.isFinite(valueAt(row, field));
  const { axis, of, omitted } = heatAxis(subjects.flatMap(thermalRows));
  const ways = subjects.flatMap(({ analysis: { curve, curve_by } }) =>
    curve_by && curve.some(has) ? CURVES[curve_by] : [],
  );
  const curves = ways.length > 0 ? ` Line and band: ${[...new Set(ways)].join(' or ')}.` : '';
  return {
    name,
    title: axisTitle(quantity),
    caption: curves + omitted,
    spec: chart({
      x: axis,
      y: { title: axisTitle(quantity), log: quantity.log },
      series: measuredAndCurve(subjects, field, of),
    }),
  };
}

/** Unlike the averages, this is known at every temperature. */
function defects(all: Subject[]): Figure {
  const { axis, of, omitted } = heatAxis(all.flatMap(({ results }) => results.temperatures));
  const series = bySubject(all, ({ results }) =>
    joined(
      results.temperatures.map((row) => pointAt(of(row), estimateAt(row, 'defect_free_share'))),
    ),
  );
  return {
    name: 'defect-free-share',
    title: 'Replicas with no defects',
    caption: `Only they count in the averages and best states.${omitted}`,
    spec: chart({ x: axis, y: { title: 'Share free of defects', include: [0, 1] }, series }),
  };
}

function tableOf(subject: Subject): Content {
  const { search, temperatures, observables } = subject.results;
  // A custom model's autocorrelation times have a table of their own.
  const isShown = (field: string): boolean => !observables || !field.startsWith('tau_int_');
  return rowTable(subject.label, search ? [] : temperatures, 'temperature', {
    columnsOf: (rows) => estimateColumns(rows, ownFields([subject]), isShown),
  });
}

export function observables(subjects: Subject[]): Section {
  const firsts = subjects.map(({ runs }) => runs[0]);
  const [areGlasses, areMagnets] = [firsts.every(isGlass), firsts.every(isPlainMagnet)];
  const rows = subjects.flatMap(thermalRows);
  const { kind } = heatAxis(rows);
  const own = ownFields(subjects);
  const known = Object.keys(OBSERVABLES).filter((field) => {
    const { magnetic, glassy, against = kind } = OBSERVABLES[field];
    const isIdle = (magnetic && areGlasses) || (glassy && areMagnets);
    return against === kind && !isIdle && !own.includes(field);
  });
  const figures = [
    ...known.map((field) => figureOf(subjects, field, fileName(field))),
    // The prefix keeps a field called `time` or `flow` from another figure's file.
    ...own.map((field) => figureOf(subjects, field, `model-${fileName(field)}`)),
  ];

  return {
    title: 'Observables',
    figures: [...(rows.length === 1 ? [] : figures), defects(subjects)],
    tables: subjects.map(tableOf),
  };
}
