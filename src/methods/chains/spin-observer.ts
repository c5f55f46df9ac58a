import type { DeviceArray } from '../../engine/compute.js';
import { NO_GUESTS, type Engine, type Passes } from '../../engine/engine.js';
import { sweepWithPairs } from '../../engine/paired-moves.js';
import { energyUnit } from '../../model/fixed-point.js';
import type { IsingModel } from '../../model/model.js';
import { OverlapStatistics } from '../overlap-statistics.js';
import type { Observer } from './observer.js';
import { Recorder } from './recorder.js';
import type { Share } from './share.js';
import { Tallies } from './tallies.js';

/** What only spins have: magnetizations, and pairs of copies with their overlaps and cluster moves. */
export class SpinObserver implements Observer {
  readonly recorder: Recorder;
  readonly tallies: Tallies;
  /** In each cell, copies 0 and 1 are a pair, 2 and 3 the next, and so on. */
  private readonly pairs: DeviceArray<Uint32Array>;
  private readonly perCell: number;
  private readonly clusterKeys: DeviceArray<Uint32Array>;
  private readonly seeds: DeviceArray<Float64Array>;

  constructor(
    private readonly share: Share,
    private readonly engine: Engine,
    model: IsingModel,
  ) {
    const { plan, cells } = share;
    const { sites, links } = model;
    const { waveScale } = new OverlapStatistics(model);
    this.recorder = new Recorder(share, { sites, links, waveScale, unit: energyUnit(model) });
    this.tallies = new Tallies(plan, cells);
    this.perCell = Math.floor(plan.copies / 2);
    const paired = 2 * this.perCell;
    const pairs = new Uint32Array(cells * paired).map(
      (_, k) => Math.floor(k / paired) * plan.copies + (k % paired),
    );
    this.pairs = share.zeros('pairs', Uint32Array, pairs.length).write(pairs);
    this.clusterKeys = share.keys('clusters');
    this.seeds = share.zeros('seeds', Float64Array, cells * this.perCell);
  }

  sweep({ moves, from, to, betas, quota, freshAt, queued }: Passes): Promise<void> {
    const tallies = this.tallies.blank();
    const tallied = { moves, from, to, betas, quota, freshAt, tallies, queued };
    return sweepWithPairs(this.engine, tallied, this.pairs, this.clusterSeeds);
  }

  private readonly clusterSeeds = (pass: number): DeviceArray<Float64Array> => {
    const { perCell, seeds, clusterKeys: keys } = this;
    const { kernels, firstRung, rungs } = this.share;
    const [firstPlace, places] = [firstRung * perCell, rungs * perCell];
    kernels.drawSeeds(seeds.length, { keys, seeds, firstPlace, places, pass });
    return seeds;
  };

  measure(step: number): void {
    const { engine, recorder } = this;
    const { kernels, cells, plan } = this.share;
    const { energies, magnetizations } = engine.measured;
    const { spin, link, wave } = engine.overlaps(this.pairs, NO_GUESTS);
    kernels.noteSpins(cells, {
      energies,
      magnetizations,
      spin,
      link,
      wave,
      notes: recorder.notes,
      first: recorder.placeFor(step),
      copies: plan.copies,
    });
    this.tallies.enter(step);
  }
}
