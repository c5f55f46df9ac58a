import { concatenate } from '../../base/arrays.js';
import { bytesOf } from '../../base/codec.js';
import { exp, maximum, range, sum } from '../../base/math.js';
import { rowWordsFor } from '../../engine/rows.js';
import { isSymmetric, type IsingModel } from '../../model/model.js';
import { npyHeader } from '../../store/npy.js';
import type { Distribution, Findings, Tables } from '../../store/results.js';
import { bestResult } from '../best-states.js';
import { distributionOf, OverlapStatistics, pooled } from '../overlap-statistics.js';
import { summariseRun, type RunSummary } from './one-run.js';
import type { Census, Populations } from './populations.js';
import { seriesHeader, seriesRecord, type SampleSums } from './series.js';
import { diagnosticsAt, disorderAverage, packSummaries, rowOf, summaryAt } from './summary.js';
import { warningsOf } from './warnings.js';
import { weightedAverage } from './weighted-average.js';

interface Entry {
  beta: number;
  sweeps: number;
  /** Each sample's summary and P(q), and the average P(q). */
  samples: Float64Array;
  distributions: Float64Array;
  distribution: Distribution;
  /** For each sample, if they are kept. */
  byEnergy: SampleSums[];
}

/** All that the run has found so far. */
export interface Ledger {
  rows: Entry[];
  /** For each sample, the lowest energy seen and the first configuration that had it. */
  best: { energies: Float64Array; rows: Uint32Array };
  /** For each sample, at the latest temperature: the share of its replicas at that energy. */
  groundShares: Float64Array;
}

export function emptyLedger(samples: number, sites: number): Ledger {
  const energies = new Float64Array(samples).fill(Infinity);
  return {
    rows: [],
    groundShares: new Float64Array(samples),
    best: { energies, rows: new Uint32Array(samples * rowWordsFor(sites)) },
  };
}

/** Runs count by their Z, as in every other average. */
function groundShare(census: Census[], runs: RunSummary[], energy: number): number {
  const top = maximum(runs.map(({ log_z }) => log_z.mean));
  const weights = runs.map(({ log_z }) => exp(log_z.mean - top));
  const shares = census.map(({ tallies }, run) => {
    const there = sum(
      tallies.map(({ leastEnergy, leastCount }) => (leastEnergy === energy ? leastCount : 0)),
    );
    return (weights[run] * there) / runs[run].diagnostics.population;
  });
  return sum(shares) / sum(weights);
}

/** Enters each sample's estimates at one temperature. */
export function recordTemperature(
  ledger: Ledger,
  populations: Populations,
  census: Census[],
  { beta, sweeps, byEnergy }: Pick<Entry, 'beta' | 'sweeps' | 'byEnergy'>,
  model: IsingModel,
): void {
  const { cohort, logZ } = populations.state;
  const statistics = new OverlapStatistics(model);
  const spins = model.sites;
  const samples = range(cohort.samples).map((sample) => {
    const runs = range(cohort.runs).map((run) => {
      const k = sample * cohort.runs + run;
      return summariseRun(
        census[k],
        { beta, spins, logZ: logZ[k], drift: populations.driftOf(k) },
        statistics,
      );
    });
    ledger.groundShares[sample] = groundShare(
      census.slice(sample * cohort.runs, (sample + 1) * cohort.runs),
      runs,
      ledger.best.energies[sample],
    );
    return weightedAverage(runs, beta, spins, statistics);
  });
  const distributions = samples.map(({ histograms }) => pooled(histograms, statistics.bins));
  ledger.rows.push({
    beta,
    sweeps,
    byEnergy,
    samples: packSummaries(samples),
    distributions: concatenate(Float64Array, distributions),
    distribution: distributionOf(
      samples.length > 1 ? distributions : samples[0].histograms,
      statistics.bins,
    ),
  });
}

/** Fetches the states that beat their sample's best. Ties go to the earlier step, then slot. */
export async function recordBest(
  { best }: Ledger,
  populations: Populations,
  census: Census[],
): Promise<void> {
  const winners = new Map<number, number>();
  census.forEach(({ least }, population) => {
    const sample = Math.floor(population / populations.state.cohort.runs);
    if (least.leastEnergy >= best.energies[sample]) return;
    best.energies[sample] = least.leastEnergy;
    winners.set(sample, population);
  });
  if (winners.size === 0) return;

  const words = best.rows.length / best.energies.length;
  const samples = [...winners.keys()];
  let next = 0;
  for (const rows of await populations.leastRows([...winners.values()])) {
    for (let start = 0; start < rows.length; start += words) {
      best.rows.set(rows.subarray(start, start + words), samples[next++] * words);
    }
  }
}

export async function findingsOf(
  { rows, best, groundShares }: Ledger,
  model: IsingModel,
  job: Record<'firstSample' | 'samples' | 'runs' | 'energyBlocks', number>,
  tables: Tables,
): Promise<Findings> {
  const statistics = new OverlapStatistics(model);
  const { bins } = statistics;
  await tables.append('distributions', npyHeader([job.samples, rows.length, bins]));
  const blocks = job.energyBlocks;
  if (blocks > 0) await tables.append('series', seriesHeader(job.samples, rows.length, blocks));
  for (let k = 0; k < job.samples; k++) {
    for (const { beta, sweeps, samples, distributions, byEnergy } of rows) {
      const summary = summaryAt(samples, k);
      if (blocks > 0)
        await tables.append('series', seriesRecord(beta, summary.log_z.mean, byEnergy[k], blocks));
      await tables.sampleRow({
        sample: job.firstSample + k,
        ...rowOf(summary, beta, sweeps, model.sites),
      });
      await tables.append(
        'distributions',
        bytesOf(distributions.subarray(k * bins, (k + 1) * bins)),
      );
    }
  }
  const words = rowWordsFor(model.sites);
  const last = rows.at(-1);
  const twins = isSymmetric(model) ? 2 : 1;
  return {
    overlap_bins: statistics.axis(),
    temperatures: rows.map(({ beta, sweeps, samples, distribution }) => {
      const average = disorderAverage(
        range(job.samples).map((k) => summaryAt(samples, k)),
        statistics,
      );
      return { ...rowOf(average, beta, sweeps, model.sites), p_q: distribution };
    }),
    samples: range(job.samples)
      .filter((k) => best.energies[k] < Infinity)
      .map((k) => ({
        ...bestResult(model, job.firstSample + k, best.rows.subarray(k * words, (k + 1) * words)),
        g0: last && groundShares[k],
        g0_predicted:
          last &&
          twins * exp(-last.beta * best.energies[k] - summaryAt(last.samples, k).log_z.mean),
      })),
    warnings: warningsOf({
      samples: range(job.samples).map((k) => job.firstSample + k),
      runs: () => job.runs,
      betas: rows.map(({ beta }) => beta),
      diagnostics: (row, sample) => diagnosticsAt(rows[row].samples, sample),
    }),
  };
}
