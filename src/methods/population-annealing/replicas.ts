import type { Scratch } from '../../base/arrays.js';
import type { Peers } from '../../cluster/collectives.js';
import { slotCount, type Segment, type SlotEngine } from '../../engine/engine.js';
import { keyOf, sampleOf, type Cohort } from './cohort.js';
import { Layout, type Span } from './layout.js';

/** The replicas on one rank during one step: the engine's slots, and the family of each. */
export class Replicas {
  readonly layout: Layout;
  readonly spans: Span[];
  /** The job's number for the rank's first slot. */
  readonly first: number;
  /** Each replica's founder. Order is kept, so within a population these only rise. */
  readonly families: Uint32Array;

  constructor(
    readonly engine: SlotEngine,
    readonly peers: Peers,
    readonly cohort: Cohort,
    sizes: Float64Array,
    store: Scratch<Uint32Array>,
  ) {
    this.layout = new Layout(sizes, peers.size);
    this.spans = this.layout.spansOf(peers.rank);
    this.first = this.layout.firstOf(peers.rank);
    this.families = store.take(slotCount(this.spans));
  }

  get count(): number {
    return this.families.length;
  }

  segments(): Segment[] {
    return this.spans.map(({ population, first, count }) => ({
      sample: sampleOf(this.cohort, population),
      key: keyOf(this.cohort, population, 'spins'),
      first,
      count,
    }));
  }
}
