import { bytesOf } from '../../base/codec.js';
import { ruleOf } from '../../engine/moves/table.js';
import { isSymmetric, type IsingModel } from '../../model/model.js';
import { blocksOf } from '../../stats/binning.js';
import { npyHeader } from '../../store/npy.js';
import type { Findings, SampleResult, Tables } from '../../store/results.js';
import { bestResult } from '../best-states.js';
import { OverlapStatistics, pooled } from '../overlap-statistics.js';
import { Autocorrelations } from './autocorrelation.js';
import { Averages } from './averages.js';
import { averageWarning, Diagnosis } from './equilibration.js';
import { estimatesOf, type Estimates } from './estimates.js';
import { historyOf } from './history.js';
import type { Ladders } from './ladders.js';
import { logBinsAfter } from './log-bins.js';
import { bestRow } from './lowest.js';
import { stepSweeps } from './plan.js';
import { RecordLayout } from './record.js';
import { anchored, diagnosticsOf, rowOf, tripsOf } from './rows.js';
import { MoveStatistics } from './tallies.js';

/** Goes through the samples' records once, writing each one's tables and summing the averages. */
export async function reportOn(
  ladders: Ladders,
  steps: number,
  model: IsingModel,
  tables: Tables,
): Promise<Findings> {
  const { plan } = ladders;
  const { betas } = plan.ladder;
  const layout = new RecordLayout(plan.detail, model.sites);
  const statistics = new OverlapStatistics(model);
  const logBins = logBinsAfter(steps, plan, layout);
  const averages = betas.map(() => new Averages(plan.samples, model, statistics, logBins));
  const moveStatistics = betas.map((_, rung) => new MoveStatistics(plan, model, rung));
  const autocorrelations = betas.map((_, rung) => new Autocorrelations(plan, rung));
  const use = { model, sample: plan.firstSample, moves: plan.moves };
  const diagnosis = new Diagnosis({
    ...plan,
    symmetric: isSymmetric(model),
    roams: plan.moves.some((move) => ruleOf(move)?.roamsAtZero?.(move, use)),
  });
  const anchor = betas[0] === 0 ? model.sites * Math.LN2 : undefined;
  const withLogZ = (estimates: Estimates): Estimates => ({
    ...estimates,
    ...anchored(estimates.log_z_difference, anchor),
  });
  const samples: SampleResult[] = [];
  await tables.append('series', npyHeader([plan.samples, betas.length], layout.fields));
  await tables.append('distributions', npyHeader([plan.samples, betas.length, statistics.bins]));

  for await (const cells of ladders.samples(layout)) {
    const sample = plan.firstSample + samples.length;
    const history = historyOf(cells.records, plan, layout);
    const all = estimatesOf(history, plan.copies, model, statistics);
    for (const [k, rung] of history.rungs.entries()) {
      const histograms = blocksOf(
        rung.record,
        layout.histogram,
        history.measurements,
        history.signed.merge,
      );
      const diagnostics = diagnosticsOf(rung, plan);
      const ofMoves = moveStatistics[k].add(cells.tallies, history);
      averages[k].add({ rung, estimates: all[k], diagnostics, histograms });
      await tables.sampleRow({
        sample,
        ...rowOf(rung.beta, withLogZ(all[k]), diagnostics),
        ...ofMoves,
        ...autocorrelations[k].add(cells.lagged, history.measurements),
      });
      await tables.append(
        'distributions',
        bytesOf(Float64Array.from(pooled(histograms, statistics.bins))),
      );
    }
    await tables.append('series', bytesOf(cells.records));
    const equilibrated = diagnosis.examine(sample, history);
    samples.push({
      ...bestResult(model, sample, bestRow(cells)),
      equilibrated,
      ...tripsOf(history, plan),
    });
  }

  const estimates = averages.map((average) => average.estimates());
  return {
    sweeps: steps * stepSweeps(plan),
    overlap_bins: statistics.axis(),
    temperatures: averages.map((average, k) => ({
      ...rowOf(betas[k], withLogZ(estimates[k]), average.meanDiagnostics()),
      ...moveStatistics[k].averages(),
      ...autocorrelations[k].averages(),
      p_q: average.distribution(),
      log_bins: average.logBinning(),
    })),
    samples,
    warnings: [
      ...diagnosis.warnings(),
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
