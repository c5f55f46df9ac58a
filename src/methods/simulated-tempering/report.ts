import { bytesOf } from '../../base/codec.js';
import { sum } from '../../base/math.js';
import type { IsingModel } from '../../model/model.js';
import { blocksOf } from '../../stats/binning.js';
import { npyHeader } from '../../store/npy.js';
import type { Findings, Row, SampleResult, Tables } from '../../store/results.js';
import { bestResult } from '../best-states.js';
import { Averages } from '../chains/averages.js';
import { averageWarning } from '../chains/equilibration.js';
import { estimatesOf, type Estimates } from '../chains/estimates.js';
import { historyOf, roundTrips, swapRate, type Rung } from '../chains/history.js';
import { logBinsAfter } from '../chains/log-bins.js';
import { bestRow } from '../chains/lowest.js';
import { HEAD, RecordLayout } from '../chains/record.js';
import type { Diagnostics } from '../chains/rows.js';
import type { SampleBooks } from '../crews.js';
import { OverlapStatistics, pooled } from '../overlap-statistics.js';
import { asChains, type Plan } from './plan.js';
import { pooledLadder } from './pooling.js';
import { WalkDiagnosis } from './warnings.js';

export interface Walk {
  plan: Plan;
  betas: number[];
  /** Made so far. */
  steps: number;
  model: IsingModel;
}

function diagnosticsOf(rung: Rung, visitShare: number): Diagnostics {
  const [hot, cold] = [rung.record[HEAD.from_hot], rung.record[HEAD.from_cold]];
  return {
    tau_energy: rung.times[0],
    tau_q2: rung.times[1],
    swap_rate: swapRate(rung),
    from_cold: cold / (hot + cold),
    visit_share: visitShare,
  };
}

function rowOf(
  { betas, model }: Walk,
  rung: number,
  found: Estimates,
  diagnostics: Diagnostics,
): Row {
  const { mean, error } = found.log_z_difference;
  const logZ = betas[0] === 0 && { log_z: { mean: mean + model.sites * Math.LN2, error } };
  return { beta: betas[rung], temperature: 1 / betas[rung], ...found, ...logZ, diagnostics };
}

/** At each temperature the walkers' visits are a canonical sample, which is read as a chain's is. */
export async function reportOn(
  walk: Walk,
  books: (width: number) => AsyncIterable<SampleBooks>,
  tables: Tables,
): Promise<Findings> {
  const { plan, betas, steps, model } = walk;
  const chains = asChains(plan, betas);
  const layout = new RecordLayout(chains.detail, model.sites);
  const statistics = new OverlapStatistics(model);
  const logBins = logBinsAfter(steps, chains, layout);
  const averages = betas.map(() => new Averages(plan.samples, model, statistics, logBins));
  const diagnosis = new WalkDiagnosis(plan, chains, model);
  const measurements = Math.ceil((steps - plan.warmupSteps) / plan.stepsPerMeasurement);
  const walkerSweeps = ((steps - plan.warmupSteps) * plan.stepSweeps * plan.copies) / plan.walker;
  const samples: SampleResult[] = [];
  await tables.append('series', npyHeader([plan.samples, plan.rungs], layout.fields));
  await tables.append('distributions', npyHeader([plan.samples, plan.rungs, statistics.bins]));

  for await (const own of books(plan.rungs * layout.width)) {
    const sample = plan.firstSample + samples.length;
    const { records, visits } = pooledLadder(own.records, layout, measurements);
    const shares = visits.map((count) => count / sum(visits));
    const history = historyOf(records, chains, layout);
    // On average a measurement finds that share of the copies on a rung.
    const found = estimatesOf(history, plan.copies / plan.rungs, model, statistics);
    for (const [k, rung] of history.rungs.entries()) {
      const histograms = blocksOf(
        rung.record,
        layout.histogram,
        measurements,
        history.signed.merge,
      );
      const diagnostics = diagnosticsOf(rung, shares[k]);
      averages[k].add({ rung, estimates: found[k], diagnostics, histograms });
      await tables.sampleRow({ sample, ...rowOf(walk, k, found[k], diagnostics) });
      const chances = Float64Array.from(pooled(histograms, statistics.bins));
      await tables.append('distributions', bytesOf(chances));
    }
    await tables.append('series', bytesOf(records));
    samples.push({
      ...bestResult(model, sample, bestRow(own)),
      equilibrated: diagnosis.examine(sample, history, shares),
      round_trips: roundTrips(history),
      round_trip_sweeps: walkerSweeps / roundTrips(history),
    });
  }

  const means = averages.map((average) => average.estimates());
  const drifts = averages.map((average) => average.drift());
  const identities = means.map(({ link_identity }) => link_identity);
  return {
    sweeps: steps * plan.stepSweeps,
    overlap_bins: statistics.axis(),
    temperatures: averages.map((average, k) => ({
      ...rowOf(walk, k, means[k], average.meanDiagnostics()),
      p_q: average.distribution(),
      log_bins: average.logBinning(),
    })),
    samples,
    warnings: [
      ...diagnosis.warnings(),
      ...averageWarning(chains, drifts, 'q^2 still drifts'),
      ...averageWarning(chains, identities, 'the link overlap misses its identity'),
    ],
  };
}
