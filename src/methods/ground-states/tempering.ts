// The three variants of Romá et al. (2009). A step is some sweeps of a whole ladder, and its swaps.

import { counting } from '../../base/arrays.js';
import { exp } from '../../base/math.js';
import { NO_GUESTS } from '../../engine/engine.js';
import type { Stream } from '../../random/streams.js';
import { descentOf } from './annealing.js';
import type { Phase } from './phase.js';
import type { Plan } from './plan.js';

/** The paper tries a swap after every flip. Here all pairs are tried so many times after the sweeps. */
const SWAP_ROUNDS = 2;

/** `parents` says whose configuration each slot of the ladder at `first` has by now. */
function trySwap(
  betas: number[],
  energies: Float64Array,
  parents: Uint32Array,
  first: number,
  rung: number,
  stream: Stream,
): void {
  const hot = parents[first + rung];
  const cold = parents[first + rung + 1];
  const gain = (betas[rung + 1] - betas[rung]) * (energies[cold] - energies[hot]);
  if (gain < 0 && stream.uniform() >= exp(gain)) return;
  parents[first + rung] = cold;
  parents[first + rung + 1] = hot;
}

export function tempering(plan: Plan, swaps: 'one pair' | 'many pairs'): Phase {
  const { betas, sweeps, checkEvery } = plan;
  const pairs = betas.length - 1;
  return {
    steps: Math.ceil(sweeps / checkEvery),
    width: betas.length,
    onLadder: true,
    sweeps,
    workerFor: (trials) => ({
      async step(step, time) {
        const { engine } = trials;
        await trials.sweep(time, betas, Math.min(checkEvery, sweeps - step * checkEvery));
        const parents = counting(0, engine.energies.length);
        for (let trial = 0; trial < trials.count; trial++) {
          const stream = trials.streamOf(trial, time);
          const first = trial * betas.length;
          if (swaps === 'one pair') {
            trySwap(
              betas,
              engine.energies,
              parents,
              first,
              Math.floor(pairs * stream.uniform()),
              stream,
            );
            continue;
          }
          for (let half = 0; half < 2 * SWAP_ROUNDS; half++) {
            for (let rung = half % 2; rung < pairs; rung += 2)
              trySwap(betas, engine.energies, parents, first, rung, stream);
          }
        }
        engine.shuffle(trials.segments, parents, NO_GUESTS);
      },
    }),
  };
}

/** Variant A: one slot is annealed, and leaves its state behind on each rung as the ladder's start. */
export function chainedAnnealing(plan: Plan): Phase[] {
  const { betas } = plan;
  const descent = descentOf(plan);
  const ladder = tempering(plan, 'many pairs');
  let starts: Uint32Array;
  const annealing: Phase = {
    steps: descent.steps,
    width: 1,
    onLadder: false,
    sweeps: plan.sweeps * betas.length,
    workerFor(trials) {
      const { rowWords } = trials.engine;
      starts = trials.keep('starts', Uint32Array, betas.length * rowWords);
      return {
        async step(step, time) {
          const { rung, sweeps, isLast } = descent.at(step);
          await trials.sweep(time, [betas[rung]], sweeps);
          if (!isLast) return;
          const rows = trials.engine.read(counting(0, trials.count));
          for (let trial = 0; trial < trials.count; trial++)
            starts.set(
              rows.subarray(trial * rowWords, (trial + 1) * rowWords),
              (trial * betas.length + rung) * rowWords,
            );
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
        begin: () => trials.engine.write(0, starts),
      }),
    },
  ];
}
