// An adaptive schedule is found once, by a small pilot population, and then frozen. All samples and
// runs share it, and no population is steered by its own noise, which would bias ln Z.

import { clamp, square, sum } from '../../base/math.js';
import type { Cohort } from './cohort.js';
import type { Census, Populations } from './populations.js';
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

function energyDeviation({ tallies, least }: Census): number {
  const squares = tallies.map(
    (t) => t.energySpread + t.count * square(t.meanEnergy - least.leastEnergy),
  );
  return Math.sqrt(sum(squares) / sum(tallies.map(({ count }) => count)));
}

/** The β after `betas`, on the way to the end of the leg. */
export async function nextBeta(
  pilot: Populations,
  census: Census,
  betas: readonly number[],
  leg: Leg,
): Promise<number> {
  const beta = betas[betas.length - 1];
  const keepsOverlap = async (step: number): Promise<boolean> =>
    (await pilot.histogramOverlap(step)) >= leg.overlap;

  // A frozen pilot shows no limit to the step, but a larger population may have one.
  const spread = energyDeviation(census);
  let high = Math.min(leg.to - beta, beta > 0 ? beta : spread > 0 ? 10 / spread : Infinity);
  if (await keepsOverlap(high))
    return high === leg.to - beta ? leg.to : Math.min(leg.to, beta + high);

  let low = 0;
  while (high - low > high / 256) {
    const middle = (low + high) / 2;
    if (await keepsOverlap(middle)) low = middle;
    else high = middle;
  }
  // Six digits make a schedule that can be read, and typed into another config.
  const next = Number((beta + low).toPrecision(6));
  return Math.min(leg.to, next > beta ? next : beta + high);
}
