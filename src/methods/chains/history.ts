// One sample's records, read as time series.

import { square } from '../../base/math.js';
import { remembered } from '../../base/records.js';
import { autocorrelationTime, blockLength, blocksOf, type Series } from '../../stats/binning.js';
import type { Estimate } from '../../stats/estimate.js';
import { Jackknife } from '../../stats/jackknife.js';
import { zeros } from '../../stats/zeros.js';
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

/** `time` is the name of its autocorrelation time. */
interface Watched {
  time: string;
  quantity: Quantity;
  split?: number;
}

/** What the length of the blocks, and the signs of equilibrium, are judged by. */
export const watchedIn = remembered(({ copies, measured }: Plan): Watched[] => {
  const ofModel = measured?.map((name, k): Watched => {
    const { sum, squares, split } = measuredColumns(k);
    return { time: `tau_${name}`, quantity: [sum, squares, copies], split };
  });
  return [
    { time: 'tau_energy', quantity: [SUM.e, SUM.e2, copies], split: SUM.split },
    ...(ofModel ?? [{ time: 'tau_q2', quantity: [SUM.q2, SUM.q4, Math.floor(copies / 2)] }]),
  ];
});

type Blocks = Pick<Rung, 'record' | 'blocks' | 'jackknife'>;

function blocksIn(record: Float64Array, series: Series, merge: number): Blocks {
  const blocks = blocksOf(record, series, record[HEAD.measurements], merge);
  return { record, blocks, jackknife: new Jackknife(blocks) };
}

function readRung(
  { record, blocks, jackknife }: Blocks,
  interval: number,
  quantities: Quantity[],
): Rung {
  const count = record[HEAD.measurements];
  const times = zeros(quantities.length);
  quantities.forEach((quantity, k) => {
    const { mean, error } = jackknife.ratio(quantity[0], SUM.count);
    const variance = jackknife.total[quantity[1]] / count - square(mean);
    const varies = variance > 1e-12 * square(mean);
    times[k] = varies ? interval * autocorrelationTime(error, variance / quantity[2], count) : NaN;
  });
  return { beta: record[HEAD.beta], record, blocks, jackknife, times };
}

/** Starts from each rung's blocks, which have `merge` stored ones each, and merges more if it must. */
function blockingFor(
  all: Blocks[],
  merge: number,
  series: Series,
  interval: number,
  quantities: Quantity[],
): Blocking {
  const rungs = all.map((blocks) => readRung(blocks, interval, quantities));
  let slowest = 0;
  for (const { times } of rungs) for (const time of times) if (time > slowest) slowest = time;
  const storedSweeps = blockLength(series.blocks, all[0].record[HEAD.measurements]) * interval;
  const longEnough = merge * storedSweeps >= TIMES_PER_BLOCK * slowest;
  if (longEnough || rungs[0].blocks.length < 2 * LEAST_BLOCKS) return { rungs, merge, slowest };
  const longer = all.map(({ record }) => blocksIn(record, series, 2 * merge));
  return blockingFor(longer, 2 * merge, series, interval, quantities);
}

export function historyOf(records: Float64Array, plan: Plan, layout: RecordLayout): History {
  const { series, width } = layout;
  const interval = intervalOf(plan);
  const stored = plan.ladder.betas.map((_, rung) =>
    blocksIn(records.subarray(rung * width, (rung + 1) * width), series, 1),
  );
  const watched = watchedIn(plan).map(({ quantity }) => quantity);
  const { rungs, merge, slowest } = blockingFor(stored, 1, series, interval, watched);
  const signed = blockingFor(rungs, merge, series, interval, [
    [SUM.m, SUM.m2, plan.copies],
    [SUM.q, SUM.q2, Math.floor(plan.copies / 2)],
  ]);
  const measurements = records[HEAD.measurements];
  return { rungs, merge, slowest, signed, measurements, sweeps: measurements * interval };
}

export function swapRate({ record }: Rung): number {
  return record[HEAD.swaps_taken] / record[HEAD.swaps_tried];
}

export function roundTrips({ rungs }: History): number {
  return rungs[0].record[HEAD.round_trips];
}

export function meanOf({ jackknife }: Rung, column: number): Estimate {
  return jackknife.ratio(column, SUM.count);
}
