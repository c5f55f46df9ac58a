// The statistics that moves keep of themselves, such as cluster sizes: by cell and block of time.

import { recordOf } from '../../base/records.js';
import { reportOnMoves, tallyCount } from '../../engine/moves/table.js';
import type { IsingModel } from '../../model/model.js';
import { blockFor, blocksOf, type Series } from '../../stats/binning.js';
import type { Estimate } from '../../stats/estimate.js';
import { GroupedSums } from '../../stats/grouped-sums.js';
import { Jackknife } from '../../stats/jackknife.js';
import type { History } from './history.js';
import type { Plan } from './plan.js';
import { DETAILS } from './record.js';

/** A cell's sums have the blocks of its record's series. */
function seriesOf({ detail, moves }: Plan, cell: number): Series {
  const [{ blocks }, width] = [DETAILS[detail], tallyCount(moves)];
  return { at: cell * blocks * width, blocks, width };
}

/** Those of a rank's cells. */
export class Tallies {
  /** The sums of one cell; none if no move keeps any. */
  readonly width: number;
  readonly sums: Float64Array;
  private readonly series: Series;
  private readonly bySlot: Float64Array;

  constructor(
    private readonly plan: Plan,
    cells: number,
  ) {
    this.series = seriesOf(plan, 0);
    this.width = this.series.blocks * this.series.width;
    this.sums = new Float64Array(cells * this.width);
    this.bySlot = new Float64Array(cells * plan.copies * this.series.width);
  }

  /** For the engine to add one step's to. */
  blank(): Float64Array {
    return this.bySlot.fill(0);
  }

  /** Enters those of a step that ends in a measurement. */
  enter(step: number): void {
    const { plan, sums, bySlot, series } = this;
    if (step < plan.warmupSteps || sums.length === 0) return;
    const measurement = (step - plan.warmupSteps) / plan.stepsPerMeasurement;
    for (let start = 0, next = 0; start < sums.length; start += this.width) {
      const at = blockFor(sums, { ...series, at: start }, measurement);
      for (let copy = 0; copy < plan.copies; copy++)
        for (let k = 0; k < series.width; k++) sums[at + k] += bySlot[next++];
    }
  }
}

/** What the moves report at one temperature: of each sample, and on average over the samples. */
export class MoveStatistics {
  readonly sums: GroupedSums;
  private last: Record<string, Estimate> = {};

  constructor(
    private readonly plan: Plan,
    private readonly model: IsingModel,
    private readonly rung: number,
    first: number,
  ) {
    this.sums = new GroupedSums(plan.samples, first);
  }

  /** Takes the sums of a sample's cells, and gives its own estimates. */
  add(sums: Float64Array, { measurements, merge }: History): Record<string, Estimate> {
    const { plan, model } = this;
    if (sums.length === 0) return {};
    const blocks = blocksOf(sums, seriesOf(plan, this.rung), measurements, merge);
    const jackknife = new Jackknife(blocks);
    const whole = reportOnMoves(plan.moves, jackknife.total, model);
    const estimates = jackknife.estimates((s) =>
      Object.values(reportOnMoves(plan.moves, s, model)),
    );
    this.sums.add(Object.values(whole));
    return (this.last = recordOf(Object.keys(whole), (_, k) => estimates[k]));
  }

  averages(): Record<string, Estimate> {
    if (this.plan.samples === 1) return this.last;
    const means = this.sums.means();
    return recordOf(Object.keys(this.last), (_, k) => means[k]);
  }
}
