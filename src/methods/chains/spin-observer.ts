import { square } from '../../base/math.js';
import {
  NO_GUESTS,
  readOverlaps,
  type Engine,
  type Overlaps,
  type Passes,
} from '../../engine/engine.js';
import { sweepWithPairs } from '../../engine/paired-moves.js';
import { energyUnit } from '../../model/fixed-point.js';
import type { IsingModel } from '../../model/model.js';
import { highWord, type Key } from '../../random/philox.js';
import { Stream } from '../../random/streams.js';
import { blockFor } from '../../stats/binning.js';
import { MOMENTS, OverlapStatistics } from '../overlap-statistics.js';
import type { Chains } from './chains.js';
import { countEnergy } from './energy-bins.js';
import type { Observer } from './observer.js';
import { sampleKey } from './plan.js';
import { HEAD, LOG_SUM, SUM } from './record.js';
import { Tallies } from './tallies.js';

/** What only spins have: magnetizations, and pairs of copies with their overlaps and cluster moves. */
export class SpinObserver implements Observer {
  readonly tallies: Tallies;
  private readonly statistics: OverlapStatistics;
  private readonly unit: number;
  private readonly clusterKeys: Key[];
  /** In each cell, copies 0 and 1 are a pair, 2 and 3 the next, and so on. */
  private readonly pairs: Uint32Array;
  private readonly perCell: number;
  private readonly moments = new Float64Array(MOMENTS);

  constructor(
    private readonly chains: Chains,
    private readonly engine: Engine,
    private readonly model: IsingModel,
  ) {
    const { plan, count, samples } = chains;
    this.tallies = new Tallies(plan, count);
    this.statistics = new OverlapStatistics(model);
    this.unit = energyUnit(model);
    this.clusterKeys = samples.map((sample) => sampleKey(plan, 'clusters', sample));
    this.perCell = Math.floor(plan.copies / 2);
    const paired = 2 * this.perCell;
    this.pairs = new Uint32Array(count * paired).map(
      (_, k) => Math.floor(k / paired) * plan.copies + (k % paired),
    );
  }

  sweep({ moves, from, to, betas, quota, freshAt }: Passes): Promise<void> {
    const tallied = { moves, from, to, betas, quota, freshAt, tallies: this.tallies.blank() };
    return sweepWithPairs(this.engine, tallied, this.pairs, (pass) => this.clusterSeeds(pass));
  }

  /** A uniform number for each pair, by its place on its sample's ladder. */
  private clusterSeeds(pass: number): Float64Array {
    const { perCell } = this;
    const { plan, first, count } = this.chains;
    const perSample = perCell * plan.ladder.betas.length;
    const seeds = new Float64Array(count * perCell);
    let pair = 0;
    for (const key of this.clusterKeys) {
      const stream = new Stream(key, pass, highWord(pass));
      for (
        let place = (first * perCell + pair) % perSample;
        place < perSample && pair < seeds.length;
        place++
      ) {
        seeds[pair++] = stream.at(place);
      }
    }
    return seeds;
  }

  measure(step: number): void {
    const { engine, perCell, moments } = this;
    const overlaps = readOverlaps(engine.overlaps(this.pairs, NO_GUESTS));
    this.chains.recorder.measure(
      step,
      engine.energies,
      this.unit,
      (record, cell, logBin, block) => {
        moments.fill(perCell > 0 ? 0 : NaN);
        for (let pair = cell * perCell; pair < (cell + 1) * perCell; pair++)
          this.statistics.add(moments, 0, overlaps, pair, 1 / perCell);
        record[logBin + LOG_SUM.q2] += moments[0];
        record[logBin + LOG_SUM.link] += moments[2];
        if (block === undefined) return;
        this.addToSeries(record, cell, block, overlaps);
        this.addToHistograms(record, cell, overlaps);
      },
    );
    this.chains.lagged.measure(step, () => [
      engine.energies,
      new Float64Array(engine.magnetizations).map(square),
      overlaps.spin.map(square),
    ]);
    this.tallies.enter(step);
  }

  private addToSeries(record: Float64Array, cell: number, at: number, overlaps: Overlaps): void {
    const { perCell } = this;
    const { copies } = this.chains.plan;
    const { magnetizations } = this.engine;
    const { sites } = this.model;
    const share = 1 / copies;
    for (let slot = cell * copies; slot < (cell + 1) * copies; slot++) {
      const m = magnetizations[slot] / sites;
      record[at + SUM.m] += share * m;
      record[at + SUM.absM] += share * Math.abs(m);
      record[at + SUM.m2] += share * m * m;
      record[at + SUM.m4] += share * m * m * m * m;
    }
    for (let k = 0; k < MOMENTS; k++) record[at + SUM.q2 + k] += this.moments[k];
    for (let pair = cell * perCell; pair < (cell + 1) * perCell; pair++)
      record[at + SUM.q] += overlaps.spin[pair] / (perCell * sites);
  }

  private addToHistograms(record: Float64Array, cell: number, overlaps: Overlaps): void {
    const { perCell: pairs, statistics, moments } = this;
    const { layout } = this.chains.recorder;
    const { copies } = this.chains.plan;
    const { energies, magnetizations } = this.engine;
    const [index, origin] = [record[HEAD.measurements], record[HEAD.origin]];
    const histogram = blockFor(record, layout.histogram, index);
    for (let k = 0; k < pairs; k++)
      record[histogram + statistics.binOf(overlaps.spin[cell * pairs + k])]++;
    if (layout.byEnergy.blocks === 0) return;

    const singles = blockFor(record, layout.byEnergy, index);
    for (let slot = cell * copies; slot < (cell + 1) * copies; slot++) {
      const at = countEnergy(
        record,
        layout.byEnergy,
        singles,
        HEAD.energy_width,
        energies[slot] - origin,
      );
      const m = magnetizations[slot] / this.model.sites;
      record[at] += Math.abs(m);
      record[at + 1] += m * m;
      record[at + 2] += m * m * m * m;
    }
    const doubles = blockFor(record, layout.byPairEnergy, index);
    for (let k = 0, slot = cell * copies; k < pairs; k++, slot += 2) {
      const energy = energies[slot] - origin + (energies[slot + 1] - origin);
      const at = countEnergy(record, layout.byPairEnergy, doubles, HEAD.pair_energy_width, energy);
      statistics.add(moments.fill(0), 0, overlaps, cell * pairs + k);
      record[at] += moments[0];
      record[at + 1] += moments[1];
      record[at + 2] += moments[3];
    }
  }
}
