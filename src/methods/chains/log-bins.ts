// Logarithmic binning: averages over stretches of time that double, from the very first sweep.

import { powerOfTwo, range } from '../../base/math.js';
import { intervalOf } from './history.js';
import { stepSweeps, type Plan } from './plan.js';
import { LOG_WIDTH, logBinOf, type RecordLayout } from './record.js';

export interface LogBin {
  /** Where its sums are in a record. */
  at: number;
  /** The sweep that it ends at. */
  sweeps: number;
}

/** The log bins that hold measurements after so many steps, as far back as they are kept. */
export function logBinsAfter(steps: number, plan: Plan, { logBins }: RecordLayout): LogBin[] {
  const interval = intervalOf(plan);
  const first = ((plan.warmupSteps % plan.stepsPerMeasurement) + 1) * stepSweeps(plan);
  const lastUpTo = (sweeps: number): number =>
    first + Math.floor((sweeps - first) / interval) * interval;
  const last = lastUpTo(steps * stepSweeps(plan));
  const top = logBinOf(last);
  return range(top + 1)
    .slice(-logBins.blocks)
    .map((level) => ({ level, sweeps: lastUpTo(Math.min(powerOfTwo(level), last)) }))
    .filter(({ level, sweeps }) => sweeps >= first && logBinOf(sweeps) === level)
    .map(({ level, sweeps }) => ({
      at: logBins.at + (level % logBins.blocks) * LOG_WIDTH,
      sweeps,
    }));
}
