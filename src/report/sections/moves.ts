// Statistics of cluster moves, which chains put in each temperature's row.

import { fileName } from '../quantities.js';
import { estimateAt } from '../rows.js';
import type { Section } from '../section.js';
import { againstHeat } from '../series.js';
import type { Subject } from '../subject.js';

/** Each field's move, and what it measures. */
const STATISTICS: Record<string, [move: string, title: string]> = {
  sw_largest_share: ['Swendsen–Wang', 'Largest cluster, share of spins'],
  sw_clusters: ['Swendsen–Wang', 'Number of clusters'],
  sw_acceptance: ['Swendsen–Wang', 'Acceptance'],
  wolff_cluster_share: ['Wolff', 'Mean cluster, share of spins'],
  wolff_acceptance: ['Wolff', 'Acceptance'],
  plaquette_largest_share: ['Plaquette move', 'Largest cluster, share of spins'],
  plaquette_clusters: ['Plaquette move', 'Number of clusters'],
  worm_steps: ['Worm', 'Steps of a worm'],
  worm_abandoned: ['Worm', 'Share of worms abandoned'],
};

export function moves(subjects: Subject[]): Section {
  const figures = Object.entries(STATISTICS).map(([field, [move, title]]) =>
    againstHeat(subjects, {
      name: fileName(field),
      title: `${move}: ${title.toLowerCase()}`,
      heading: move,
      caption: '',
      y: { title, include: [0] },
      value: (row) => estimateAt(row, field),
    }),
  );
  return { title: 'Cluster moves', figures };
}
