import { range } from '../../base/math.js';
import { concatenate } from '../../base/arrays.js';
import { PARCEL_BYTES, type Ranks } from '../../cluster/collectives.js';
import { laggedWidth } from './autocorrelation.js';
import type { Cells } from './chains.js';
import { Placement, sampleKeys, type Plan } from './plan.js';
import type { ChainRank } from './rank.js';
import type { RecordLayout } from './record.js';
import { swapsOf } from './swaps.js';

const SUMS = ['records', 'tallies', 'lagged', 'marks'] as const;

/** The chains of one plan, as the coordinator drives them. */
export class Ladders {
  private readonly placement: Placement;
  private swapKeys: Uint32Array | undefined;

  constructor(
    private readonly ranks: Ranks<ChainRank>,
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

  /** Each sample's cells in turn. They are fetched a few at a time, since they may not all fit. */
  async *samples({ width }: RecordLayout): AsyncGenerator<Cells> {
    const { rungs } = this.placement;
    const batch = Math.ceil(PARCEL_BYTES / (8 * (width + laggedWidth(this.plan)) * rungs));
    for (let first = 0; first < this.plan.samples; first += batch) {
      const count = Math.min(batch, this.plan.samples - first);
      const [from, to] = [first * rungs, (first + count) * rungs];
      const [low, high] = [from, to - 1].map((cell) => this.placement.rankOf(cell));
      const owners = range(high - low + 1).map((k) => low + k);
      const parts = await this.ranks.each('cells', () => ({ from, to }), owners);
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
      for (let k = 0; k < count; k++) {
        const share = ({ length }: ArrayLike<number>): number[] => [
          (k * length) / count,
          ((k + 1) * length) / count,
        ];
        yield {
          records: records.subarray(...share(records)),
          tallies: tallies.subarray(...share(tallies)),
          lagged: lagged.subarray(...share(lagged)),
          marks: marks.subarray(...share(marks)),
          rows: rows.subarray(...share(rows)),
        };
      }
    }
  }
}
