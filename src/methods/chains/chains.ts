import { range } from '../../base/math.js';
import type { Peers } from '../../cluster/collectives.js';
import { NO_GUESTS, type Engine } from '../../engine/engine.js';
import { isPaired, nextPass, passesOf } from '../../engine/moves.js';
import type { IsingModel } from '../../model/model.js';
import { highWord, type Key } from '../../random/philox.js';
import { Stream } from '../../random/streams.js';
import { Lagged } from './autocorrelation.js';
import { Exchange } from './exchange.js';
import { Lowest } from './lowest.js';
import { isMeasured, sampleKey, stepSweeps, type Placement, type Plan } from './plan.js';
import { Recorder } from './recorder.js';
import { Tallies } from './tallies.js';

/** The cells of one plan that are on this rank. */
export class Chains {
  readonly first: number;
  readonly count: number;
  readonly recorder: Recorder;
  readonly tallies: Tallies;
  readonly lagged: Lagged;
  readonly exchange: Exchange;
  readonly lowest: Lowest;
  /** For each sample that has a cell here. */
  readonly swapKeys: Key[];
  private readonly clusterKeys: Key[];
  /** In each cell, copies 0 and 1 are a pair, 2 and 3 the next, and so on. */
  private readonly pairs: Uint32Array;

  constructor(
    readonly plan: Plan,
    private readonly placement: Placement,
    private readonly engine: Engine,
    model: IsingModel,
    peers: Peers,
  ) {
    const { copies } = plan;
    this.first = placement.firstOf(peers.rank);
    this.count = placement.firstOf(peers.rank + 1) - this.first;
    this.recorder = new Recorder(plan, model, this.first, this.count);
    this.tallies = new Tallies(plan, this.count);
    this.lagged = new Lagged(plan, this.count);
    this.exchange = new Exchange(plan, placement, engine, peers, this.recorder);
    this.lowest = new Lowest(engine, this.count, copies);

    const samples = range(this.exchange.segments.length).map(
      (k) => Math.floor(this.first / placement.rungs) + k,
    );
    this.swapKeys = samples.map((sample) => sampleKey(plan, 'exchange', sample));
    this.clusterKeys = samples.map((sample) => sampleKey(plan, 'clusters', sample));
    const paired = copies - (copies % 2);
    this.pairs = new Uint32Array(this.count * paired).map(
      (_, k) => Math.floor(k / paired) * copies + (k % paired),
    );
    engine.place(this.exchange.segments);
  }

  /** All of a step but its swaps. */
  async sweepAndMeasure(step: number): Promise<void> {
    const { plan, engine } = this;
    const { betas, sweeps } = plan.ladder;
    const length = stepSweeps(plan);
    const quota = sweeps.some((own) => own < length)
      ? { origin: step * length, sweeps }
      : undefined;
    const { moves, from, to } = passesOf(plan.moves, step * length, length);

    // Reservoirs are drawn anew in each step. Checkpoints fall between steps, and so need none.
    const freshAt = step * length;

    const tallies = this.tallies.blank();

    // Each stretch of other moves ends by measuring energies, even an empty one at the end.
    for (let next = from; next <= to;) {
      const stop = nextPass({ moves, from: next, to }, isPaired);
      if (next < stop || stop === to)
        await engine.sweep({ moves, from: next, to: stop, betas, quota, freshAt, tallies });
      if (stop < to) engine.swapClusters(this.pairs, this.clusterSeeds(stop));
      next = stop + 1;
    }
    this.lowest.update(step, this.exchange.segments);
    if (!isMeasured(plan, step)) return;
    const overlaps = engine.overlaps(this.pairs, NO_GUESTS);
    this.recorder.measure(step, engine, overlaps);
    this.lagged.measure(step, engine, overlaps);
    this.tallies.enter(step);
  }

  /** A uniform number for each pair, by its place on its sample's ladder. */
  private clusterSeeds(pass: number): Float64Array {
    const perCell = Math.floor(this.plan.copies / 2);
    const perSample = perCell * this.placement.rungs;
    const seeds = new Float64Array(this.count * perCell);
    let pair = 0;
    for (const key of this.clusterKeys) {
      const stream = new Stream(key, pass, highWord(pass));
      for (
        let place = (this.first * perCell + pair) % perSample;
        place < perSample && pair < seeds.length;
        place++
      ) {
        seeds[pair++] = stream.at(place);
      }
    }
    return seeds;
  }
}
