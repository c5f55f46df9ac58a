// How the work of a report is shared: each rank reads the samples that it holds whole.

import { breathe } from '../../base/process.js';
import { CustomModel } from '../../custom/model.js';
import type { Divisible } from '../../stats/divisible.js';
import type { Findings } from '../../store/results.js';
import type { TableWriter } from '../../store/tables.js';
import type { AnyModel } from '../method.js';
import type { Cells } from './cells.js';
import { CustomReport } from './custom-report.js';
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

/** Asks a rank to write the part `name`, on the plan's samples from `from` to `to`. */
export type ReportRequest = Record<'from' | 'to' | 'steps', number> & { name: string };
