import { range } from '../../base/math.js';
import { concatenate } from '../../base/arrays.js';
import type { Ranks } from '../../cluster/collectives.js';
import { batchesOf, bySample, joined, type Cells } from './cells.js';
import { Placement, sampleKeys, type Plan } from './plan.js';
import type { ChainRank } from './rank.js';
import type { RecordLayout } from './record.js';
import { swapsOf } from './swaps.js';

/** The chains of one plan, as the coordinator drives them. */
export class Ladders {
  readonly placement: Placement;
  private swapKeys: Uint32Array | undefined;

  constructor(
    readonly ranks: Ranks<ChainRank>,
    readonly plan: Plan,
    wholeLadders: boolean,
  ) {
    this.placement = new Placement(plan, ranks.size, wholeLadders);
  }

  async place(): Promise<void> {
    await this.ranks.all('place', { plan: this.plan, wholeLadders: this.placement.wholeLadders });
  }

  async start(): Promise<void> {
    await this.place();
    await this.ranks.all('randomise', undefined);
  }

  /** Makes the steps from `from` to `to`, with all their swaps. */
  async advance(from: number, to: number): Promise<void> {
    const { ranks, plan, placement } = this;
    if (placement.wholeLadders || !plan.exchanges)
      return void (await ranks.all('advance', { from, to }));

    this.swapKeys ??= sampleKeys(plan, 'exchange', 0, plan.samples);
    const shareOf = (swaps: Int8Array, rank: number): Int8Array =>
      swaps.subarray(
        placement.firstOf(rank) * plan.copies,
        placement.firstOf(rank + 1) * plan.copies,
      );
    let swaps: Int8Array | undefined;
    for (let step = from; step < to; step++) {
      const energies = await ranks.each('step', (rank) => ({
        step,
        swaps: swaps && shareOf(swaps, rank),
      }));
      swaps = swapsOf(plan, this.swapKeys, step, concatenate(Float64Array, energies));
    }
    const last = swaps;
    if (last) await ranks.each('swap', (rank) => ({ step: to - 1, swaps: shareOf(last, rank) }));
  }

  /** The cells of each sample from `from` to `to`. */
  async *samples(layout: RecordLayout, from = 0, to = this.plan.samples): AsyncGenerator<Cells> {
    const { plan, placement } = this;
    for (const batch of batchesOf(plan, layout, from, to)) {
      const [low, high] = [batch.from, batch.to - 1].map((cell) => placement.rankOf(cell));
      const owners = range(high - low + 1).map((k) => low + k);
      yield* bySample(joined(await this.ranks.each('cells', () => batch, owners)), plan);
    }
  }
}
