// What a report on chains says of any model.

import { temperatureOf } from '../../config/temperatures.js';
import type { Estimate } from '../../stats/estimate.js';
import type { Row, SampleResult } from '../../store/results.js';
import { roundTrips, swapRate, watchedIn, type History, type Rung } from './history.js';
import type { Plan } from './plan.js';
import { HEAD } from './record.js';

export type Diagnostics = Record<string, number>;

export function diagnosticsOf(rung: Rung, plan: Plan): Diagnostics {
  const times = Object.fromEntries(
    watchedIn(plan).map(({ name }, k) => [`tau_${name}`, rung.times[k]]),
  );
  if (!plan.exchanges) return times;
  const [hot, cold] = [rung.record[HEAD.from_hot], rung.record[HEAD.from_cold]];
  return { ...times, swap_rate: swapRate(rung), from_cold: cold / (hot + cold) };
}

/** Each diagnostic's mean over the samples that have it. */
export class MeanDiagnostics {
  private readonly sums = new Map<string, number[]>();

  add(diagnostics: Diagnostics): void {
    for (const [name, value] of Object.entries(diagnostics)) {
      const [total, count] = this.sums.get(name) ?? [0, 0];
      this.sums.set(name, Number.isFinite(value) ? [total + value, count + 1] : [total, count]);
    }
  }

  means(): Diagnostics {
    return Object.fromEntries(
      [...this.sums].map(([name, [total, count]]) => [name, total / count]),
    );
  }
}

export function rowOf(
  beta: number,
  estimates: Record<string, Estimate>,
  diagnostics: Diagnostics,
): Row {
  return { beta, temperature: temperatureOf(beta), ...estimates, diagnostics };
}

/** ln Z itself, if it is known at the hottest rung. */
export function anchored({ mean, error }: Estimate, hottest?: number): Record<string, Estimate> {
  return hottest === undefined ? {} : { log_z: { mean: mean + hottest, error } };
}

export function tripsOf(history: History, plan: Plan): Partial<SampleResult> {
  if (!plan.exchanges) return {};
  const trips = roundTrips(history);
  return {
    round_trips: trips,
    round_trip_sweeps: (history.sweeps * history.rungs.length * plan.copies) / trips,
  };
}
