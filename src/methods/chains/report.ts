import { bytesOf } from '../../base/codec.js';
import { ruleOf } from '../../engine/moves/table.js';
import { isSymmetric, type IsingModel } from '../../model/model.js';
import { blocksOf } from '../../stats/binning.js';
import { Collected, together, type Divisible } from '../../stats/divisible.js';
import { npyHeader } from '../../store/npy.js';
import type { Findings, SampleResult } from '../../store/results.js';
import type { TableWriter } from '../../store/tables.js';
import { bestResult } from '../best-states.js';
import { OverlapStatistics } from '../overlap-statistics.js';
import { Autocorrelations } from './autocorrelation.js';
import { Averages } from './averages.js';
import type { Cells } from './cells.js';
import { averageWarning, Diagnosis } from './equilibration.js';
import { estimatesOf, type Estimates } from './estimates.js';
import { historyOf } from './history.js';
import { logBinsAfter } from './log-bins.js';
import { bestRow } from './lowest.js';
import { stepSweeps, type Plan } from './plan.js';
import { RecordLayout } from './record.js';
import { anchored, diagnosticsOf, rowOf, sampleRowOf, tripsOf } from './rows.js';
import { MoveStatistics } from './tallies.js';

/** The `Report` on a model of spins. */
export class SpinReport {
  readonly layout: RecordLayout;
  readonly sums: Divisible;
  private readonly statistics: OverlapStatistics;
  /** These have an entry for each rung. */
  private readonly averages: Averages[];
  private readonly moveStatistics: MoveStatistics[];
  private readonly autocorrelations: Autocorrelations[];
  private readonly diagnosis: Diagnosis;
  private readonly samples = new Collected<SampleResult>();

  constructor(
    private readonly plan: Plan,
    private readonly steps: number,
    private readonly model: IsingModel,
    first: number,
  ) {
    const { betas } = plan.ladder;
    this.layout = new RecordLayout(plan.detail, model.sites);
    this.statistics = new OverlapStatistics(model);
    const logBins = logBinsAfter(steps, plan, this.layout);
    this.averages = betas.map(
      () => new Averages(plan.samples, model, this.statistics, logBins, first),
    );
    this.moveStatistics = betas.map((_, rung) => new MoveStatistics(plan, model, rung, first));
    this.autocorrelations = betas.map((_, rung) => new Autocorrelations(plan, rung, first));
    const use = { model, sample: plan.firstSample, moves: plan.moves };
    this.diagnosis = new Diagnosis({
      ...plan,
      symmetric: isSymmetric(model),
      roams: plan.moves.some((move) => ruleOf(move)?.roamsAtZero?.(move, use)),
    });
    const byRung = [...this.averages, ...this.moveStatistics, ...this.autocorrelations];
    this.sums = together([...byRung.map(({ sums }) => sums), this.diagnosis, this.samples]);
  }

  private withLogZ(estimates: Estimates): Estimates {
    if (this.plan.ladder.betas[0] !== 0) return estimates;
    return { ...estimates, ...anchored(estimates.log_z_difference, this.model.sites * Math.LN2) };
  }

  async add(place: number, cells: Cells, tables: TableWriter): Promise<void> {
    const { plan, model, layout, statistics } = this;
    const shape = [plan.samples, plan.ladder.betas.length];
    if (place === 0) {
      await tables.append('series', npyHeader(shape, layout.fields));
      await tables.append('distributions', npyHeader([...shape, statistics.bins]));
    }
    const sample = plan.firstSample + place;
    const history = historyOf(cells.records, plan, layout);
    const { rungs, measurements, signed } = history;
    const all = estimatesOf(history, plan.copies, model, statistics);
    const chances = new Float64Array(rungs.length * statistics.bins);
    const rows = rungs.map((rung, k) => {
      const histograms = blocksOf(rung.record, layout.histogram, measurements, signed.merge);
      const diagnostics = diagnosticsOf(rung, plan);
      const own = this.averages[k].add({ rung, estimates: all[k], diagnostics, histograms });
      chances.set(own, k * statistics.bins);
      return Object.assign(
        sampleRowOf(sample, rung.beta, this.withLogZ(all[k]), diagnostics),
        this.moveStatistics[k].add(cells.tallies, history),
        this.autocorrelations[k].add(cells.lagged, measurements),
      );
    });
    this.samples.items.push({
      ...bestResult(model, sample, bestRow(cells)),
      equilibrated: this.diagnosis.examine(sample, history),
      ...tripsOf(history, plan),
    });
    for (const row of rows) await tables.sampleRow(row);
    await tables.append('distributions', bytesOf(chances));
    await tables.append('series', bytesOf(cells.records));
  }

  findings(): Findings {
    const { plan, averages, autocorrelations } = this;
    const estimates = averages.map((average) => average.estimates());
    return {
      sweeps: this.steps * stepSweeps(plan),
      overlap_bins: this.statistics.axis(),
      temperatures: averages.map((average, k) => ({
        ...rowOf(plan.ladder.betas[k], this.withLogZ(estimates[k]), average.meanDiagnostics()),
        ...this.moveStatistics[k].averages(),
        ...autocorrelations[k].averages(),
        p_q: average.distribution(),
        log_bins: average.logBinning(),
      })),
      samples: this.samples.items,
      warnings: [
        ...this.diagnosis.warnings(),
        ...autocorrelations.flatMap((each) => each.warning() ?? []).slice(-1),
        ...averageWarning(
          plan,
          averages.map((average) => average.drift()),
          'q^2 still drifts',
        ),
        ...averageWarning(
          plan,
          estimates.map(({ link_identity }) => link_identity),
          'the link overlap misses its identity',
        ),
      ],
    };
  }
}
