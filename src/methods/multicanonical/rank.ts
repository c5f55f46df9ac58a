import { TRIPS, WALK } from './walk.js';
import { openLoop } from '../../engine/native/own-loop.js';
import { arrayColumn, type Shard } from '../../store/parts.js';
import { Crews, type KeepsLogbooks, type Logbooks } from '../crews.js';
import type { RankHalf } from '../method.js';
import { SpinRank } from '../placed-rank.js';
import type { Layout, Plan } from './plan.js';
import { Walkers, type Guide } from './walkers.js';

/** A rank's half of multicanonical sampling. */
export class MulticanonicalRank extends SpinRank<Walkers> implements RankHalf, KeepsLogbooks {
  /** Returns the name of the rank's back end. */
  async place({ plan, layout }: { plan: Plan; layout: Layout }): Promise<string> {
    const { peers, engine } = this;
    const [crews, walk] = [new Crews(plan, peers.size), await openLoop(WALK, engine)];
    this.held = new Walkers(plan, layout, crews, peers.rank, this.model, walk);
    return engine.backend;
  }

  randomise(): Promise<void> {
    return this.held.spins.randomise(this.engine, this.held.segments);
  }

  weigh(guides: Guide[]): void {
    this.held.guides = guides;
  }

  advance({ from, to }: { from: number; to: number }): Promise<void> {
    return this.held.advance(from, to);
  }

  /** Hands over the histogram of each sample that is here, and starts it and the round trips afresh. */
  histograms(): Float64Array[] {
    const { segments, records, layout, plan } = this.held;
    const { at, width } = layout.histogram;
    let record = records;
    return segments.map(({ count }) => {
      const counts = new Float64Array(width);
      for (let crew = 0; crew < count / plan.crew; crew++) {
        for (let bin = 0; bin < width; bin++) counts[bin] += record[at + bin];
        record.fill(0, at, at + width)[TRIPS] = 0;
        record = record.subarray(layout.width);
      }
      return counts;
    });
  }

  cells({ from, to }: { from: number; to: number }): Logbooks {
    const { first, plan, layout, records, marks, best } = this.held;
    const [start, end] = [from - first, to - first];
    return {
      records: records.subarray(start * layout.width, end * layout.width),
      marks: marks.subarray(2 * start * plan.crew, 2 * end * plan.crew),
      rows: best.read(start * plan.crew, (end - start) * plan.crew),
    };
  }

  shard(): Shard {
    const { first, count, plan, layout, spins, headings, records, marks, best } = this.held;
    return {
      first,
      count,
      columns: {
        spins: spins.column(plan.crew),
        journeys: arrayColumn(headings, plan.crew),
        records: arrayColumn(records, layout.width),
        'best-marks': arrayColumn(marks, 2 * plan.crew),
        'best-spins': best.column(plan.crew),
      },
    };
  }
}
