import type { Row } from '../../store/results.js';
import { chart } from '../plot/chart.js';
import { joined } from '../plot/points.js';
import { axisTitle, fileName, OBSERVABLES } from '../quantities.js';
import { estimateAt, pointAt, temperatureLabel, thermalRows, valueAt } from '../rows.js';
import type { Figure, Section } from '../section.js';
import { bySubject } from '../series.js';
import type { Subject } from '../subject.js';
import { autocorrelations, timesTable } from './autocorrelations.js';

const LEVEL = 'In equilibrium the last few points agree.';

const BINNED: Record<string, [title: string, caption: string]> = {
  energy_per_spin: [axisTitle(OBSERVABLES.energy_per_spin), LEVEL],
  q2: [axisTitle(OBSERVABLES.q2), LEVEL],
  link_identity: [
    'Link overlap less its identity',
    'In equilibrium its average over samples is zero.',
  ],
};

/** At the lowest temperature, which is the last to settle. */
function logBinning(all: Subject[], field: string): Figure {
  const [title, caption] = BINNED[field];
  const isIdentity = field === 'link_identity';
  const coldest = (subject: Subject): Row | undefined => thermalRows(subject).at(-1);
  const subjects = all
    .filter((subject) => !isIdentity || subject.results.samples.length > 1)
    .flatMap((subject) => {
      const row = coldest(subject);
      return row?.log_bins
        ? { ...subject, label: `${subject.label}, ${temperatureLabel(row)}` }
        : [];
    });
  const series = bySubject(subjects, (subject) =>
    joined(
      (coldest(subject)?.log_bins as object[]).map((bin) =>
        pointAt(valueAt(bin, 'sweeps'), estimateAt(bin, field)),
      ),
    ),
  );
  return {
    name: `equilibration-${fileName(field)}`,
    title: `${title} against time`,
    caption: `Means over stretches that double, from the first sweep. ${caption}`,
    spec: chart({
      x: { title: 'Sweeps', log: true },
      y: { title, include: isIdentity ? [0] : [] },
      guides: isIdentity ? [{ y: 0 }] : [],
      series,
    }),
  };
}

export function equilibration(subjects: Subject[]): Section {
  return {
    title: 'Equilibration',
    figures: [
      ...Object.keys(BINNED).map((field) => logBinning(subjects, field)),
      ...autocorrelations(subjects),
    ],
    tables: subjects.map(timesTable),
  };
}
