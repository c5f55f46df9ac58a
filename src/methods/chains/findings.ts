import { decode } from '../../base/codec.js';
import { range } from '../../base/math.js';
import { PARCEL_BYTES } from '../../cluster/collectives.js';
import type { Findings, Tables } from '../../store/results.js';
import type { AnyModel } from '../method.js';
import type { Ladders } from './ladders.js';
import { addSamples, reportFor, type ReportRequest } from './reporting.js';

/** Joins the ranks' parts in order. The coordinator itself reads the samples that are split, and the last one. */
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
    const parcels: Uint8Array[] = [];
    for (let at = 0; at < parts[k].bytes; at += PARCEL_BYTES)
      parcels.push(...(await ranks.each('sums', () => undefined, [rank])));
    report.sums.join(decode(Buffer.concat(parcels)));
    next = stretches[rank].to;
  }
  await addOwn(next, plan.samples);
  return report.findings();
}
