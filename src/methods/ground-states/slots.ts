import type { SlotGroup } from '../method.js';
import { descentOf } from './annealing.js';
import type { SearchState } from './coordinator.js';
import { runsIn, shapeOf } from './plan.js';

/** The replicas of simulated annealing, trial by trial. */
export function* annealedSlots({ plan, step }: SearchState): Generator<SlotGroup> {
  const shape = shapeOf(plan);
  const beta = plan.betas[descentOf(plan).at(Math.max(0, step - 1)).rung];
  for (const sample of plan.samples) {
    for (let trial = 0; trial < shape.trials; trial++) {
      const count = runsIn(shape, plan.runs, trial);
      yield { labels: { sample, beta }, count, spare: shape.width - count };
    }
  }
}
