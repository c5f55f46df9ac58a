import { plural } from '../../base/text.js';
import type { Axis } from '../plot/axis.js';
import { chart } from '../plot/chart.js';
import { joined } from '../plot/points.js';
import { axisTitle, fileName, OBSERVABLES } from '../quantities.js';
import { rowTable } from '../row-table.js';
import { estimateAt, pointAt, temperatureLabel } from '../rows.js';
import { ownName, type Figure, type Section } from '../section.js';
import { bySubject, ramped } from '../series.js';
import type { Subject } from '../subject.js';

const AGAINST_TIME: Record<string, Axis & { caption: string }> = {
  energy_per_spin: {
    title: axisTitle(OBSERVABLES.energy_per_spin),
    caption: 'From random spins. Errors at different times are correlated.',
  },
  xi_12: { title: 'Coherence length $ξ_{12}$', log: true, caption: 'In lattice spacings.' },
  reservoir_temperature: {
    title: 'Temperature of the reservoirs',
    caption: 'It nears that of the bath.',
  },
};

function againstTime(subjects: Subject[], field: string): Figure {
  const { caption, ...y } = AGAINST_TIME[field];
  const series = bySubject(subjects, ({ results: { times = [] } }) =>
    joined(times.map((row) => pointAt(row.sweeps, estimateAt(row, field)))),
  );
  const spec = chart({ x: { title: 'Time $t$ (sweeps)', log: true }, y, series });
  return { name: `quench-${fileName(field)}`, title: y.title, caption, spec };
}

function correlation(subject: Subject, subjects: Subject[]): Figure {
  const series = ramped(subject.results.times ?? [], ({ sweeps, c4 = { mean: [], error: [] } }) => {
    const noise = c4.mean.findIndex((mean, r) => mean <= 2 * c4.error[r]);
    const signal = c4.mean.slice(0, noise < 0 ? undefined : noise);
    return {
      label: plural(sweeps, 'sweep'),
      ...joined(signal.map((y, x) => ({ x, y, error: c4.error[x] }))),
    };
  });
  return {
    name: ownName('quench-c4', subject, subjects),
    title: 'Overlap correlation $C_4(r)$',
    caption: 'Each curve ends where it comes within two error bars of zero.',
    spec: chart({
      heading: subject.label,
      x: { title: 'Distance $r$', whole: true },
      y: { title: '$C_4(r, t)$', log: true },
      series,
    }),
  };
}

export function quenches(all: Subject[]): Section {
  const subjects = all.flatMap((subject) => {
    const first = subject.results.times?.at(0);
    return first ? { ...subject, label: `${subject.label}, ${temperatureLabel(first)}` } : [];
  });
  return {
    title: 'Quench',
    figures: [
      ...Object.keys(AGAINST_TIME).map((field) => againstTime(subjects, field)),
      ...subjects.map((subject) => correlation(subject, all)),
    ],
    tables: subjects.map(({ label, results }) => rowTable(label, results.times ?? [], 'time')),
  };
}
