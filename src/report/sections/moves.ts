// Statistics of cluster moves, which chains put in each temperature's row.

import { fileName } from '../quantities.js';
import { estimateAt } from '../rows.js';
import type { Section } from '../section.js';
import { againstHeat } from '../series.js';
import type { Subject } from '../subject.js';

/** Each field's title, and that of its axis. */
const STATISTICS: Record<string, [title: string, axis: string]> = {
  sw_largest_share: ['Largest Swendsen–Wang cluster', 'Share of the spins'],
  sw_clusters: ['Swendsen–Wang clusters', 'Clusters'],
  sw_acceptance: ['Acceptance of Swendsen–Wang flips', 'Acceptance'],
  wolff_cluster_share: ['Mean Wolff cluster', 'Share of the spins'],
  wolff_acceptance: ['Acceptance of Wolff flips', 'Acceptance'],
};

export function moves(subjects: Subject[]): Section {
  const figures = Object.entries(STATISTICS).map(([field, [title, axis]]) =>
    againstHeat(subjects, {
      name: fileName(field),
      title,
      caption: '',
      y: { title: axis, include: /share|acceptance/.test(field) ? [0, 1] : [0] },
      value: (row) => estimateAt(row, field),
    }),
  );
  return { title: 'Cluster moves', figures };
}
