// Whether ladders, walks and populations have mixed.

import { LEAST_FAMILIES } from '../../analysis/merged-warnings.js';
import type { Row } from '../../store/results.js';
import { effectiveFamilies, LEAST_SWAP_RATE, tripsEach } from '../mixing.js';
import { typeset } from '../notation.js';
import { number } from '../numbers.js';
import { extent } from '../plot/axis.js';
import { temperatureLabel, thermalRows, valueAt } from '../rows.js';
import type { Subject } from '../subject.js';
import { unless, type Check } from './finding.js';

/** As in the multicanonical method's own warning. */
const LEAST_FLATNESS = 0.1;

function lowest(
  subject: Subject,
  of: (row: Row) => number,
): { value: number; where: string } | undefined {
  const rows = thermalRows(subject).filter((row) => Number.isFinite(of(row)));
  if (rows.length === 0) return undefined;
  const row = rows.reduce((a, b) => (of(b) < of(a) ? b : a));
  return { value: of(row), where: temperatureLabel(row) };
}

export const swaps: Check = (subject) => {
  const least = lowest(subject, (row) => valueAt(row, 'swap_rate'));
  return (
    least && {
      name: 'Lowest swap rate',
      value: `${number(least.value, 2)} at ${least.where}`,
      needed: `${LEAST_SWAP_RATE} or more`,
      fault: unless(least.value >= LEAST_SWAP_RATE, {
        level: 'caution',
        problem: `The swap rate falls to ${number(least.value, 2)} at ${least.where}, so the ladder mixes poorly there.`,
        mend: 'Add temperatures just below that one, or set method.tune = "acceptance".',
      }),
    }
  );
};

export const trips: Check = (subject) => {
  const each = tripsEach(subject);
  const [fewest] = extent(each);
  if (each.length === 0) return undefined;
  return {
    name: 'Round trips of each configuration',
    value: `${number(fewest, 3)}${each.length > 1 ? ' in the slowest sample' : ''}`,
    needed: '1 or more',
    saidBy: /less than one (round trip )?each/,
    fault: unless(fewest >= 1, {
      level: 'bad',
      problem: 'Configurations made less than one round trip each.',
      mend: 'Raise method.sweeps.',
    }),
  };
};

export const flatness: Check = ({ results: { samples } }) => {
  const [least] = extent(samples.flatMap((sample) => sample.flatness ?? []));
  if (least === Infinity) return undefined;
  return {
    name: 'Least count of the energy histogram, over its mean',
    value: number(least, 2),
    needed: `${LEAST_FLATNESS} or more`,
    saidBy: /the weights are off/,
    fault: unless(least >= LEAST_FLATNESS, {
      level: 'bad',
      problem: 'The histogram of energies is far from flat.',
      mend: 'Raise method.warmup and method.sweeps.',
    }),
  };
};

export const families: Check = (subject) => {
  const least = lowest(subject, (row) => effectiveFamilies(row, subject));
  return (
    least && {
      name: typeset('Fewest effective families, $R/ρ_t$'),
      value: `${number(least.value, 3)} at ${least.where}`,
      needed: `${LEAST_FAMILIES} or more`,
      saidBy: /population is too small/,
      fault: unless(least.value >= LEAST_FAMILIES, {
        level: 'bad',
        problem: `Too few families are left at ${least.where}.`,
        mend: 'Raise method.replicas.',
      }),
    }
  );
};
