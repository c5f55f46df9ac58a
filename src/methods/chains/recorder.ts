import { exp, exponentOf } from '../../base/math.js';
import { blockFor } from '../../stats/binning.js';
import { stepSweeps, type Plan } from './plan.js';
import { HEAD, LOG_SUM, LOG_WIDTH, SUM, type RecordLayout } from './record.js';

/** Log bin k has the measurements after more than 2^(k−1) sweeps, and at most 2^k. */
export function logBinOf(sweeps: number): number {
  return sweeps > 1 ? exponentOf(sweeps - 1) + 1 : 0;
}

/** Adds more to a cell's log bin, and after the warm-up to its block of the series. */
type More = (record: Float64Array, cell: number, logBin: number, block?: number) => void;

/** Keeps the records of a rank's cells, and enters in them what every model has: its energies. */
export class Recorder {
  readonly records: Float64Array;

  constructor(
    private readonly plan: Plan,
    readonly layout: RecordLayout,
    private readonly firstCell: number,
    private readonly cells: number,
  ) {
    this.records = new Float64Array(cells * layout.width);
    for (let cell = 0; cell < cells; cell++)
      this.records[cell * layout.width + HEAD.beta] = plan.ladder.betas[this.rungOf(cell)];
  }

  rungOf(cell: number): number {
    return (this.firstCell + cell) % this.plan.ladder.betas.length;
  }

  /** Enters the state after a step. Energies are multiples of `unit`, unless that is 0. */
  measure(step: number, energies: Float64Array, unit: number, more?: More): void {
    const { plan, layout, records } = this;
    const sweeps = (step + 1) * stepSweeps(plan);
    const [level, before] = [sweeps, sweeps - plan.stepsPerMeasurement * stepSweeps(plan)].map(
      logBinOf,
    );
    for (let cell = 0; cell < this.cells; cell++) {
      const record = records.subarray(cell * layout.width, (cell + 1) * layout.width);
      const logBin = this.addToLogBin(record, level, level !== before, cell, energies);
      if (step < plan.warmupSteps) {
        more?.(record, cell, logBin);
        continue;
      }
      if (record[HEAD.measurements] === 0) {
        // Levels are two units apart; this keeps them off the edges of the energy bins.
        record[HEAD.origin] = energies[cell * plan.copies] - unit / 2;
        record[HEAD.energy_width] = record[HEAD.pair_energy_width] = 2 * unit;
      }
      const block = this.addToSeries(record, cell, energies);
      more?.(record, cell, logBin, block);
      record[HEAD.measurements]++;
    }
  }

  /** The log bins are a ring, so only the latest are kept. */
  private addToLogBin(
    record: Float64Array,
    level: number,
    isNew: boolean,
    cell: number,
    energies: Float64Array,
  ): number {
    const { copies } = this.plan;
    const at = this.layout.logBins.at + (level % this.layout.logBins.blocks) * LOG_WIDTH;
    if (isNew) record.fill(0, at, at + LOG_WIDTH);
    record[at + LOG_SUM.count]++;
    for (let slot = cell * copies; slot < (cell + 1) * copies; slot++)
      record[at + LOG_SUM.energy] += energies[slot] / copies;
    return at;
  }

  private addToSeries(record: Float64Array, cell: number, energies: Float64Array): number {
    const { copies, ladder } = this.plan;
    const rung = this.rungOf(cell);
    const at = blockFor(record, this.layout.series, record[HEAD.measurements]);
    // Half-way to each neighbour, where their weights meet and give the ratio of their Z.
    const colder =
      rung + 1 < ladder.betas.length ? (ladder.betas[rung + 1] - ladder.betas[rung]) / 2 : 0;
    const hotter = rung > 0 ? (ladder.betas[rung] - ladder.betas[rung - 1]) / 2 : 0;
    const share = 1 / copies;
    const first = cell * copies;
    for (let slot = first; slot < first + copies; slot++) {
      const energy = energies[slot] - record[HEAD.origin];
      record[at + SUM.e] += share * energy;
      record[at + SUM.e2] += share * energy * energy;
      record[at + SUM.colder] += share * exp(-colder * energy);
      record[at + SUM.hotter] += share * exp(hotter * energy);
    }
    record[at + SUM.count]++;
    if (copies > 1) record[at + SUM.split] += energies[first] - energies[first + 1];
    return at;
  }
}
