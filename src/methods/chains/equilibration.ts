// Signs that a chain has not reached equilibrium, or has not sampled it.

import { square } from '../../base/math.js';
import { rounded } from '../../base/text.js';
import { COLDEST_BETA } from '../../config/temperatures.js';
import { meanAndError, type Estimate } from '../../stats/estimate.js';
import { zeros } from '../../stats/zeros.js';
import { Symptoms, type Symptom } from '../symptoms.js';
import {
  meanOf,
  roundTrips,
  watchedIn,
  type Blocking,
  type History,
  type Rung,
} from './history.js';
import type { Plan } from './plan.js';
import { HEAD, SUM } from './record.js';

const LEAST_TIMES = 100;
const LEAST_MEASUREMENTS = 32;
/** Averages over fewer samples than this are too far from normal to test. */
const LEAST_SAMPLES = 30;

/** A mean of so many blocks this far from zero happens by chance about once in a million tries. */
function isSignificant({ mean, error }: Estimate, blocks: number): boolean {
  return blocks >= 8 && Math.abs(mean) > (4.5 + 60 / (blocks - 1)) * error;
}

/** The mean of a column in the second half of the run, less that in the first. */
export function driftOf({ blocks }: Rung, column: number): Estimate {
  const means = zeros(blocks.length);
  for (let k = 0; k < means.length; k++) means[k] = blocks[k][column] / blocks[k][SUM.count];
  const half = Math.floor(means.length / 2);
  const early = meanAndError(means.slice(0, half));
  const late = meanAndError(means.slice(half));
  // The floor keeps rounding in a frozen series from counting as a drift.
  const floor = 1e-12 * Math.abs(late.mean);
  return {
    mean: late.mean - early.mean,
    error: Math.sqrt(early.error * early.error + late.error * late.error) + floor,
  };
}

/** Whether the run is short even for the least time that so few blocks allow. */
function isShort({ rungs, slowest }: Blocking, sweeps: number): boolean {
  return sweeps < (LEAST_TIMES * slowest) / (1 + 3 * Math.sqrt(2 / (rungs[0].blocks.length - 1)));
}

function anyMeanIsOff({ rungs }: Blocking, columns: number[]): boolean {
  return rungs.some((rung) =>
    columns.some((column) => isSignificant(meanOf(rung, column), rung.blocks.length)),
  );
}

/** Whether all copies had one energy throughout, but for rounding. The origin is half a unit below it. */
function isLevel({ jackknife: { total } }: Rung): boolean {
  return total[SUM.e2] * total[SUM.count] < (1 + 1e-7) * square(total[SUM.e]);
}

const isAtZero = ({ beta }: Rung): boolean => beta >= COLDEST_BETA;

/** A custom model's energy may be 0 in all its states, as for hard spheres. Something else must then change. */
function isFrozen({ times, record }: Rung, { measured }: Plan): boolean {
  return (measured && record[HEAD.origin] === 0 ? times : [times[0]]).every(Number.isNaN);
}

/** Copies that each keep a value of their own give a spread with no error, and so a time of 0. */
const hasStuckCopies = ({ times }: Rung): boolean => times.slice(1).some((time) => time < 1e-9);

const others = ({ measured }: Plan): string => (measured ? 'something measured' : 'q^2');

/** `symmetric` if the model has no fields, and `roams` if some move `roamsAtZero` there. */
type Setting = Plan & { symmetric: boolean; roams?: boolean };

const symptomsOf = (plan: Setting): Symptom<History>[] => [
  {
    shows: (history) =>
      history.measurements < LEAST_MEASUREMENTS || isShort(history, history.sweeps),
    words: `the run spans fewer than ${LEAST_TIMES} autocorrelation times, or ${LEAST_MEASUREMENTS} measurements. Raise method.sweeps`,
  },
  {
    shows: ({ rungs }) =>
      rungs.some((rung) =>
        watchedIn(plan).some(({ quantity: [column] }) =>
          isSignificant(driftOf(rung, column), rung.blocks.length),
        ),
      ),
    words: `the energy or ${others(plan)} still drifts after the warm-up. Raise method.warmup and method.sweeps`,
  },
  {
    shows: (history) =>
      anyMeanIsOff(
        history,
        watchedIn(plan).flatMap(({ split }) => split ?? []),
      ) ||
      (plan.measured !== undefined && history.rungs.some(hasStuckCopies)),
    words:
      `two copies disagree on the energy${plan.measured ? ` or ${others(plan)}` : ''}, so they are stuck in different valleys. ` +
      'Raise method.sweeps, or temper up to a higher temperature',
  },
  {
    shows: ({ signed, sweeps }) =>
      isShort(signed, sweeps) || (plan.symmetric && anyMeanIsOff(signed, [SUM.m, SUM.q])),
    words:
      'the signs of m and q hardly change. In an ordered magnet that spoils only the magnetization and P(q); ' +
      'in a glass it means that configurations never melt. Temper up to a higher temperature, or raise method.sweeps',
  },
  {
    shows: (history) =>
      plan.exchanges &&
      history.rungs.length > 1 &&
      roundTrips(history) < history.rungs.length * plan.copies,
    words:
      'configurations made less than one round trip each. Raise method.sweeps, or add temperatures where the swap rate is low',
  },
  {
    // Under tempering, only the hottest rung must move by itself.
    shows: ({ rungs, measurements }) =>
      measurements >= LEAST_MEASUREMENTS &&
      rungs
        .slice(0, plan.exchanges ? 1 : undefined)
        .some((rung) => isFrozen(rung, plan) && !isAtZero(rung)),
    words: 'at some temperature the energy never changed. Temper up to a higher one',
  },
  {
    shows: ({ rungs }) => rungs.some((rung) => isAtZero(rung) && !isLevel(rung)),
    words:
      'at T = 0 the energy still falls, or differs between copies, so these are not all ground states. ' +
      'Raise method.warmup and method.sweeps; for a glass, use name = "ground-state"',
  },
  {
    shows: ({ rungs }) => !plan.roams && rungs.some(isAtZero),
    words:
      'at T = 0 these moves may keep to some of the states of this model, such as those of one winding number. ' +
      'Use population annealing or tempering down to a small temperature, which weighs them all',
  },
];

export class Diagnosis extends Symptoms<History> {
  constructor(plan: Setting) {
    super(symptomsOf(plan), plan.samples);
  }
}

/** A warning if a disorder average that must vanish in equilibrium does not, at some temperature. */
export function averageWarning(plan: Plan, averages: Estimate[], what: string): string[] {
  const rung = averages.findIndex(({ mean, error }) => Math.abs(mean) > 4.5 * error);
  if (rung < 0 || plan.samples < LEAST_SAMPLES) return [];
  const { mean, error } = averages[rung];
  return [
    `Not equilibrated on average over the samples: at beta = ${rounded(plan.ladder.betas[rung])}, ${what} by ` +
      `${rounded(mean, 2)} +- ${rounded(error, 2)}. Raise method.warmup and method.sweeps.`,
  ];
}
