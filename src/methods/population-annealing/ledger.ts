import { concatenate } from '../../base/arrays.js';
import { exp, maximum, square, sum } from '../../base/math.js';
import { breathe, needsBreath } from '../../base/process.js';
import { recordOf } from '../../base/records.js';
import type { Distribution } from '../../store/results.js';
import { distributionOf, pooled } from '../overlap-statistics.js';
import type { Cohort } from './cohort.js';
import type { Census } from './run-census.js';
import type { Low } from './reports.js';
import type { SampleSums } from './series.js';
import { CLEAN_SHARE, namesOf, type Subject } from './subject.js';
import { packSummaries, type Summary } from './summary.js';
import { weightedAverage, type SampleSummary } from './weighted-average.js';

interface Entry {
  beta: number;
  sweeps: number;
  /** Each sample's summary; of spins also its P(q), and the average P(q). */
  samples: Float64Array;
  distributions: Float64Array;
  distribution?: Distribution;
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

export function emptyLedger(samples: number, rowWords: number): Ledger {
  const energies = new Float64Array(samples).fill(Infinity);
  return {
    rows: [],
    groundShares: new Float64Array(samples),
    best: { energies, rows: new Uint32Array(samples * rowWords) },
  };
}

/** Runs count by their Z, as in every other average. */
function groundShare(census: Census[], logZs: number[], energy: number): number {
  const top = maximum(logZs);
  const weights = logZs.map((logZ) => exp(logZ - top));
  const shares = census.map(({ facts: { leastEnergy, leastCount, clean } }, run) => {
    const there = leastEnergy === energy ? leastCount : 0;
    return there && (weights[run] * there) / clean[0];
  });
  return sum(shares) && sum(shares) / sum(weights);
}

/** Averages need so many replicas with no defects, and from so many groups of founders in effect. */
const LEAST_CLEAN = 100;
const LEAST_CLEAN_GROUPS = 8;

/** How many groups of founders the replicas of one `kind` descend from, in effect. */
function effectiveGroups(runs: Census[], kind: 'all' | 'clean'): number {
  const [count, squares] = [0, 1].map((k) => sum(runs.map(({ facts }) => facts[kind][k])));
  return square(count) / squares;
}

/** Where the whole population has few founders, its own warning says so. */
function areScarce(runs: Census[]): boolean {
  const clean = sum(runs.map(({ facts }) => facts.clean[0]));
  const needed = Math.min(LEAST_CLEAN_GROUPS, effectiveGroups(runs, 'all') / 2);
  return clean < LEAST_CLEAN || effectiveGroups(runs, 'clean') < needed;
}

/** For where there are no thermal averages to be had. */
function blanked({ estimates, diagnostics }: Summary): Summary {
  return {
    estimates: recordOf(Object.keys(estimates), (name) =>
      name === CLEAN_SHARE ? estimates[name] : { mean: NaN, error: NaN },
    ),
    diagnostics: { ...diagnostics, effective_population: NaN, var_beta_f: NaN },
  };
}

/** Enters each sample's estimates at one temperature. */
export async function recordTemperature(
  ledger: Ledger,
  cohort: Cohort,
  census: Census[],
  { beta, sweeps, byEnergy }: Pick<Entry, 'beta' | 'sweeps' | 'byEnergy'>,
  subject: Subject,
): Promise<void> {
  const isThermal = beta < subject.optimiserFrom;
  const samples: SampleSummary[] = [];
  for (let place = 0; place < cohort.samples; place++) {
    const [sample, first] = [cohort.firstSample + place, place * cohort.runs];
    const own = census.slice(first, first + cohort.runs);
    const runs = own.map(({ summarise }) => summarise());
    const logZs = runs.map(({ estimates }) => (isThermal ? estimates.log_z.mean : 0));
    ledger.groundShares[place] = groundShare(own, logZs, ledger.best.energies[place]);

    const average = weightedAverage(runs, beta, sample, subject);
    samples.push(
      isThermal && !(subject.kappa && areScarce(own))
        ? average
        : { ...average, ...blanked(average) },
    );
    if (needsBreath()) await breathe();
  }

  const bins = subject.overlaps?.bins ?? 0;
  const distributions = samples.map(({ histograms }) => pooled(histograms, bins));
  ledger.rows.push({
    beta,
    sweeps,
    byEnergy,
    samples: packSummaries(samples, namesOf(subject)),
    distributions: concatenate(Float64Array, distributions),
    ...(subject.overlaps && {
      distribution: distributionOf(
        samples.length > 1 ? distributions : samples[0].histograms,
        bins,
      ),
    }),
  });
}

/** Keeps the states that beat their sample's best. Ties go to the earlier step. */
export function recordBest({ best }: Ledger, lows: Low[]): void {
  for (const { sample, energy, row } of lows) {
    best.energies[sample] = energy;
    best.rows.set(row, sample * row.length);
  }
}
