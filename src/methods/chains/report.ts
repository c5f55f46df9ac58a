import { bytesOf } from '../../base/codec.js';
import { temperatureOf } from '../../config/temperatures.js';
import { ruleOf } from '../../engine/replica/table.js';
import { isSymmetric, type IsingModel } from '../../model/model.js';
import { blocksOf } from '../../stats/binning.js';
import { npyHeader } from '../../store/npy.js';
import type { Findings, Row, SampleResult, Tables } from '../../store/results.js';
import { bestResult } from '../best-states.js';
import { OverlapStatistics, pooled } from '../overlap-statistics.js';
import { Autocorrelations } from './autocorrelation.js';
import { Averages, type Diagnostics } from './averages.js';
import { averageWarning, Diagnosis } from './equilibration.js';
import { estimatesOf, type Estimates } from './estimates.js';
import { historyOf, roundTrips, swapRate, type History, type Rung } from './history.js';
import type { Ladders } from './ladders.js';
import { logBinsAfter } from './log-bins.js';
import { bestRow } from './lowest.js';
import { stepSweeps, type Plan } from './plan.js';
import { HEAD, RecordLayout } from './record.js';
import { MoveStatistics } from './tallies.js';

function diagnosticsOf(rung: Rung, plan: Plan): Diagnostics {
  const times = { tau_energy: rung.times[0], tau_q2: rung.times[1] };
  if (!plan.exchanges) return times;
  const [hot, cold] = [rung.record[HEAD.from_hot], rung.record[HEAD.from_cold]];
  return { ...times, swap_rate: swapRate(rung), from_cold: cold / (hot + cold) };
}

function rowOf(
  beta: number,
  estimates: Estimates,
  diagnostics: Diagnostics,
  plan: Plan,
  sites: number,
): Row {
  const { mean, error } = estimates.log_z_difference;
  const anchored: Partial<Row> =
    plan.ladder.betas[0] === 0 ? { log_z: { mean: mean + sites * Math.LN2, error } } : {};
  return { beta, temperature: temperatureOf(beta), ...estimates, ...anchored, diagnostics };
}

function tripsOf(history: History, plan: Plan): Partial<SampleResult> {
  if (!plan.exchanges) return {};
  const trips = roundTrips(history);
  return {
    round_trips: trips,
    round_trip_sweeps: (history.sweeps * history.rungs.length * plan.copies) / trips,
  };
}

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
        ...rowOf(rung.beta, all[k], diagnostics, plan, model.sites),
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
      ...rowOf(betas[k], estimates[k], average.meanDiagnostics(), plan, model.sites),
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
