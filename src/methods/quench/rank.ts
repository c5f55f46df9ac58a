import { counting } from '../../base/arrays.js';
import { cut, square } from '../../base/math.js';
import type { Passes } from '../../engine/engine.js';
import type { Shard } from '../../store/parts.js';
import { reservoirColumns, spinsColumn, type RankHalf } from '../method.js';
import { SpinRank } from '../placed-rank.js';
import { pairCorrelations } from './correlation.js';
import { SUM, widthOf } from './estimates.js';
import { Groups, type Ensemble } from './groups.js';
import { quantaIn } from './thermometer.js';

/** What a rank sees at one time. */
export interface Sighting {
  /** The sums of each of its groups in turn. */
  sums: Float64Array;
  /** For each of its samples, the first replica of the least energy. */
  lowest: { sample: number; energy: number; row: Uint32Array }[];
}

/** A rank's half of a quench. */
export class QuenchRank
  extends SpinRank<{ groups: Groups; from: number; to: number }>
  implements RankHalf
{
  place(ensemble: Ensemble): void {
    const { rank, size } = this.peers;
    const groups = new Groups(ensemble);
    const [from, to] = [rank, rank + 1].map((k) => cut(groups.count, size, k));
    this.held = { groups, from, to };
    this.engine.place(groups.segments(from, to));
  }

  randomise(): Promise<void> {
    return this.engine.randomise();
  }

  sweep(passes: Passes): Promise<void> {
    return this.engine.sweep(passes);
  }

  /** `family` is the one whose reservoirs are read, if any. */
  async measure({ family }: { family?: number }): Promise<Sighting> {
    const { engine, model } = this;
    const { groups, from, to } = this.held;
    const width = widthOf(model);
    const sums = new Float64Array((to - from) * width);
    const lowest = new Map<number, Sighting['lowest'][number]>();
    for (let group = from; group < to; group++) {
      const first = groups.firstSlot(group) - groups.firstSlot(from);
      const count = groups.firstSlot(group + 1) - groups.firstSlot(group);
      const sample = groups.sampleOf(group);
      const rows = engine.read(counting(first, count));
      const own = sums.subarray((group - from) * width);
      engine.energies.subarray(first, first + count).forEach((energy, k) => {
        own[SUM.e] += energy / model.sites;
        own[SUM.e2] += square(energy / model.sites);
        if (energy >= (lowest.get(sample)?.energy ?? Infinity)) return;
        const row = rows.slice(k * engine.rowWords, (k + 1) * engine.rowWords);
        lowest.set(sample, { sample, energy, row });
      });
      own[SUM.replicas] = count;
      own[SUM.quanta] =
        engine.reservoirs && family !== undefined
          ? quantaIn(engine.reservoirs, family, [first, count], model.sites)
          : NaN;
      own[SUM.pairs] = (count * (count - 1)) / 2;
      own.set(await pairCorrelations(rows, count, model), SUM.c4);
    }
    return { sums, lowest: [...lowest.values()] };
  }

  shard(): Shard {
    const { groups, from, to } = this.held;
    const first = groups.firstSlot(from);
    return {
      first,
      count: groups.firstSlot(to) - first,
      columns: { spins: spinsColumn(this.engine), ...reservoirColumns(this.engine) },
    };
  }
}
