// How the work of a report is shared: each rank reads the samples that it holds whole.

import { range } from '../../base/math.js';
import { breathe } from '../../base/process.js';
import { CustomModel } from '../../custom/model.js';
import type { Divisible } from '../../stats/divisible.js';
import type { Findings } from '../../store/results.js';
import type { Tables, TableWriter } from '../../store/tables.js';
import type { AnyModel } from '../method.js';
import type { Cells } from './cells.js';
import { CustomReport } from './custom-report.js';
import type { Ladders } from './ladders.js';
import type { Plan } from './plan.js';
import type { RecordLayout } from './record.js';
import { SpinReport } from './report.js';

/** It goes through the samples' records once, writing each one's tables and summing the averages. */
export interface Report {
  readonly layout: RecordLayout;
  readonly sums: Divisible;
  /** `place` is the sample's number in the plan. */
  add(place: number, cells: Cells, tables: TableWriter): Promise<void>;
  /** The last sample must have been added here, and not joined. */
  findings(): Findings;
}

/** A report on the chains after so many steps, which starts at the plan's sample number `first`. */
export function reportFor(plan: Plan, steps: number, model: AnyModel, first: number): Report {
  return model instanceof CustomModel
    ? new CustomReport(plan, steps, model, first)
    : new SpinReport(plan, steps, model, first);
}

export async function addSamples(
  report: Report,
  first: number,
  samples: Iterable<Cells> | AsyncIterable<Cells>,
  tables: TableWriter,
): Promise<void> {
  let place = first;
  for await (const cells of samples) {
    await report.add(place++, cells, tables);
    await breathe();
  }
}

/** The coordinator reads the samples that are split between ranks, and the last one. */
export async function reportOn(
  ladders: Ladders,
  steps: number,
  model: AnyModel,
  tables: Tables,
): Promise<Findings> {
  const { plan, placement, ranks } = ladders;
  const stretches = range(ranks.size).map((rank) => ({
    from: Math.ceil(placement.firstOf(rank) / placement.rungs),
    to: Math.min(Math.floor(placement.firstOf(rank + 1) / placement.rungs), plan.samples - 1),
  }));
  const writers = range(ranks.size).filter((rank) => stretches[rank].from < stretches[rank].to);
  const request = (rank: number): ReportRequest => ({
    ...stretches[rank],
    steps,
    name: tables.namePart(),
  });
  const parts = writers.length > 0 ? await ranks.each('report', request, writers) : [];

  const report = reportFor(plan, steps, model, 0);
  const addOwn = (from: number, to: number): Promise<void> =>
    addSamples(report, from, ladders.samples(report.layout, from, to), tables);
  let next = 0;
  for (const [k, rank] of writers.entries()) {
    await addOwn(next, stretches[rank].from);
    await tables.join(parts[k].written);
    report.sums.join(parts[k].sums);
    next = stretches[rank].to;
  }
  await addOwn(next, plan.samples);
  return report.findings();
}

/** Asks a rank to write the part `name`, on the plan's samples from `from` to `to`. */
export type ReportRequest = Record<'from' | 'to' | 'steps', number> & { name: string };
