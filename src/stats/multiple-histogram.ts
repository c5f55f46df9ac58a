// Ferrenberg and Swendsen's method. With one temperature it is the single-histogram method.

import { exp, log, maximum, range, square, sum } from '../base/math.js';
import { gathered, type Point } from './histogram.js';
import { solveSymmetric } from './least-squares.js';

/** All that was measured at one temperature. */
export interface Rung {
  beta: number;
  count: number;
  points: Point[];
}

export interface Reweighted {
  /** Above that of the first rung. */
  logZ: number;
  energy: number;
  variance: number;
  values: number[];
  /** (Σw)²/Σw²: the number of measurements that the averages rest on. */
  effective: number;
}

/** A term this far below the largest, in its logarithm, is left out. */
const NEGLIGIBLE = -28;
const MOST_STEPS = 100;
/** After a step this short, the error left is of the order of its square. */
const LAST_STEP = 1e-3;

/** ln ⟨e^(−step E)⟩. */
function logMeanWeight({ points, count }: Rung, step: number): number {
  const top = maximum(points.map(({ energy }) => -step * energy));
  return top + log(sum(points.map((p) => p.count * exp(-step * p.energy - top))) / count);
}

/** From the weights half-way between two rungs: ln Z′/Z, and how many measurements they share in effect. */
export function bridge(hot: Rung, cold: Rung): { logRatio: number; shared: number } {
  const half = (cold.beta - hot.beta) / 2;
  const [forth, back] = [logMeanWeight(hot, half), logMeanWeight(cold, -half)];
  return { logRatio: forth - back, shared: Math.min(hot.count, cold.count) * exp(forth + back) };
}

/** Rungs by rising β, each of which overlaps the next. */
export class MultipleHistogram {
  /** ln Z of each rung, above that of the first. */
  readonly logZs: number[] = [0];
  private readonly levels: Point[];
  private readonly logCounts: number[];
  /** ln g of each level. */
  private readonly logStates: number[];

  /** The solution of much the same data, if there is one, saves most of the steps. */
  constructor(
    readonly rungs: Rung[],
    near?: MultipleHistogram,
  ) {
    this.levels = gathered(rungs.flatMap(({ points }) => points));
    this.logCounts = rungs.map(({ count }) => log(count));
    const known = near?.rungs.length === rungs.length ? near.logZs : undefined;
    for (let k = 1; k < rungs.length; k++)
      this.logZs.push(known?.[k] ?? this.logZs[k - 1] + bridge(rungs[k - 1], rungs[k]).logRatio);
    // Plain iteration takes thousands of passes on a long ladder; Newton's method takes three.
    for (let step = 0; step < MOST_STEPS && this.improve() > LAST_STEP; step++);
    this.logStates = this.levels.map(({ count, energy }) => {
      const { top, terms } = this.termsAt(energy);
      return log(count / sum(terms)) - top;
    });
  }

  /** For each rung, the measurements that it should have made of one state, as shares of e^top. */
  termsAt(energy: number): { top: number; terms: number[] } {
    const logs = this.rungs.map(({ beta }, k) => this.logCounts[k] - beta * energy - this.logZs[k]);
    const top = maximum(logs);
    return { top, terms: logs.map((value) => (value - top > NEGLIGIBLE ? exp(value - top) : 0)) };
  }

  /** One step towards the Z at which each rung's expected count is its own. Returns its length. */
  private improve(): number {
    const { rungs, logZs } = this;
    const excess = rungs.map(({ count }) => -count);
    const curvature = rungs.map(() => new Float64Array(rungs.length));
    for (const { count, energy } of this.levels) {
      const { terms } = this.termsAt(energy);
      const total = sum(terms);
      const first = terms.findIndex((term) => term > 0);
      for (let i = first; i < terms.length; i++) {
        if (terms[i] === 0) continue;
        const expected = (count * terms[i]) / total;
        excess[i] += expected;
        const [row, share] = [curvature[i], expected / total];
        row[i] += expected;
        for (let j = first; j <= i; j++) row[j] -= share * terms[j];
      }
    }
    const moves = solveSymmetric(
      curvature.slice(1).map((row) => row.subarray(1)),
      excess.slice(1),
    );
    const longest = maximum(moves.map(Math.abs));
    for (const k of range(moves.length)) logZs[k + 1] += moves[k] / Math.max(1, longest);
    return longest;
  }

  at(beta: number): Reweighted {
    const { levels, logStates } = this;
    let peak = 0;
    const logWeight = (k: number): number => logStates[k] - beta * levels[k].energy;
    for (let k = 1; k < levels.length; k++) if (logWeight(k) > logWeight(peak)) peak = k;
    const [top, origin] = [logWeight(peak), levels[peak].energy];
    let [total, squares, first, second] = [0, 0, 0, 0];
    const sums = levels[0].values.map(() => 0);
    for (let k = 0; k < levels.length; k++) {
      if (logWeight(k) - top < NEGLIGIBLE) continue;
      const { count, energy, values } = levels[k];
      const weight = exp(logWeight(k) - top);
      total += weight;
      squares += square(weight) / count;
      first += weight * (energy - origin);
      second += weight * square(energy - origin);
      for (let j = 0; j < sums.length; j++) sums[j] += weight * values[j];
    }
    return {
      logZ: top + log(total),
      energy: origin + first / total,
      variance: second / total - square(first / total),
      values: sums.map((value) => value / total),
      effective: square(total) / squares,
    };
  }
}
