// What the verdict checks for itself, beside the runs' warnings. Each applies where its data exist.

import { isDisordered } from '../../analysis/models.js';
import { withCommas } from '../../base/text.js';
import { number } from '../numbers.js';
import { estimateAt, isDefective, thermalRows, valueAt } from '../rows.js';
import type { Subject } from '../subject.js';
import { unless, type Check, type Measure } from './finding.js';
import { families, flatness, swaps, trips } from './mixing-checks.js';
import { progress } from './progress.js';

/** With fewer, the error of a disorder average is itself uncertain by more than a quarter. */
const LEAST_SAMPLES = 8;

const outOf = (some: unknown[], all: unknown[]): string =>
  `${withCommas(some.length)} of ${withCommas(all.length)}`;

const errorBars: Check = (subject) => {
  const { times, critical_point } = subject.results;
  const averaged = thermalRows(subject).filter((row) => !isDefective(row));
  const rows: object[] = critical_point ? [critical_point] : (times ?? averaged);
  const field = critical_point ? 'temperature' : 'energy_per_spin';
  const sound = rows.filter((row) => Number.isFinite(estimateAt(row, field).error));
  if (rows.length === 0) return undefined;
  return {
    name: 'Points with an error bar',
    value: outOf(sound, rows),
    needed: 'all',
    fault: unless(sound.length === rows.length, {
      level: subject.results.complete ? 'bad' : 'unfinished',
      problem: 'Some points have no error bar: there are too few measurements.',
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
  if (!isDisordered(subject.runs[0]) || subject.results.tail || samples < 2) return undefined;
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
  trips,
  flatness,
  families,
  confirmation,
  walk,
  disorder,
];

export function measuresOf(subject: Subject): Measure[] {
  return CHECKS.flatMap((check) => check(subject) ?? []);
}
