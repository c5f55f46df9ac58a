// Measures of how well a run has mixed, which the verdict quotes and the figures show.

import { populationsOf } from '../analysis/method-keys.js';
import { sum } from '../base/math.js';
import type { Row } from '../store/results.js';
import { valueAt } from './rows.js';
import type { Subject } from './subject.js';

/** Below this, a pair of temperatures holds a ladder up. */
export const LEAST_SWAP_RATE = 0.1;

/** R/ρ_t over all of a sample's runs: the founders that its replicas descend from, in effect. */
export function effectiveFamilies(row: Row, { runs, analysis }: Subject): number {
  const populations = runs.map((run) => run.job.model.samples * populationsOf(run));
  return (
    ((sum(populations) / analysis.samples) * valueAt(row, 'population')) / valueAt(row, 'rho_t')
  );
}

/** For each sample, the round trips that a configuration has made on average since the warm-up. */
export function tripsEach({
  runs,
  results: { samples, temperatures, sweeps = NaN },
}: Subject): number[] {
  const measured = sweeps - valueAt(runs[0].job.method.config, 'warmup');
  // One temperature is no ladder, unless the walk is over energies.
  if (temperatures.length === 1 && 'exchange_every' in runs[0].job.method.config) return [];
  return samples.flatMap(({ round_trips: trips, round_trip_sweeps: length = NaN }) =>
    trips === undefined ? [] : trips > 0 ? measured / length : 0,
  );
}
