import type { Peers } from '../../cluster/collectives.js';
import type { Engine, Segment } from '../../engine/engine.js';
import type { IsingModel } from '../../model/model.js';
import { blockFor } from '../../stats/binning.js';
import { arrayColumn, type Shard } from '../../store/parts.js';
import { Lowest } from '../chains/lowest.js';
import { Crews, someBooks, withOwnRungs, type KeepsLogbooks, type Logbooks } from '../crews.js';
import { spinsColumn, type RankHalf } from '../method.js';
import { SpinRank } from '../placed-rank.js';
import type { Course, Finder, Sweep } from './finder.js';
import type { Plan } from './plan.js';

interface Replicas {
  plan: Plan;
  first: number;
  count: number;
  segments: Segment[];
  records: Float64Array;
  lowest: Lowest;
  /** A rank with no replica has none. */
  sweep: Sweep | undefined;
}

/** A rank's half of a search for the critical temperature. */
export class FinderRank extends SpinRank<Replicas> implements RankHalf, KeepsLogbooks {
  constructor(
    private readonly finder: Finder,
    engine: Engine,
    model: IsingModel,
    peers: Peers,
  ) {
    super(engine, model, peers);
  }

  /** Returns the name of the rank's back end. */
  async place(plan: Plan): Promise<string> {
    const { finder, engine, model, peers } = this;
    const crews = new Crews(plan, peers.size);
    const [first, count] = crews.stretchOf(peers.rank);
    const segments = withOwnRungs(crews.segmentsOf(peers.rank, finder.purpose), 1);
    engine.place(segments);
    this.held = {
      plan,
      first,
      count,
      segments,
      records: new Float64Array(count * plan.series.blocks * finder.width),
      lowest: new Lowest(engine, count, 1),
      sweep: count > 0 ? await finder.sweeper(engine, model, segments, plan.setting) : undefined,
    };
    return engine.backend;
  }

  /** All spins up: from random spins, clusters would stay small for long. */
  order(): void {
    this.engine.write(0, new Uint32Array(this.held.count * this.engine.rowWords));
  }

  /** `courses` has one for each sample that is here. */
  async advance({
    from,
    to,
    courses,
  }: {
    from: number;
    to: number;
    courses: Course[];
  }): Promise<void> {
    const { plan, count, segments, records, lowest, sweep } = this.held;
    const { series } = plan;
    for (let number = from; number < to && sweep; number++) {
      const sums = Array.from({ length: count }, (_, slot) => {
        const own = { ...series, at: slot * series.blocks * series.width };
        return records.subarray(blockFor(records, own, Math.max(0, number - plan.warmup)));
      });
      await sweep(number, courses, sums);
      lowest.update(number, segments);
    }
  }

  forget(): void {
    this.held.records.fill(0);
  }

  cells({ from, to }: { from: number; to: number }): Logbooks {
    const { first, count, records, lowest } = this.held;
    const books = { records, marks: lowest.marks, rows: lowest.rows };
    return someBooks(books, count, from - first, to - first);
  }

  shard(): Shard {
    const { plan, first, count, records, lowest } = this.held;
    return {
      first,
      count,
      columns: {
        spins: spinsColumn(this.engine),
        records: arrayColumn(records, plan.series.blocks * plan.series.width),
        'best-marks': arrayColumn(lowest.marks, 2),
        'best-spins': arrayColumn(lowest.rows, this.engine.rowWords),
      },
    };
  }
}
