import { recordOf } from '../../base/records.js';
import type { CustomModel } from '../../custom/model.js';
import { Collected, together, type Divisible } from '../../stats/divisible.js';
import type { Estimate } from '../../stats/estimate.js';
import { GroupedSums } from '../../stats/grouped-sums.js';
import type { Findings, SampleResult } from '../../store/results.js';
import type { TableWriter } from '../../store/tables.js';
import { bestOfCustom } from '../best-states.js';
import { Autocorrelations } from './autocorrelation.js';
import type { Cells } from './cells.js';
import { Diagnosis } from './equilibration.js';
import { energyEstimates, logZDifferences } from './estimates.js';
import { historyOf, meanOf, type History } from './history.js';
import { bestRow, leastEnergy } from './lowest.js';
import { stepSweeps, type Plan } from './plan.js';
import { HEAD, measuredColumns, RecordLayout, SUM } from './record.js';
import { anchored, diagnosticsOf, MeanDiagnostics, rowOf, sampleRowOf, tripsOf } from './rows.js';

type Estimates = Record<string, Estimate>;

interface RungSums {
  beta: number;
  bySample: GroupedSums;
  diagnostics: MeanDiagnostics;
  autocorrelations: Autocorrelations;
}

/** One for each rung. */
function estimatesOf(
  history: History,
  copies: number,
  model: CustomModel,
  sample: number,
): Estimates[] {
  const { start, boltzmann = true } = model.sample(sample);
  const anchor = start?.beta === history.rungs[0].beta ? start.logZ : undefined;
  const logZs = logZDifferences(history, copies);
  const columns = model.measured.map((_, k) => measuredColumns(k).sum);
  return history.rungs.map((rung, k) => {
    const { energy_per_spin, specific_heat } = energyEstimates(rung, model.sites);
    const derived = rung.jackknife.estimates((s) =>
      model.derive(
        sample,
        rung.beta,
        rung.record[HEAD.origin] + s[SUM.e] / s[SUM.count],
        columns.map((column) => s[column] / s[SUM.count]),
      ),
    );
    return {
      energy_per_spin,
      ...(boltzmann && {
        specific_heat,
        log_z_difference: logZs[k],
        ...anchored(logZs[k], anchor),
      }),
      ...recordOf(model.measured, (_, j) => meanOf(rung, columns[j])),
      ...recordOf(model.derived, (_, j) => derived[j]),
    };
  });
}

function constantWarning(names: string[]): string[] {
  if (names.length === 0) return [];
  return [
    `Never changed: ${names.join(', ')}. Unless that is how it must be, the chains are stuck, and an error of 0 means nothing.`,
  ];
}

/** The `Report` on a custom model. */
export class CustomReport {
  readonly layout: RecordLayout;
  readonly sums: Divisible;
  private readonly rungs: RungSums[];
  private readonly diagnosis: Diagnosis;
  private readonly samples = new Collected<SampleResult>();
  /** The names of what never changed, once for each sample in which it did not. */
  private readonly constant = new Collected<string>();
  private last: Estimates[] = [];

  constructor(
    private readonly plan: Plan,
    private readonly steps: number,
    private readonly model: CustomModel,
    first: number,
  ) {
    this.layout = new RecordLayout(plan.detail, model.sites, plan.measured);
    this.rungs = plan.ladder.betas.map((beta, rung) => ({
      beta,
      bySample: new GroupedSums(plan.samples, first),
      diagnostics: new MeanDiagnostics(),
      autocorrelations: new Autocorrelations(plan, rung, first),
    }));
    this.diagnosis = new Diagnosis({ ...plan, symmetric: false });
    this.sums = together([
      ...this.rungs.flatMap((own) => [own.bySample, own.diagnostics, own.autocorrelations.sums]),
      this.diagnosis,
      this.samples,
      this.constant,
    ]);
  }

  async add(place: number, cells: Cells, tables: TableWriter): Promise<void> {
    const { plan, model } = this;
    const sample = plan.firstSample + place;
    const history = historyOf(cells.records, plan, this.layout);
    const all = (this.last = estimatesOf(history, plan.copies, model, sample));
    for (const [k, { beta, bySample, diagnostics, autocorrelations }] of this.rungs.entries()) {
      const own = diagnosticsOf(history.rungs[k], plan);
      diagnostics.add(own);
      bySample.add(Object.values(all[k]).map(({ mean }) => mean));
      await tables.sampleRow({
        ...sampleRowOf(sample, beta, all[k], own),
        ...autocorrelations.add(cells.lagged, history.measurements),
      });
    }
    model.measured.forEach((name, k) => {
      if (
        history.measurements > 1 &&
        history.rungs.every(({ times }) => Number.isNaN(times[1 + k]))
      )
        this.constant.items.push(name);
    });
    this.samples.items.push({
      ...bestOfCustom(model, sample, bestRow(cells), leastEnergy(cells)),
      equilibrated: this.diagnosis.examine(sample, history),
      ...tripsOf(history, plan),
    });
  }

  findings(): Findings {
    const { plan, rungs, last } = this;
    return {
      sweeps: this.steps * stepSweeps(plan),
      temperatures: rungs.map(({ beta, bySample, diagnostics, autocorrelations }, k) => {
        const means = plan.samples === 1 ? Object.values(last[k]) : bySample.means();
        const estimates = recordOf(Object.keys(last[k]), (_, j) => means[j]);
        return { ...rowOf(beta, estimates, diagnostics.means()), ...autocorrelations.averages() };
      }),
      samples: this.samples.items,
      warnings: [
        ...this.diagnosis.warnings(),
        ...constantWarning([...new Set(this.constant.items)]),
        ...rungs.flatMap(({ autocorrelations }) => autocorrelations.warning() ?? []).slice(-1),
      ],
    };
  }
}
