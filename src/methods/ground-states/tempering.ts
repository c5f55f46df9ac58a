// The three variants of Romá et al. (2009). A step is some sweeps of a whole ladder, and its swaps.

import { range } from '../../base/math.js';
import type { DeviceArray } from '../../engine/compute.js';
import { NO_GUESTS } from '../../engine/engine.js';
import { descentOf } from './annealing.js';
import { ONE_PAIR } from './kernels.js';
import type { Phase } from './phase.js';
import type { Plan } from './plan.js';

/** The paper tries a swap after every flip. Here all pairs are tried so many times after the sweeps. */
const SWAP_ROUNDS = 2;

export function tempering(plan: Plan, swaps: 'one pair' | 'many pairs'): Phase {
  const { betas, sweeps, checkEvery } = plan;
  const rungs = betas.length;
  const rounds = swaps === 'one pair' ? ONE_PAIR : SWAP_ROUNDS;
  return {
    steps: Math.ceil(sweeps / checkEvery),
    width: rungs,
    onLadder: true,
    sweeps,
    workerFor(trials) {
      const { engine, kernels, count } = trials;
      const { energies } = engine.measured;
      const ladder = trials.array('betas', Float64Array).assign(betas);
      const keys = trials
        .array('keys', Uint32Array)
        .assign(range(count).flatMap((trial) => trials.keyOf(trial)));
      const parents = trials.array('parents', Uint32Array).resize(count * rungs);
      return {
        async step(step, time) {
          await trials.sweep(time, betas, Math.min(checkEvery, sweeps - step * checkEvery));
          kernels.trySwaps(count, { energies, betas: ladder, rungs, rounds, keys, time, parents });
          engine.shuffle(trials.segments, parents, NO_GUESTS);
        },
      };
    },
  };
}

/** Variant A: one slot is annealed, and leaves its state behind on each rung as the ladder's start. */
export function chainedAnnealing(plan: Plan): Phase[] {
  const { betas } = plan;
  const descent = descentOf(plan);
  const ladder = tempering(plan, 'many pairs');
  let starts: DeviceArray<Uint32Array>;
  const annealing: Phase = {
    steps: descent.steps,
    width: 1,
    onLadder: false,
    sweeps: plan.sweeps * betas.length,
    workerFor(trials) {
      const { engine, kernels, count } = trials;
      const rungs = betas.length;
      const sources = trials.array('sources', Uint32Array).resize(count * rungs);
      starts = trials.keep('starts', Uint32Array, rungs * engine.rowWords);
      return {
        async step(step, time) {
          const { rung, sweeps, isLast } = descent.at(step);
          await trials.sweep(time, [betas[rung]], sweeps);
          if (!isLast) return;
          kernels.listStarts(sources.length, { rungs, rung, sources });
          engine.copyRows(sources, starts);
        },
      };
    },
  };
  return [
    annealing,
    {
      ...ladder,
      workerFor: (trials) => ({
        ...ladder.workerFor(trials),
        begin: () => trials.engine.write(0, starts.read()),
      }),
    },
  ];
}
