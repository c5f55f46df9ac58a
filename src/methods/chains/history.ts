// One sample's records, read as time series.

import { maximum, range, square } from '../../base/math.js';
import { autocorrelationTime, blockLength, blocksOf } from '../../stats/binning.js';
import type { Estimate } from '../../stats/estimate.js';
import { Jackknife } from '../../stats/jackknife.js';
import { stepSweeps, type Plan } from './plan.js';
import { HEAD, measuredColumns, SUM, type RecordLayout } from './record.js';

/** Blocks are merged until they are this many autocorrelation times long, or this few. */
const TIMES_PER_BLOCK = 10;
const LEAST_BLOCKS = 8;

export interface Rung {
  beta: number;
  record: Float64Array;
  blocks: number[][];
  jackknife: Jackknife;
  /** Autocorrelation times in sweeps, of the quantities that the blocks were made for. */
  times: number[];
}

/** Blocks of time, the same at all temperatures, since swaps tie their series together. */
export interface Blocking {
  rungs: Rung[];
  /** The stored blocks in each of these. */
  merge: number;
  /** The longest of the rungs' times; 0 if nothing ever changed. */
  slowest: number;
}

/** Its own blocks suit all that is `watchedIn` its plan. The signs of m and q can be far slower, and have others. */
export interface History extends Blocking {
  signed: Blocking;
  measurements: number;
  /** The sweeps that they span. */
  sweeps: number;
}

/** Sweeps from one measurement to the next. */
export function intervalOf(plan: Plan): number {
  return plan.stepsPerMeasurement * stepSweeps(plan);
}

/** The columns of a quantity and of its square, and how many independent values a measurement averages. */
type Quantity = [first: number, second: number, independent: number];

/** What the length of the blocks, and the signs of equilibrium, are judged by. */
export function watchedIn({
  copies,
  measured,
}: Plan): { name: string; quantity: Quantity; split?: number }[] {
  const ofModel = measured?.map((name, k) => {
    const { sum, squares, split } = measuredColumns(k);
    return { name, quantity: [sum, squares, copies] as Quantity, split };
  });
  return [
    { name: 'energy', quantity: [SUM.e, SUM.e2, copies], split: SUM.split },
    ...(ofModel ?? [{ name: 'q2', quantity: [SUM.q2, SUM.q4, Math.floor(copies / 2)] }]),
  ];
}

function readRung(
  record: Float64Array,
  plan: Plan,
  layout: RecordLayout,
  merge: number,
  quantities: Quantity[],
): Rung {
  const count = record[HEAD.measurements];
  const blocks = blocksOf(record, layout.series, count, merge);
  const jackknife = new Jackknife(blocks);
  const times = quantities.map(([first, second, independent]) => {
    const { mean, error } = jackknife.estimate((s) => s[first] / s[SUM.count]);
    const variance = jackknife.total[second] / count - square(mean);
    const varies = variance > 1e-12 * square(mean);
    return varies
      ? intervalOf(plan) * autocorrelationTime(error, variance / independent, count)
      : NaN;
  });
  return { beta: record[HEAD.beta], record, blocks, jackknife, times };
}

function blockingFor(
  records: Float64Array,
  plan: Plan,
  layout: RecordLayout,
  least: number,
  quantities: Quantity[],
): Blocking {
  const storedSweeps =
    blockLength(layout.series.blocks, records[HEAD.measurements]) * intervalOf(plan);
  for (let merge = least; ; merge *= 2) {
    const rungs = range(plan.ladder.betas.length).map((rung) =>
      readRung(
        records.subarray(rung * layout.width, (rung + 1) * layout.width),
        plan,
        layout,
        merge,
        quantities,
      ),
    );
    const slowest = maximum(rungs.flatMap(({ times }) => times.map((time) => time || 0)));
    const longEnough = merge * storedSweeps >= TIMES_PER_BLOCK * slowest;
    if (longEnough || rungs[0].blocks.length < 2 * LEAST_BLOCKS) return { rungs, merge, slowest };
  }
}

export function historyOf(records: Float64Array, plan: Plan, layout: RecordLayout): History {
  const [copies, pairs] = [plan.copies, Math.floor(plan.copies / 2)];
  const watched = watchedIn(plan).map(({ quantity }) => quantity);
  const even = blockingFor(records, plan, layout, 1, watched);
  const signed = blockingFor(records, plan, layout, even.merge, [
    [SUM.m, SUM.m2, copies],
    [SUM.q, SUM.q2, pairs],
  ]);
  const measurements = records[HEAD.measurements];
  return { ...even, signed, measurements, sweeps: measurements * intervalOf(plan) };
}

export function swapRate({ record }: Rung): number {
  return record[HEAD.swaps_taken] / record[HEAD.swaps_tried];
}

export function roundTrips({ rungs }: History): number {
  return rungs[0].record[HEAD.round_trips];
}

export function meanOf({ jackknife }: Rung, column: number): Estimate {
  return jackknife.estimate((sums) => sums[column] / sums[SUM.count]);
}
