import { recordOf } from '../../base/records.js';
import type { CustomModel } from '../../custom/model.js';
import type { Estimate } from '../../stats/estimate.js';
import { GroupedSums } from '../../stats/grouped-sums.js';
import type { Findings, SampleResult, Tables } from '../../store/results.js';
import { bestOfCustom } from '../best-states.js';
import { Autocorrelations } from './autocorrelation.js';
import { Diagnosis } from './equilibration.js';
import { energyEstimates, logZDifferences } from './estimates.js';
import { historyOf, meanOf, type History } from './history.js';
import type { Ladders } from './ladders.js';
import { bestRow, leastEnergy } from './lowest.js';
import { stepSweeps } from './plan.js';
import { HEAD, measuredColumns, RecordLayout, SUM } from './record.js';
import { anchored, diagnosticsOf, MeanDiagnostics, rowOf, tripsOf } from './rows.js';

type Estimates = Record<string, Estimate>;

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

/** The same as `reportOn`, for a custom model. */
export async function reportOnCustom(
  ladders: Ladders,
  steps: number,
  model: CustomModel,
  tables: Tables,
): Promise<Findings> {
  const { plan } = ladders;
  const layout = new RecordLayout(plan.detail, model.sites, plan.measured);
  const rungs = plan.ladder.betas.map((beta, rung) => ({
    beta,
    bySample: new GroupedSums(plan.samples),
    diagnostics: new MeanDiagnostics(),
    autocorrelations: new Autocorrelations(plan, rung),
  }));
  const diagnosis = new Diagnosis({ ...plan, symmetric: false });
  const samples: SampleResult[] = [];
  const constant = new Set<string>();
  let last: Estimates[] = [];

  for await (const cells of ladders.samples(layout)) {
    const sample = plan.firstSample + samples.length;
    const history = historyOf(cells.records, plan, layout);
    last = estimatesOf(history, plan.copies, model, sample);
    for (const [k, { beta, bySample, diagnostics, autocorrelations }] of rungs.entries()) {
      const own = diagnosticsOf(history.rungs[k], plan);
      diagnostics.add(own);
      bySample.add(Object.values(last[k]).map(({ mean }) => mean));
      await tables.sampleRow({
        sample,
        ...rowOf(beta, last[k], own),
        ...autocorrelations.add(cells.lagged, history.measurements),
      });
    }
    model.measured.forEach((name, k) => {
      if (
        history.measurements > 1 &&
        history.rungs.every(({ times }) => Number.isNaN(times[1 + k]))
      )
        constant.add(name);
    });
    samples.push({
      ...bestOfCustom(model, sample, bestRow(cells), leastEnergy(cells)),
      equilibrated: diagnosis.examine(sample, history),
      ...tripsOf(history, plan),
    });
  }

  return {
    sweeps: steps * stepSweeps(plan),
    temperatures: rungs.map(({ beta, bySample, diagnostics, autocorrelations }, k) => {
      const means = plan.samples === 1 ? Object.values(last[k]) : bySample.means();
      const estimates = recordOf(Object.keys(last[k]), (_, j) => means[j]);
      return { ...rowOf(beta, estimates, diagnostics.means()), ...autocorrelations.averages() };
    }),
    samples,
    warnings: [
      ...diagnosis.warnings(),
      ...constantWarning([...constant]),
      ...rungs.flatMap(({ autocorrelations }) => autocorrelations.warning() ?? []).slice(-1),
    ],
  };
}
