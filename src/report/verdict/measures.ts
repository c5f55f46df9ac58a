// What the verdict checks for itself, beside the runs' warnings. Each applies where its data exist.

import { withCommas } from '../../base/text.js';
import type { Row } from '../../store/results.js';
import { effectiveFamilies, LEAST_FAMILIES, LEAST_SWAP_RATE, tripsEach } from '../mixing.js';
import { isDisordered } from '../models.js';
import { typeset } from '../notation.js';
import { number } from '../numbers.js';
import { extent } from '../plot/axis.js';
import { estimateAt, temperatureLabel, thermalRows, valueAt } from '../rows.js';
import type { Subject } from '../subject.js';
import type { Finding, Measure } from './finding.js';
import { progress } from './progress.js';

/** With fewer, the error of a disorder average is itself uncertain by more than a quarter. */
const LEAST_SAMPLES = 8;
/** As in the multicanonical method's own warning. */
const LEAST_FLATNESS = 0.1;

type Check = (subject: Subject) => Measure | undefined;

const unless = (isSound: boolean, finding: Finding): Finding | undefined =>
  isSound ? undefined : finding;
const outOf = (some: unknown[], all: unknown[]): string =>
  `${withCommas(some.length)} of ${withCommas(all.length)}`;

function lowest(
  subject: Subject,
  of: (row: Row) => number,
): { value: number; where: string } | undefined {
  const rows = thermalRows(subject).filter((row) => Number.isFinite(of(row)));
  if (rows.length === 0) return undefined;
  const row = rows.reduce((a, b) => (of(b) < of(a) ? b : a));
  return { value: of(row), where: temperatureLabel(row) };
}

const errorBars: Check = (subject) => {
  const rows = subject.results.times ?? thermalRows(subject);
  const sound = rows.filter((row) => Number.isFinite(estimateAt(row, 'energy_per_spin').error));
  if (rows.length === 0) return undefined;
  return {
    name: 'Energies with an error bar',
    value: outOf(sound, rows),
    needed: 'all',
    fault: unless(sound.length === rows.length, {
      level: subject.results.complete ? 'bad' : 'unfinished',
      problem: 'Some energies have no error bar: there are too few measurements.',
      mend: subject.results.complete ? 'Raise method.sweeps or method.replicas.' : undefined,
    }),
  };
};

const equilibrium: Check = ({ results: { samples } }) => {
  const judged = samples.filter(({ equilibrated }) => equilibrated !== undefined);
  const sound = judged.filter(({ equilibrated }) => equilibrated);
  if (judged.length === 0) return undefined;
  return {
    name: 'Samples that pass the tests of equilibrium',
    value: outOf(sound, judged),
    needed: 'all',
    saidBy: /Not equilibrated/,
    fault: unless(sound.length === judged.length, {
      level: 'bad',
      problem: 'Some samples are not equilibrated.',
      mend: 'Raise method.warmup and method.sweeps.',
    }),
  };
};

const swaps: Check = (subject) => {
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

const trips: Check = (subject) => {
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

const flatness: Check = ({ results: { samples } }) => {
  const [least] = extent(samples.flatMap((sample) => sample.flatness ?? []));
  if (least === Infinity) return undefined;
  return {
    name: 'Least count of the energy histogram, over its mean',
    value: number(least, 2),
    needed: `${LEAST_FLATNESS} or more`,
    saidBy: /the weights are off/,
    fault: unless(least >= LEAST_FLATNESS, { level: 'bad', problem: 'The histogram of energies is far from flat.', mend: 'Raise method.warmup and method.sweeps.' }),
  };
};

const families: Check = (subject) => {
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

const confirmation: Check = ({ results: { samples, search, complete } }) => {
  if (!search) return undefined;
  const sound = samples.filter(({ confirmed }) => confirmed);
  return {
    name: 'Least energies confirmed by longer searches',
    value: outOf(sound, samples),
    needed: 'all',
    saidBy: /least energy/,
    fault: unless(sound.length === samples.length, {
      level: 'caution',
      problem:
        'The least energies are upper bounds: longer searches have not confirmed that they are ground states.',
      mend: complete
        ? 'To confirm them, use the method ground-state, with its default rounds and no target.'
        : undefined,
    }),
  };
};

const disorder: Check = (subject) => {
  const { samples } = subject.analysis;
  if (!isDisordered(subject) || subject.results.tail || samples < 2) return undefined;
  return {
    name: 'Disorder samples',
    value: withCommas(samples),
    needed: `${LEAST_SAMPLES} or more`,
    saidBy: /error bars are rough/,
    fault: unless(samples >= LEAST_SAMPLES, {
      level: 'caution',
      problem: `The error bars are rough: they rest on ${samples} samples.`,
      mend: 'Raise model.samples.',
    }),
  };
};

const walk: Check = ({ results: { tail }, runs }) =>
  tail && {
    name: 'Autocorrelation time of the walk',
    value: `${number(tail.tau, 2)} of ${number(valueAt(runs[0].job.method.config, 'steps'))} steps`,
    needed: '1/25 of it at most',
    saidBy: /The walk forgets/,
    fault: unless(25 * tail.tau <= valueAt(runs[0].job.method.config, 'steps'), {
      level: 'bad',
      problem: 'The walk over bonds is too short.',
      mend: 'Raise method.steps.',
    }),
  };

const CHECKS: Check[] = [
  progress,
  errorBars,
  equilibrium,
  swaps,
  trips, flatness, families,
  confirmation,
  walk,
  disorder,
];

export function measuresOf(subject: Subject): Measure[] {
  return CHECKS.flatMap((check) => check(subject) ?? []);
}
