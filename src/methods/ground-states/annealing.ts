// Simulated annealing: every slot goes down the temperatures by itself.

import type { Phase } from './phase.js';
import { shapeOf, type Plan } from './plan.js';

/** The steps of going down the temperatures: the rung of each, its sweeps, and whether it ends the rung. */
export function descentOf({ betas, sweeps, checkEvery }: Plan): {
  steps: number;
  at(step: number): { rung: number; sweeps: number; isLast: boolean };
} {
  const each = Math.ceil(sweeps / checkEvery);
  return {
    steps: each * betas.length,
    at: (step) => ({
      rung: Math.floor(step / each),
      sweeps: Math.min(checkEvery, sweeps - (step % each) * checkEvery),
      isLast: step % each === each - 1,
    }),
  };
}

/** A trial keeps the count, the mean and the sum of squared deviations of its energies, after each temperature. */
export const ENERGY_SUMS = 3;

function energySums(energies: Float64Array): number[] {
  let [total, spread] = [0, 0];
  for (let k = 0; k < energies.length; k++) total += energies[k];
  const mean = total / energies.length;
  for (let k = 0; k < energies.length; k++) spread += (energies[k] - mean) * (energies[k] - mean);
  return [energies.length, mean, spread];
}

export function annealing(plan: Plan): Phase {
  const { betas } = plan;
  const { width } = shapeOf(plan);
  const descent = descentOf(plan);
  return {
    steps: descent.steps,
    width,
    onLadder: false,
    sweeps: plan.sweeps * betas.length,
    workerFor(trials) {
      const sums =
        plan.measures && trials.keep('energies', Float64Array, ENERGY_SUMS * betas.length);
      return {
        async step(step, time) {
          const { rung, sweeps, isLast } = descent.at(step);
          await trials.sweep(time, [betas[rung]], sweeps);
          for (let trial = 0; sums && isLast && trial < trials.count; trial++) {
            const energies = trials.engine.energies.subarray(
              trial * width,
              trial * width + trials.runsOf(trial),
            );
            sums.set(energySums(energies), ENERGY_SUMS * (trial * betas.length + rung));
          }
        },
      };
    },
  };
}
