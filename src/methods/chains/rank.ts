import { clamp } from '../../base/math.js';
import type { Peers } from '../../cluster/collectives.js';
import type { SlotEngine } from '../../engine/engine.js';
import { passesOf } from '../../engine/moves/moves.js';
import { arrayColumn, type Shard } from '../../store/parts.js';
import { spinsColumn, type RankHalf } from '../method.js';
import { PlacedRank } from '../placed-rank.js';
import { Chains } from './chains.js';
import type { Lows } from './lowest.js';
import type { Observer } from './observer.js';
import { isMeasured, Placement, stepSweeps, type Plan } from './plan.js';
import { decideSwaps } from './swaps.js';

/** The records and best states of some consecutive cells. */
export interface Cells extends Lows {
  records: Float64Array;
  tallies: Float64Array;
  lagged: Float64Array;
}

/** A rank's half of parallel tempering and of canonical chains. */
export class ChainRank
  extends PlacedRank<{ chains: Chains; observer: Observer }>
  implements RankHalf
{
  constructor(
    private readonly engine: SlotEngine,
    private readonly sites: number,
    private readonly observe: (chains: Chains) => Observer,
    private readonly peers: Peers,
  ) {
    super();
  }

  private get chains(): Chains {
    return this.held.chains;
  }

  place({ plan, wholeLadders }: { plan: Plan; wholeLadders: boolean }): void {
    const placement = new Placement(plan, this.peers.size, wholeLadders);
    const chains = new Chains(plan, placement, this.engine, this.sites, this.peers);
    this.held = { chains, observer: this.observe(chains) };
  }

  /** All of a step but its swaps. */
  private async sweepAndMeasure(step: number): Promise<void> {
    const { chains, observer } = this.held;
    const { plan } = chains;
    const { betas, sweeps } = plan.ladder;
    const length = stepSweeps(plan);
    const origin = step * length;
    const quota = sweeps.some((own) => own < length) ? { origin, sweeps } : undefined;
    const { moves, from, to } = passesOf(plan.moves, origin, length);
    // Reservoirs are drawn anew in each step. Checkpoints fall between steps, and so need none.
    await observer.sweep({ moves, from, to, betas, quota, freshAt: origin });
    chains.lowest.update(step, chains.exchange.segments);
    if (isMeasured(plan, step)) await observer.measure(step);
  }

  async randomise(): Promise<void> {
    const { engine } = this;
    await engine.randomise();
    if (this.chains.plan.start !== 'up') return;
    const row = new Uint32Array(engine.rowWords);
    for (const slot of engine.energies.keys()) engine.write(slot, row);
  }

  /** Whole steps, on a rank that needs no one else to decide its swaps. */
  async advance({ from, to }: { from: number; to: number }): Promise<void> {
    const { chains } = this;
    const { plan, swapKeys, exchange } = chains;
    for (let step = from; step < to && chains.count > 0; step++) {
      await this.sweepAndMeasure(step);
      if (plan.exchanges)
        await exchange.apply(step, decideSwaps(plan, swapKeys, step, this.engine.energies));
    }
  }

  /** Ends the step before with the coordinator's swaps, if any, and takes this one up to its own. */
  async step({ step, swaps }: { step: number; swaps?: Int8Array }): Promise<Float64Array> {
    if (swaps) await this.swap({ step: step - 1, swaps });
    await this.sweepAndMeasure(step);
    return this.engine.energies;
  }

  swap({ step, swaps }: { step: number; swaps: Int8Array }): Promise<void> {
    return this.chains.exchange.apply(step, swaps);
  }

  /** Those of the job's cells from `from` to `to` that are here. */
  cells({ from, to }: { from: number; to: number }): Cells {
    const { first, count, recorder, lagged, lowest } = this.chains;
    const { tallies } = this.held.observer;
    const [start, end] = [from, to].map((cell) => clamp(cell - first, 0, count));
    const [{ width }, words] = [recorder.layout, this.engine.rowWords];
    return {
      records: recorder.records.subarray(start * width, end * width),
      tallies: tallies.sums.subarray(start * tallies.width, end * tallies.width),
      lagged: lagged.sums.subarray(start * lagged.width, end * lagged.width),
      marks: lowest.marks.subarray(2 * start, 2 * end),
      rows: lowest.rows.subarray(start * words, end * words),
    };
  }

  shard(): Shard {
    const { first, count, plan, recorder, lagged, exchange, lowest } = this.chains;
    const { tallies } = this.held.observer;
    return {
      first,
      count,
      columns: {
        spins: spinsColumn(this.engine, plan.copies),
        journeys: arrayColumn(exchange.journeys, plan.copies),
        records: arrayColumn(recorder.records, recorder.layout.width),
        ...(tallies.width > 0 && { tallies: arrayColumn(tallies.sums, tallies.width) }),
        ...(lagged.width > 0 && { lagged: arrayColumn(lagged.sums, lagged.width) }),
        'best-marks': arrayColumn(lowest.marks, 2),
        'best-spins': arrayColumn(lowest.rows, this.engine.rowWords),
      },
    };
  }
}
