// What the methods that look for a transition have found.

import { table } from '../html.js';
import { typeset } from '../notation.js';
import { withError } from '../numbers.js';
import { chart } from '../plot/chart.js';
import { styleOf } from '../plot/theme.js';
import { symbolOf } from '../quantities.js';
import { estimateAt, pointAt } from '../rows.js';
import type { Figure, Section } from '../section.js';
import type { Subject } from '../subject.js';

function againstSize(subjects: Subject[]): Figure {
  const methods = [...new Set(subjects.map(({ results }) => results.method))];
  const series = methods.map((method, k) => ({
    label: method,
    ...styleOf(k),
    points: subjects.flatMap(({ side, results: { method: own, critical_point } }) =>
      side && critical_point && own === method ? pointAt(1 / side, critical_point.temperature) : [],
    ),
  }));
  const spec = chart({
    x: { title: '$1/L$', include: [0] },
    y: { title: 'Temperature $T_{c}(L)$' },
    series,
  });
  return {
    name: 'critical-point',
    title: 'The transition against size',
    caption: 'It nears $T_{c}$ towards the left.',
    spec: series.some(({ points }) => points.length > 1) ? spec : undefined,
  };
}

export function criticalPoints(all: Subject[]): Section {
  const subjects = all.filter(({ results }) => results.critical_point);
  const points = subjects.map(({ results }) => results.critical_point ?? {});
  const fields = [...new Set(points.flatMap((point) => Object.keys(point)))];
  const lines = subjects.map(({ label }, k) => [
    label,
    ...fields.map((field) => withError(estimateAt(points[k], field))),
  ]);
  return {
    title: 'Critical point',
    figures: [againstSize(subjects)],
    tables: [
      lines.length > 0 &&
        table(['', ...fields.map((field) => symbolOf(field)).map(typeset)], lines, 'numbers'),
    ],
  };
}
