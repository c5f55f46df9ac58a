import { concatenate } from '../../base/arrays.js';
import { PARCEL_BYTES } from '../../cluster/collectives.js';
import { laggedWidth } from './autocorrelation.js';
import type { Lows } from './lowest.js';
import type { Plan } from './plan.js';
import type { RecordLayout } from './record.js';

/** The records and best states of some consecutive cells. */
export interface Cells extends Lows {
  records: Float64Array;
  tallies: Float64Array;
  lagged: Float64Array;
}

const SUMS = ['records', 'tallies', 'lagged', 'marks'] as const;

/** The cells of the samples from `from` to `to`, a few samples at a time, since they may not all fit. */
export function* batchesOf(
  plan: Plan,
  { width }: RecordLayout,
  from: number,
  to: number,
): Generator<Record<'from' | 'to', number>> {
  const rungs = plan.ladder.betas.length;
  const batch = Math.ceil(PARCEL_BYTES / (8 * (width + laggedWidth(plan)) * rungs));
  for (let first = from; first < to; first += batch)
    yield { from: first * rungs, to: Math.min(to, first + batch) * rungs };
}

export function joined(parts: Cells[]): Cells {
  const [records, tallies, lagged, marks] = SUMS.map((name) =>
    concatenate(
      Float64Array,
      parts.map((part) => part[name]),
    ),
  );
  const rows = concatenate(
    Uint32Array,
    parts.map((part) => part.rows),
  );
  return { records, tallies, lagged, marks, rows };
}

/** Cuts the cells of some whole samples into those of each. */
export function* bySample(all: Cells, plan: Plan): Generator<Cells> {
  const count = all.marks.length / (2 * plan.ladder.betas.length);
  for (let k = 0; k < count; k++) {
    const share = <Values extends Float64Array | Uint32Array>(values: Values): Values =>
      values.subarray((k * values.length) / count, ((k + 1) * values.length) / count) as Values;
    yield {
      records: share(all.records),
      tallies: share(all.tallies),
      lagged: share(all.lagged),
      marks: share(all.marks),
      rows: share(all.rows),
    };
  }
}
