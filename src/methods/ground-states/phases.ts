// What each variant does in a round: its phases, in steps.

import { sum } from '../../base/math.js';
import { annealing } from './annealing.js';
import { breeding, populationFor } from './breeding.js';
import type { Phase } from './phase.js';
import type { Plan, Variant } from './plan.js';
import { chainedAnnealing, tempering } from './tempering.js';

const PHASES: Record<Variant, (plan: Plan, sites: number) => Phase[]> = {
  annealing: (plan) => [annealing(plan)],
  genetic(plan, sites) {
    const population = populationFor(plan, sites);
    return population > 0 ? [annealing(plan), breeding(plan, population)] : [annealing(plan)];
  },
  A: (plan) => chainedAnnealing(plan),
  B: (plan) => [tempering(plan, 'one pair')],
  C: (plan) => [tempering(plan, 'many pairs')],
};

export function phasesOf(plan: Plan, sites: number): Phase[] {
  return PHASES[plan.variant](plan, sites);
}

/** The sweeps of all the slots in a trial. */
export function trialSweeps(phases: Phase[]): number {
  return sum(phases.map(({ width, sweeps }) => width * sweeps));
}
