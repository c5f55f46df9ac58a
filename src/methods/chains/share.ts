import type { DeviceArray, Numbers, NumbersKind } from '../../engine/compute.js';
import type { Segment, SlotEngine } from '../../engine/engine.js';
import { CHAIN_KERNELS, type ChainKernels } from './kernels.js';
import { sampleKeys, type Placement, type Plan } from './plan.js';

/** A rank's share of a plan's cells, and the means to work on them where the replicas are. */
export class Share {
  /** The plan's number for its first cell, and that cell's rung. */
  readonly first: number;
  readonly firstRung: number;
  readonly cells: number;
  readonly rungs: number;
  /** One for each sample that has a cell here. */
  readonly segments: Segment[];
  readonly kernels: ChainKernels;
  readonly betas: DeviceArray<Float64Array>;

  constructor(
    readonly plan: Plan,
    readonly placement: Placement,
    rank: number,
    readonly engine: SlotEngine,
  ) {
    this.first = placement.firstOf(rank);
    this.cells = placement.firstOf(rank + 1) - this.first;
    this.rungs = placement.rungs;
    this.firstRung = this.first % this.rungs;
    this.segments = placement.segmentsOf(rank);
    engine.place(this.segments);
    this.kernels = engine.compute.load(CHAIN_KERNELS);
    this.betas = this.zeros('betas', Float64Array, this.rungs).write(plan.ladder.betas);
  }

  zeros<Values extends Numbers>(
    name: string,
    Kind: NumbersKind<Values>,
    length: number,
  ): DeviceArray<Values> {
    return this.engine.compute.array(`chains' ${name}`, Kind).resize(length).clear();
  }

  /** Those of the samples that have a cell here. */
  keys(purpose: 'exchange' | 'clusters'): DeviceArray<Uint32Array> {
    const first = Math.floor(this.first / this.rungs);
    const keys = sampleKeys(this.plan, purpose, first, this.segments.length);
    return this.zeros(`${purpose} keys`, Uint32Array, keys.length).write(keys);
  }
}
