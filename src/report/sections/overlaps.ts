import type { Distribution } from '../../store/results.js';
import { chart } from '../plot/chart.js';
import { temperatureLabel, thermalRows, valueAt } from '../rows.js';
import { ownName, type Figure, type Section } from '../section.js';
import { ramped } from '../series.js';
import type { Subject } from '../subject.js';

function figureOf(subject: Subject, subjects: Subject[]): Figure {
  const { q = [], width = [] } = subject.results.overlap_bins ?? {};
  const rows = thermalRows(subject).filter(({ p_q }) =>
    (p_q as Distribution | undefined)?.mean.some((chance) => chance > 0),
  );
  // The narrow Gaussian of all but free spins would dwarf the rest.
  const correlated = rows.filter((row) => valueAt(row, 'chi_sg') > 2);
  const series = ramped(
    (correlated.length > 1 ? correlated : rows).toReversed(),
    (row) => {
      const { mean, error } = row.p_q as Distribution;
      const curve = q.map((x, bin) => ({
        x,
        y: mean[bin] / width[bin],
        error: error[bin] / width[bin],
      }));
      return { label: temperatureLabel(row), curve };
    },
    5,
  );
  return {
    name: ownName('p-q', subject, subjects),
    title: 'Overlap distribution $P(q)$',
    caption: `A density${subject.results.samples.length > 1 ? ', averaged over the samples' : ''}. With no field it is symmetric in equilibrium.`,
    spec: chart({
      heading: subject.label,
      x: { title: 'Overlap $q$', include: [-1, 1] },
      y: { title: '$P(q)$', include: [0] },
      series,
    }),
  };
}

export function overlaps(subjects: Subject[]): Section {
  return {
    title: 'Overlap distribution',
    figures: subjects.map((subject) => figureOf(subject, subjects)),
  };
}
