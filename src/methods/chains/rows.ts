// What a report on chains says of any model.

import { mean } from '../../base/math.js';
import { temperatureOf } from '../../config/temperatures.js';
import type { Divisible } from '../../stats/divisible.js';
import type { Estimate } from '../../stats/estimate.js';
import type { Row, SampleResult } from '../../store/results.js';
import { roundTrips, swapRate, watchedIn, type History, type Rung } from './history.js';
import type { Plan } from './plan.js';
import { HEAD } from './record.js';

export type Diagnostics = Record<string, number>;

export function diagnosticsOf(rung: Rung, plan: Plan): Diagnostics {
  const diagnostics: Diagnostics = {};
  watchedIn(plan).forEach(({ time }, k) => (diagnostics[time] = rung.times[k]));
  if (!plan.exchanges) return diagnostics;
  const [hot, cold] = [rung.record[HEAD.from_hot], rung.record[HEAD.from_cold]];
  diagnostics.swap_rate = swapRate(rung);
  diagnostics.from_cold = cold / (hot + cold);
  return diagnostics;
}

type Finite = [name: string, values: number[]][];

/** Each diagnostic's mean over the samples that have it. */
export class MeanDiagnostics implements Divisible<Finite> {
  private readonly finite = new Map<string, number[]>();

  private valuesOf(name: string): number[] {
    let values = this.finite.get(name);
    if (!values) this.finite.set(name, (values = []));
    return values;
  }

  add(diagnostics: Diagnostics): void {
    for (const name in diagnostics) {
      const values = this.valuesOf(name);
      if (Number.isFinite(diagnostics[name])) values.push(diagnostics[name]);
    }
  }

  part(): Finite {
    return [...this.finite];
  }

  join(part: Finite): void {
    for (const [name, more] of part) {
      const values = this.valuesOf(name);
      for (const value of more) values.push(value);
    }
  }

  means(): Diagnostics {
    return Object.fromEntries([...this.finite].map(([name, values]) => [name, mean(values)]));
  }
}

export function rowOf(
  beta: number,
  estimates: Record<string, Estimate>,
  diagnostics: Diagnostics,
): Row {
  return { beta, temperature: temperatureOf(beta), ...estimates, diagnostics };
}

export function sampleRowOf(
  sample: number,
  beta: number,
  estimates: Record<string, Estimate>,
  diagnostics: Diagnostics,
): Row {
  return { sample, beta, temperature: temperatureOf(beta), ...estimates, diagnostics };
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
