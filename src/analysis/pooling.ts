// What runs report only as averages over their samples is joined from those averages.

import { range, square, sum } from '../base/math.js';
import { asDistribution } from '../methods/overlap-statistics.js';
import { coherenceLength } from '../methods/quench/estimates.js';
import { isEstimate, type Estimate } from '../stats/estimate.js';
import type { Distribution, Row, TimeRow } from '../store/results.js';
import type { Run } from './dataset.js';
import { propagatedError } from './join-runs.js';
import { coverageOf } from './kinship.js';
import { effortOf } from './method-keys.js';

export class Pool {
  private readonly isOneSample: boolean;
  private readonly weights: number[];
  /** The number of samples; less if some were run more often than others. */
  private readonly effective: number;

  /** `times` has, for each sample that is averaged over, the number of runs that have it. */
  constructor(runs: readonly Run[], times = [...coverageOf(runs).values()]) {
    this.isOneSample = times.length === 1;
    this.weights = runs.map((run) => (this.isOneSample ? effortOf(run) : run.job.model.samples));
    this.effective = square(sum(times)) / sum(times.map(square));
  }

  /** A run's mean and error give back the scatter of its samples, so slices join exactly. */
  estimate(parts: Estimate[]): Estimate {
    const { weights } = this;
    if (parts.length === 1 && this.isOneSample) return parts[0];
    const mean = sum(parts.map((part, r) => weights[r] * part.mean)) / sum(weights);
    if (this.isOneSample) return { mean, error: propagatedError(parts, weights) };
    const spread = parts.map((part, r) => {
      const within = weights[r] > 1 ? (weights[r] - 1) * square(part.error) : 0;
      return weights[r] * (within + square(part.mean - mean));
    });
    return { mean, error: Math.sqrt(sum(spread) / (sum(weights) - 1) / this.effective) };
  }

  /** Estimates and lists of them are joined; all else is the first run's. */
  record<Fields extends object>(parts: Fields[]): Fields {
    const pooled = Object.entries(parts[0]).map(([name, first]: [string, unknown]) => {
      if (typeof first !== 'object' || !first || !isEstimate(first)) return [name, first];
      const own = parts.map((part) => part[name as keyof Fields]);
      if (!Array.isArray(first.mean)) return [name, this.estimate(own as Estimate[])];
      const binOf = (bin: number): Estimate[] =>
        (own as Distribution[]).map(({ mean, error }) => ({ mean: mean[bin], error: error[bin] }));
      return [name, asDistribution(range(first.mean.length).map((k) => this.estimate(binOf(k))))];
    });
    return Object.fromEntries(pooled) as Fields;
  }

  /** The rows that all runs have, known by the field `key`. */
  rows<Fields extends Partial<Row>>(lists: Fields[][], key: 'beta' | 'sweeps'): Fields[] {
    const byKey = lists.map((rows) => new Map(rows.map((row) => [row[key], row])));
    return lists[0].flatMap((row) => {
      const parts = byKey.map((rows) => rows.get(row[key])).filter((own) => own !== undefined);
      return parts.length === lists.length ? [this.record(parts)] : [];
    });
  }

  /** ξ12 is a ratio, so it follows from the joined C4; only its error is pooled. */
  times(lists: TimeRow[][]): TimeRow[] {
    return this.rows(lists, 'sweeps').map((row) =>
      row.xi_12 && row.c4
        ? { ...row, xi_12: { ...row.xi_12, mean: coherenceLength(row.c4) } }
        : row,
    );
  }
}
