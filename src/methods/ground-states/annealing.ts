// Simulated annealing: every slot goes down the temperatures by itself.

import { ENERGY_SUMS } from './kernels.js';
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
      const { engine, kernels, count, runs } = trials;
      const { energies } = engine.measured;
      const rungs = betas.length;
      const sums = plan.measures && trials.keep('energies', Float64Array, ENERGY_SUMS * rungs);
      return {
        async step(step, time) {
          const { rung, sweeps, isLast } = descent.at(step);
          await trials.sweep(time, [betas[rung]], sweeps);
          if (sums && isLast)
            kernels.sumEnergies(count, { energies, width, runs, rungs, rung, sums });
        },
      };
    },
  };
}
