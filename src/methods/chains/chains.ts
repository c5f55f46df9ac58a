import { range } from '../../base/math.js';
import type { Peers } from '../../cluster/collectives.js';
import type { SlotEngine } from '../../engine/engine.js';
import type { Key } from '../../random/philox.js';
import { Lagged } from './autocorrelation.js';
import { Exchange } from './exchange.js';
import { Lowest } from './lowest.js';
import { sampleKey, type Placement, type Plan } from './plan.js';
import { RecordLayout } from './record.js';
import { Recorder } from './recorder.js';

/** The cells of one plan that are on this rank. */
export class Chains {
  readonly first: number;
  readonly count: number;
  readonly recorder: Recorder;
  readonly lagged: Lagged;
  readonly exchange: Exchange;
  readonly lowest: Lowest;
  /** The plan's number for each sample that has a cell here, and the key of its swaps. */
  readonly samples: number[];
  readonly swapKeys: Key[];

  constructor(
    readonly plan: Plan,
    placement: Placement,
    engine: SlotEngine,
    sites: number,
    peers: Peers,
  ) {
    this.first = placement.firstOf(peers.rank);
    this.count = placement.firstOf(peers.rank + 1) - this.first;
    const layout = new RecordLayout(plan.detail, sites, plan.measured);
    this.recorder = new Recorder(plan, layout, this.first, this.count);
    this.lagged = new Lagged(plan, this.count);
    this.exchange = new Exchange(plan, placement, engine, peers, this.recorder);
    this.lowest = new Lowest(engine, this.count, plan.copies);
    this.samples = range(this.exchange.segments.length).map(
      (k) => Math.floor(this.first / placement.rungs) + k,
    );
    this.swapKeys = this.samples.map((sample) => sampleKey(plan, 'exchange', sample));
    engine.place(this.exchange.segments);
  }
}
