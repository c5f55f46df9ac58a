import { exp } from '../../base/math.js';
import type { Engine, Overlaps } from '../../engine/engine.js';
import { energyUnit } from '../../model/fixed-point.js';
import type { IsingModel } from '../../model/model.js';
import { blockFor } from '../../stats/binning.js';
import { countEnergy } from '../chains/energy-bins.js';
import { HEAD, LOG_SUM, LOG_WIDTH, logBinOf, SUM } from '../chains/record.js';
import { RecordLayout, type Detail } from '../chains/record.js';
import { MOMENTS, OverlapStatistics } from '../overlap-statistics.js';
import type { Plan } from './plan.js';

/**
 * Keeps the chains' record for each crew and rung. Blocks are of time, as theirs are, but a
 * measurement has a term for each walker that is on the rung just then, and so may have none.
 */
export class VisitRecorder {
  readonly layout: RecordLayout;
  readonly all: Float64Array;
  /** By crew, and then by rung. */
  readonly records: Float64Array[];
  private readonly statistics: OverlapStatistics;
  private readonly moments = new Float64Array(MOMENTS);
  /** Where the present measurement goes, the same in all records. */
  private at = { log: 0, series: 0, histogram: 0, singles: 0, pairs: 0 };
  private isWarm = false;

  constructor(
    private readonly plan: Plan,
    detail: Detail,
    private readonly model: IsingModel,
    crews: number,
  ) {
    const { width } = (this.layout = new RecordLayout(detail, model.sites));
    this.all = new Float64Array(crews * plan.rungs * width);
    this.records = Array.from({ length: crews * plan.rungs }, (_, k) =>
      this.all.subarray(k * width, (k + 1) * width),
    );
    this.statistics = new OverlapStatistics(model);
  }

  /** Starts a record. Its origin lies near `energy`, and half a unit below a level like `level`. */
  open(record: Float64Array, beta: number, energy: number, level: number): void {
    const spacing = 2 * energyUnit(this.model);
    record[HEAD.beta] = beta;
    record[HEAD.origin] = level + spacing * (Math.round((energy - level) / spacing) - 0.25);
    record[HEAD.energy_width] = record[HEAD.pair_energy_width] = spacing;
  }

  /** Readies the blocks for the measurement that ends this step. */
  begin(step: number): void {
    const { plan, layout, at } = this;
    const sweeps = (step + 1) * plan.stepSweeps;
    const level = logBinOf(sweeps);
    at.log = layout.logBins.at + (level % layout.logBins.blocks) * LOG_WIDTH;
    if (level !== logBinOf(sweeps - plan.stepsPerMeasurement * plan.stepSweeps))
      for (const record of this.records) record.fill(0, at.log, at.log + LOG_WIDTH);
    this.isWarm = step >= plan.warmupSteps;
    if (!this.isWarm) return;

    // Blocks are merged only when the count of measurements is a power of two.
    const index = (step - plan.warmupSteps) / plan.stepsPerMeasurement;
    for (const record of (index & (index - 1)) === 0 ? this.records : this.records.slice(0, 1)) {
      at.series = blockFor(record, layout.series, index);
      at.histogram = blockFor(record, layout.histogram, index);
      if (layout.byEnergy.blocks === 0) continue;
      at.singles = blockFor(record, layout.byEnergy, index);
      at.pairs = blockFor(record, layout.byPairEnergy, index);
    }
  }

  /** Enters a walker. `halves` are half the gaps in β to the colder and the hotter rung. */
  add(
    record: Float64Array,
    walker: number,
    halves: readonly number[],
    { energies, magnetizations }: Engine,
    overlaps: Overlaps | undefined,
  ): void {
    const { at, moments, layout } = this;
    const size = this.plan.walker;
    const [first, share] = [walker * size, 1 / size];
    for (let k = 0; k < MOMENTS; k++) moments[k] = overlaps ? 0 : NaN;
    if (overlaps) this.statistics.add(moments, 0, overlaps, walker);
    record[at.log + LOG_SUM.count]++;
    record[at.log + LOG_SUM.energy] += (energies[first] + energies[first + size - 1]) / 2;
    record[at.log + LOG_SUM.q2] += moments[0];
    record[at.log + LOG_SUM.link] += moments[2];
    if (!this.isWarm) return;

    const [origin, sums] = [record[HEAD.origin], at.series];
    for (let slot = first; slot < first + size; slot++) {
      const energy = energies[slot] - origin;
      const m = magnetizations[slot] / this.model.sites;
      const powers = [Math.abs(m), m * m, m * m * m * m];
      record[sums + SUM.e] += share * energy;
      record[sums + SUM.e2] += share * energy * energy;
      record[sums + SUM.m] += share * m;
      for (let k = 0; k < 3; k++) record[sums + SUM.absM + k] += share * powers[k];
      record[sums + SUM.colder] += share * exp(-halves[0] * energy);
      record[sums + SUM.hotter] += share * exp(halves[1] * energy);
      if (layout.byEnergy.blocks === 0) continue;
      const bin = countEnergy(record, layout.byEnergy, at.singles, HEAD.energy_width, energy);
      for (let k = 0; k < 3; k++) record[bin + k] += powers[k];
    }
    record[sums + SUM.count]++;
    for (let k = 0; k < MOMENTS; k++) record[sums + SUM.q2 + k] += moments[k];
    if (!overlaps) return;

    record[sums + SUM.q] += overlaps.spin[walker] / this.model.sites;
    record[sums + SUM.split] += energies[first] - energies[first + 1];
    record[at.histogram + this.statistics.binOf(overlaps.spin[walker])]++;
    if (layout.byEnergy.blocks === 0) return;
    const both = energies[first] - origin + (energies[first + 1] - origin);
    const bin = countEnergy(record, layout.byPairEnergy, at.pairs, HEAD.pair_energy_width, both);
    record[bin] += moments[0];
    record[bin + 1] += moments[1];
    record[bin + 2] += moments[3];
  }
}
