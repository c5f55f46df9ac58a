// An adaptive schedule is found once, by a small pilot population, and then frozen. All samples and
// runs share it, and no population is steered by its own noise, which would bias ln Z.

import { clamp, power } from '../../base/math.js';
import type { Cohort } from './cohort.js';
import type { Populations } from './populations.js';
import type { Census } from './run-census.js';
import type { Stride } from './reports.js';
import type { Leg } from './schedule.js';

/** The pilot is sample 0 on seed 0, so that jobs for other samples and seeds share its schedule. */
export function pilotCohort(replicas: number): Cohort {
  const founders = clamp(replicas, 256, 4096);
  return {
    seed: 0,
    pilot: true,
    firstSample: 0,
    samples: 1,
    runs: 1,
    founders,
    resampling: 'systematic',
  };
}

/** The pilot's way so far. `families` is its exp(S_f)/R where a leg by families began. */
export interface Trail {
  betas: number[];
  families?: number;
}

/** A leg by families that falls behind its aim still ends, within so many times its steps. */
const MOST_OVERRUN = 20;

/** Whether a step is short enough for the leg, and the shortest that it allows. */
function ruleOf(
  pilot: Populations,
  { betas, families = 1 }: Trail,
  leg: Leg,
): { allows: (stride: Stride) => Promise<boolean>; least: number } {
  if ('overlap' in leg)
    return { allows: async (by) => (await pilot.histogramOverlap(by)) >= leg.overlap, least: 0 };
  // Cirauqui et al. (2024), Eq. 22.
  const aim =
    families * power(leg.families, betas.filter((beta) => beta >= leg.from).length / leg.steps);
  return {
    allows: async (by) => (await pilot.familyShare(by)) >= aim,
    least: (leg.to - leg.from) / (MOST_OVERRUN * leg.steps),
  };
}

/** The β after the trail's, on the way to the end of the leg. */
export async function nextBeta(
  pilot: Populations,
  census: Census,
  trail: Trail,
  leg: Leg,
  strideTo: (beta: number) => Stride,
): Promise<number> {
  const beta = trail.betas[trail.betas.length - 1];
  if ('families' in leg) trail.families ??= await pilot.familyShare({ step: 0, fine: 0 });
  const { allows, least } = ruleOf(pilot, trail, leg);
  const isShortEnough = (step: number): Promise<boolean> =>
    allows({ ...strideTo(beta + step), step });

  // A frozen pilot shows no limit to the step, but a larger population may have one.
  const spread = census.facts.energyDeviation;
  let high = Math.min(leg.to - beta, beta > 0 ? beta : spread > 0 ? 10 / spread : Infinity);
  if (high <= least || (await isShortEnough(high)))
    return high === leg.to - beta ? leg.to : Math.min(leg.to, beta + high);

  let low = least;
  // Where the cost of defects jumps, no step is short enough.
  while (high - low > high / 256 && high > 1e-9 * beta) {
    const middle = (low + high) / 2;
    if (await isShortEnough(middle)) low = middle;
    else high = middle;
  }
  // Six digits make a schedule that can be read, and typed into another config.
  const next = Number((beta + low).toPrecision(6));
  return Math.min(leg.to, next > beta ? next : beta + high);
}
