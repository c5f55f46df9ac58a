// All that analysis reads of a method's config. The types are the methods' own, so a renamed key fails the build.

import type { ChainConfig } from '../methods/chains/config.js';
import type { AnnealingConfig } from '../methods/population-annealing/config.js';
import { largestOf } from '../methods/population-annealing/schedule.js';
import type { Run } from './dataset.js';

/** Other methods use these names in the same sense. */
type Keys = Pick<AnnealingConfig, 'replicas' | 'runs'> &
  Pick<ChainConfig, 'copies' | 'warmup' | 'detail'>;

const keysOf = ({ job }: Run): Partial<Keys> & { name: string } => job.method.config;

const MAY_DIFFER = new Map([
  ['quench', ['replicas', 'least_groups']],
  ['simulated-annealing', ['replicas']],
  ['pseudocritical', ['copies', 'warmup', 'clusters', 'start_beta']],
  ['invaded-cluster', ['copies', 'warmup']],
]);

/** What some methods measure depends on all their keys but these. Undefined for those in equilibrium, where only the temperatures matter. */
export function freeKeysOf({ results }: Run): string[] | undefined {
  return MAY_DIFFER.get(results.method);
}

/** Of an anneal: those of each sample. */
export function populationsOf(run: Run): number {
  return keysOf(run).runs ?? 1;
}

/** Undefined if no `method.detail` would make it keep sums by energy. */
export function detailOf(run: Run): Keys['detail'] | undefined {
  return run.results.observables ? undefined : keysOf(run).detail;
}

/**
 * The weight of a run among others of its sample: its replicas, or its measured sweeps. Weights from
 * the error bars would be correlated with the means, and bias them.
 */
export function effortOf(run: Run): number {
  const { replicas, copies = 1, warmup = 0 } = keysOf(run);
  if (replicas) return largestOf(replicas) * populationsOf(run);
  const { sweeps } = run.results;
  return copies * Math.max(1, sweeps === undefined ? 1 : sweeps - warmup);
}
