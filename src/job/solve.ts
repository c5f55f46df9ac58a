// The job behind `lehr solve`: a ground-state search whose keys follow from the instance alone.

import { powerOfTwo, sum } from '../base/math.js';
import { documentOf } from '../config/document.js';
import { isBinary, type Kind, type Spell } from '../config/model.js';
import { ANNEALING_TEMPERATURES, TRIAL_SLOTS } from '../methods/ground-states/plan.js';
import { buildModel } from '../model/build.js';
import { isSymmetric, energyOf, type IsingModel } from '../model/model.js';
import type { Results } from '../store/results.js';
import { checkConfig } from './config.js';
import { jobOf, type Job } from './job.js';

/** At each temperature. Shorter rounds could miss a narrow valley three times over. */
const CONFIRMING_SWEEPS = 512;

export interface Problem {
  /** The keys of a [model] table. */
  model: Record<string, string | undefined>;
  seed?: number;
  /** In the problem's own terms. */
  target?: number;
  /** The threads of all the ranks. Each gets one run in every round. */
  workers: number;
}

/** The energy at which the problem's objective has this value. The two are linear in each other. */
function energyAt(model: IsingModel, as: Kind | undefined, objective: number): number {
  if (as === 'maxcut') return -sum(model.couplings(0)) - 2 * objective;
  return as === 'qubo-max' ? -objective : objective;
}

export interface Search {
  job: Job;
  model: IsingModel;
}

export function searchFor({ model: keys, seed, target, workers }: Problem, spell: Spell): Search {
  const values = { seed, model: keys, method: { name: 'ground-state' } };
  const document = documentOf('./solve', values);
  const job = jobOf(document, spell);
  const model = buildModel(job);
  // A small instance has too few states to hide one for long.
  const statesEach =
    powerOfTwo(Math.min(model.sites, 100)) / (TRIAL_SLOTS * ANNEALING_TEMPERATURES);
  const method = {
    ...values.method,
    runs: workers,
    confirm_sweeps: Math.min(CONFIRMING_SWEEPS, Math.floor(statesEach)),
    target: target === undefined ? undefined : energyAt(model, job.instance?.as, target),
  };
  const checked = checkConfig({ ...document, values: { ...values, method } });
  return { job: { ...job, method: checked.method, source: keys.file ?? job.source }, model };
}

export interface Solution {
  objective: number;
  energy: number;
  state: [label: string, value: number][];
  hits: number;
  runs: number;
}

/** Undefined if the search was stopped before it had any state. */
export function solutionOf({ job, model }: Search, { samples }: Results): Solution | undefined {
  const best = samples.at(0);
  if (!best?.best_state) return undefined;
  const inBits = job.instance !== undefined && isBinary(job.instance.as);
  // With no field a state and its reverse are one solution, given with its first spin up.
  const turn = isSymmetric(model) && !inBits && best.best_state[0] === '-' ? -1 : 1;
  const spins = Int8Array.from(best.best_state, (sign) => (sign === '+' ? turn : -turn));
  const energy = energyOf(model, 0, spins);
  return {
    objective: model.objective?.(spins) ?? energy,
    energy,
    state: Array.from(spins, (spin, site) => [
      String(model.labels?.[site] ?? site),
      inBits ? (1 + spin) / 2 : spin,
    ]),
    // A round that was cut short is not counted, but for the one run that found this state.
    hits: best.hits || 1,
    runs: (best.runs ?? 0) + Number(!best.hits),
  };
}
