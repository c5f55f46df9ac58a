import { encode } from '../../base/codec.js';
import { clamp } from '../../base/math.js';
import { PARCEL_BYTES, type Peers } from '../../cluster/collectives.js';
import type { SlotEngine } from '../../engine/engine.js';
import type { Shard } from '../../store/parts.js';
import type { PartWriter, WrittenPart } from '../../store/tables.js';
import type { AnyModel, RankHalf } from '../method.js';
import { PlacedRank } from '../placed-rank.js';
import { batchesOf, bySample, type Cells } from './cells.js';
import { Chains } from './chains.js';
import type { Observer } from './observer.js';
import { Placement, type Plan } from './plan.js';
import type { RecordLayout } from './record.js';
import { addSamples, reportFor, type ReportRequest } from './reporting.js';
import { Share } from './share.js';

/** A rank's half of parallel tempering and of canonical chains. */
export class ChainRank extends PlacedRank<Chains> implements RankHalf {
  /** The last report's part of the averages, until the coordinator has fetched it. */
  private unsent: Uint8Array = new Uint8Array(0);

  constructor(
    private readonly engine: SlotEngine,
    private readonly model: AnyModel,
    private readonly observe: (share: Share) => Observer,
    private readonly peers: Peers,
    private readonly writePart: PartWriter,
  ) {
    super();
  }

  place({ plan, wholeLadders }: { plan: Plan; wholeLadders: boolean }): Promise<void> {
    const { engine, peers } = this;
    const share = new Share(
      plan,
      new Placement(plan, peers.size, wholeLadders),
      peers.rank,
      engine,
    );
    this.held = new Chains(share, this.observe(share), peers);
    return engine.compute.wait();
  }

  async randomise(): Promise<void> {
    const { engine } = this;
    await engine.randomise();
    if (this.held.share.plan.start !== 'up') return;
    const row = new Uint32Array(engine.rowWords);
    for (let slot = 0; slot < engine.slots; slot++) engine.write(slot, row);
    await engine.compute.wait();
  }

  /** Whole steps, on a rank that needs no one else to decide its swaps. */
  async advance({ from, to }: { from: number; to: number }): Promise<void> {
    const chains = this.held;
    const { plan, cells } = chains.share;
    for (let step = from; step < to && cells > 0; step++) {
      await chains.sweepAndMeasure(step);
      if (plan.exchanges) chains.exchange.swapWithin(step);
    }
    await this.engine.compute.wait();
  }

  /** Ends the step before with the coordinator's swaps, if any, and takes this one up to its own. */
  async step({ step, swaps }: { step: number; swaps?: Int8Array }): Promise<Float64Array> {
    const { engine, held: chains } = this;
    if (swaps) await chains.exchange.swapAcross(step - 1, swaps);
    await chains.sweepAndMeasure(step);
    const energies = engine.measured.energies.fetch();
    await engine.compute.wait();
    return energies;
  }

  async swap({ step, swaps }: { step: number; swaps: Int8Array }): Promise<void> {
    await this.held.exchange.swapAcross(step, swaps);
    await this.engine.compute.wait();
  }

  /** Those of the job's cells from `from` to `to` that are here. */
  cells({ from, to }: { from: number; to: number }): Cells {
    const { first, cells } = this.held.share;
    const [start, end] = [from, to].map((cell) => clamp(cell - first, 0, cells));
    return this.held.read(start, end - start);
  }

  /** Writes the tables of some samples that are wholly here, and keeps their part of the averages. */
  async report({
    from,
    to,
    steps,
    name,
  }: ReportRequest): Promise<{ written: WrittenPart; bytes: number }> {
    const report = reportFor(this.held.share.plan, steps, this.model, from);
    const written = await this.writePart(name, (tables) =>
      addSamples(report, from, this.samples(report.layout, from, to), tables),
    );
    this.unsent = encode(report.sums.part());
    return { written, bytes: this.unsent.length };
  }

  /** The next parcel of that part. */
  sums(): Uint8Array {
    const parcel = this.unsent.subarray(0, PARCEL_BYTES);
    const rest = this.unsent.subarray(PARCEL_BYTES);
    this.unsent = rest.length > 0 ? rest : new Uint8Array(0);
    return parcel;
  }

  private *samples(layout: RecordLayout, from: number, to: number): Generator<Cells> {
    const { plan } = this.held.share;
    for (const batch of batchesOf(plan, layout, from, to)) yield* bySample(this.cells(batch), plan);
  }

  shard(): Shard {
    const { first, cells } = this.held.share;
    return { first, count: cells, columns: this.held.columns() };
  }
}
