// Independent runs of one sample become one estimate: a weighted average, with bootstrap errors.

import { exp, log, maximum, mean, range, square, sum } from '../base/math.js';
import { recordOf } from '../base/records.js';
import { COLDEST_BETA } from '../config/temperatures.js';
import { OVERLAP_OBSERVABLES } from '../methods/overlap-statistics.js';
import { CLEAN_SHARE } from '../methods/population-annealing/subject.js';
import { Stream, streamKey } from '../random/streams.js';
import { Bootstrap } from '../stats/bootstrap.js';
import { variance, type Estimate } from '../stats/estimate.js';
import type { Cells } from '../store/sample-table.js';
import type { Run } from './dataset.js';
import { isAnnealing } from './kinship.js';
import { effortOf } from './method-keys.js';
import { formulaOf } from './ratios.js';

/** A run this far below the best in ln Z counts for nothing, but a redraw of it alone must divide. */
const LEAST_LOG_WEIGHT = -300;

const bootstraps = new Map<string, Bootstrap>();

/** The same for all samples and temperatures, so that a merge always gives the same bytes. */
function bootstrapOf(efforts: number[]): Bootstrap {
  let bootstrap = bootstraps.get(efforts.join());
  if (!bootstrap) {
    const stream = new Stream(streamKey(0, 'bootstrap', efforts.length));
    bootstraps.set(efforts.join(), (bootstrap = new Bootstrap(efforts, () => stream.uniform())));
  }
  return bootstrap;
}

/** Runs that lack a value have no say in it. */
function weightedMean(values: number[], weights: number[], counts?: number[]): number {
  let [total, weight] = [0, 0];
  for (let r = 0; r < values.length; r++) {
    if (Number.isNaN(values[r])) continue;
    const own = weights[r] * (counts ? counts[r] : 1);
    total += own * values[r];
    weight += own;
  }
  return total / weight;
}

/** The error of a weighted mean that the runs' own error bars imply. */
export function propagatedError(estimates: Estimate[], weights: number[]): number {
  const used = weights.map((weight, r) => (Number.isNaN(estimates[r].mean) ? 0 : weight));
  return Math.sqrt(sum(estimates.map(({ error }, r) => square(used[r] * error) || 0))) / sum(used);
}

/** Several runs of one sample, at one temperature. */
export class Joint {
  private readonly efforts: number[];
  /**
   * Of annealing: each run's Z as a share of the greatest, by which it is weighted (Machta 2010).
   * If one run has no Z these are all NaN, and so are the averages: a run is blank where its Z is
   * low, so the others alone would be biased.
   */
  private readonly shares: number[] | undefined;
  private bootstrap: Bootstrap | undefined;
  private readonly logZs: number[];
  private readonly weights: Record<'single' | 'pair', number[]>;

  constructor(
    private readonly runs: Run[],
    private readonly lines: Cells[],
    private readonly wantsErrors: boolean,
  ) {
    this.efforts = runs.map(effortOf);
    this.logZs = isAnnealing(runs[0]) ? lines.map(({ estimates }) => estimates.log_z.mean) : [];
    const top = maximum(this.logZs);
    this.shares = isAnnealing(runs[0])
      ? this.logZs.map((logZ) => exp(Math.max(LEAST_LOG_WEIGHT, logZ - top)))
      : undefined;
    const single = this.efforts.map((effort, r) => effort * (this.shares?.[r] ?? 1));
    // Both replicas of a pair carry the run's Z.
    this.weights = { single, pair: single.map((weight, r) => weight * (this.shares?.[r] ?? 1)) };
  }

  private weightsFor(name: string): number[] {
    if (name === CLEAN_SHARE) return this.efforts;
    const isOfPairs =
      !this.runs[0].results.observables && OVERLAP_OBSERVABLES.some((own) => own === name);
    return this.weights[isOfPairs ? 'pair' : 'single'];
  }

  /** The scatter of a few runs can be small by chance, so their own errors set a floor. */
  private estimate(
    of: (counts?: number[]) => number,
    own: Estimate[],
    weights: number[],
  ): Estimate {
    const value = of();
    if (Number.isNaN(value) || !this.wantsErrors) return { mean: value, error: NaN };
    const error = (this.bootstrap ??= bootstrapOf(this.efforts)).error(of);
    return { mean: value, error: Math.max(error, propagatedError(own, weights)) };
  }

  private estimator(names: string[]): (name: string, counts?: number[]) => number {
    const { spins, observables = [] } = this.runs[0].results;
    // At T = 0 there is no heat, however the runs differ.
    const beta = this.lines[0].numbers.beta < COLDEST_BETA ? this.lines[0].numbers.beta : 0;
    const formula = formulaOf(this.runs[0]);
    const columns = recordOf(names, (name) => ({
      values: this.lines.map(({ estimates }) => estimates[name].mean),
      weights: this.weightsFor(name),
    }));
    return (name, counts) => {
      const plain = (name: string): number =>
        weightedMean(columns[name].values, columns[name].weights, counts);
      /** A variance has the runs' own, and that between their means. */
      const between = (name: string): number => {
        const centre = plain(name);
        const squares = columns[name].values.map((value) => square(value - centre));
        return weightedMean(squares, this.weights.single, counts);
      };
      if (observables.includes(name)) return plain(name);
      if (name === 'specific_heat')
        return plain(name) + square(beta) * spins * between('energy_per_spin');
      if (name === 'susceptibility')
        return plain(name) + beta * spins * between('abs_magnetization');
      if (!this.shares || !/^(log_z|entropy_per_spin|free_energy_per_spin)$/.test(name))
        return formula(name, plain);
      const logZ = maximum(this.logZs) + log(weightedMean(this.shares, this.efforts, counts));
      if (name === 'log_z') return logZ;
      if (name === 'entropy_per_spin') return logZ / spins + beta * plain('energy_per_spin');
      return beta > 0 ? -logZ / (beta * spins) : NaN;
    };
  }

  cells(columns: Record<keyof Cells, string[]>): Cells {
    const { lines } = this;
    const estimator = this.estimator(columns.estimates);
    const numbers = recordOf(columns.numbers, (name) => {
      const values = lines.map((line) => line.numbers[name]);
      const isShared = values.every((value) => value === values[0]);
      return isShared ? values[0] : mean(values.filter(Number.isFinite));
    });
    if (this.shares) numbers.var_beta_f = variance(this.logZs);
    if (this.logZs.some(Number.isNaN)) numbers.effective_population = NaN;
    const estimates = recordOf(columns.estimates, (name) =>
      this.estimate(
        (counts) => estimator(name, counts),
        lines.map((line) => line.estimates[name]),
        this.weightsFor(name),
      ),
    );
    return { numbers, estimates };
  }

  /** P(q), from each run's. Its errors are worked out only if theirs are given. */
  distribution(chances: ArrayLike<number>[], errors?: number[][]): Estimate[] {
    const { pair } = this.weights;
    return range(chances[0].length).map((bin) => {
      const values = chances.map((own) => own[bin]);
      if (!errors) return { mean: weightedMean(values, pair), error: NaN };
      const own = values.map((value, r) => ({ mean: value, error: errors[r][bin] }));
      return this.estimate((counts) => weightedMean(values, pair, counts), own, pair);
    });
  }
}
