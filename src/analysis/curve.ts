// Observables against β, with all that is known of how their errors are correlated.

import { mean, range, square, sum } from '../base/math.js';
import { recordOf } from '../base/records.js';
import { normal } from '../random/distributions.js';
import type { Stream } from '../random/streams.js';
import { REDRAWS } from '../stats/bootstrap.js';
import { interpolate } from '../stats/interpolation.js';
import type { CurveRow } from './findings.js';
import type { Formula } from './ratios.js';

/** One observable at each β; NaN where it is not known. */
export interface Trace {
  values: number[];
  /** Independent ways in which the whole trace may be off, each by one standard deviation. */
  deviations: number[][];
}

export interface Curve {
  betas: number[];
  traces: Record<string, Trace | undefined>;
}

export function errorsOf({ values, deviations }: Trace): number[] {
  return values.map((_, k) =>
    deviations.length > 0 ? Math.sqrt(sum(deviations.map((own) => square(own[k])))) : NaN,
  );
}

/** Means of the observables called `names`, at each β. */
export type Means = (row: number, name: string) => number;

/** From the means of all the data, and those with each block or sample left out in turn. */
export function jackknifeCurve(
  betas: number[],
  names: readonly string[],
  [whole, ...withoutEach]: Means[],
  formula: Formula,
): Curve {
  const scale = Math.sqrt(1 - 1 / withoutEach.length);
  const traces = recordOf(names, (name): Trace => {
    const [values, ...others] = [whole, ...withoutEach].map((means) =>
      betas.map((_, row) => formula(name, (moment) => means(row, moment))),
    );
    if (others.length < 2) return { values, deviations: [] };
    const centres = betas.map((_, row) => mean(others.map((own) => own[row])));
    return {
      values,
      deviations: others.map((own) => own.map((value, row) => scale * (value - centres[row]))),
    };
  });
  return { betas, traces };
}

export function mapped(curve: Curve, betas: number[], map: (values: number[]) => number[]): Curve {
  const traces = Object.entries(curve.traces).map(([name, trace]) => [
    name,
    trace && { values: map(trace.values), deviations: trace.deviations.map(map) },
  ]);
  return { betas, traces: Object.fromEntries(traces) as Curve['traces'] };
}

/** At a β that the curve has, this is its own value. */
export function interpolated(curve: Curve, betas: number[]): Curve {
  return mapped(curve, betas, (values) =>
    betas.map((beta) => interpolate(curve.betas, values, beta)),
  );
}

/** Observables that are known nowhere are left out. */
export function rowsOf({ betas, traces }: Curve): CurveRow[] {
  // 1/(1/T) is not always T.
  const rows = betas.map((beta): CurveRow => ({
    beta,
    temperature: Number((1 / beta).toPrecision(15)),
  }));
  for (const [name, trace] of Object.entries(traces)) {
    if (!trace?.values.some(Number.isFinite)) continue;
    errorsOf(trace).forEach((error, k) => {
      const value = trace.values[k];
      rows[k][name] = { mean: value, error: Number.isFinite(value) ? error : NaN };
    });
  }
  return rows;
}

/** Traces that other data might as well have given: a bootstrap with normal multipliers. */
export function redrawn({ values, deviations }: Trace, stream: Stream): number[][] {
  return range(REDRAWS).map(() => {
    const drawn = values.slice();
    for (const deviation of deviations) {
      const size = normal(stream);
      for (let k = 0; k < drawn.length; k++) drawn[k] += size * deviation[k];
    }
    return drawn;
  });
}
