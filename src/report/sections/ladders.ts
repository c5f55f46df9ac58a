import { LEAST_SWAP_RATE, tripsEach } from '../mixing.js';
import { chart } from '../plot/chart.js';
import { valueAt } from '../rows.js';
import type { Figure, Section } from '../section.js';
import { againstHeat, bySubject, cumulative } from '../series.js';
import type { Subject } from '../subject.js';

function roundTrips(subjects: Subject[]): Figure {
  // One sample's count is among the verdict's measures.
  const several = subjects.filter(({ results }) => results.samples.length > 1);
  return {
    name: 'round-trips',
    title: 'Round trips',
    caption:
      'From the hot end to the cold one and back. Samples left of the dashed line are not in equilibrium.',
    spec: chart({
      x: {
        title: 'Round trips of each configuration',
        log: several.every((one) => !tripsEach(one).includes(0)),
        include: [1],
      },
      y: { title: 'Share of samples with no more', include: [0, 1] },
      series: bySubject(several, (subject) => ({ curve: cumulative(tripsEach(subject)) })),
      guides: [{ x: 1 }],
    }),
  };
}

export function ladders(subjects: Subject[]): Section {
  return {
    title: 'Swaps and round trips',
    figures: [
      againstHeat(subjects, {
        name: 'swap-rate',
        title: 'Swap rate',
        caption:
          'With the next colder temperature. Below the dashed line, a pair holds the ladder up.',
        y: { title: 'Swap rate', include: [0, 1] },
        guides: [{ y: LEAST_SWAP_RATE }],
        value: (row) => valueAt(row, 'swap_rate'),
      }),
      againstHeat(subjects, {
        name: 'flow',
        title: 'Flow along the ladder',
        caption:
          'The share of configurations that touched the cold end last. A steep drop is a bottleneck.',
        y: { title: 'Share from the cold end', include: [0, 1] },
        value: (row) => valueAt(row, 'from_cold'),
      }),
      againstHeat(subjects, {
        name: 'visits',
        title: 'Visits to each temperature',
        caption: 'With the right weights, simulated tempering visits all alike.',
        y: { title: 'Visits over an even share', include: [0, 1.2] },
        guides: [{ y: 1 }],
        value: (row, { results }) => valueAt(row, 'visit_share') * results.temperatures.length,
      }),
      roundTrips(subjects),
    ],
  };
}
