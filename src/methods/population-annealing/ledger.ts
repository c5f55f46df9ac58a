import { concatenate } from '../../base/arrays.js';
import { exp, maximum, range, square, sum } from '../../base/math.js';
import { recordOf } from '../../base/records.js';
import type { Distribution } from '../../store/results.js';
import { distributionOf, pooled } from '../overlap-statistics.js';
import { summariseRun } from './one-run.js';
import type { Census, Populations } from './populations.js';
import type { SampleSums } from './series.js';
import { CLEAN_SHARE, namesOf, type Subject } from './subject.js';
import { packSummaries, type Summary } from './summary.js';
import { weightedAverage } from './weighted-average.js';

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
  const shares = census.map(({ tallies }, run) => {
    const there = sum(
      tallies.map(({ leastEnergy, leastCount }) => (leastEnergy === energy ? leastCount : 0)),
    );
    return there && (weights[run] * there) / sum(tallies.map(({ counted }) => counted));
  });
  return sum(shares) && sum(shares) / sum(weights);
}

/** Averages need so many replicas with no defects, and from so many groups of founders in effect. */
const LEAST_CLEAN = 100;
const LEAST_CLEAN_GROUPS = 8;

/** How many groups of founders the replicas of one `kind` descend from, in effect. */
function effectiveGroups(runs: Census[], kind: 'count' | 'counted'): number {
  const byGroup = runs.flatMap(({ tallies }) => {
    const counts = new Map<number, number>();
    for (const tally of tallies)
      counts.set(tally.group, tally[kind] + (counts.get(tally.group) ?? 0));
    return [...counts.values()];
  });
  return square(sum(byGroup)) / sum(byGroup.map(square));
}

/** Where the whole population has few founders, its own warning says so. */
function areScarce(runs: Census[]): boolean {
  const clean = sum(runs.flatMap(({ tallies }) => tallies.map(({ counted }) => counted)));
  const needed = Math.min(LEAST_CLEAN_GROUPS, effectiveGroups(runs, 'count') / 2);
  return clean < LEAST_CLEAN || effectiveGroups(runs, 'counted') < needed;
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
export function recordTemperature(
  ledger: Ledger,
  populations: Populations,
  census: Census[],
  { beta, sweeps, byEnergy }: Pick<Entry, 'beta' | 'sweeps' | 'byEnergy'>,
  subject: Subject,
): void {
  const { cohort, logZ } = populations.state;
  const isThermal = beta < subject.optimiserFrom;
  const samples = range(cohort.samples).map((place) => {
    const [sample, first] = [cohort.firstSample + place, place * cohort.runs];
    const own = census.slice(first, first + cohort.runs);
    const runs = own.map((each, run) => {
      const course = { logZ: logZ[first + run], drift: populations.driftOf(first + run) };
      return summariseRun(each, { beta, sample, ...course }, subject);
    });
    const logZs = runs.map(({ estimates }) => (isThermal ? estimates.log_z.mean : 0));
    ledger.groundShares[place] = groundShare(own, logZs, ledger.best.energies[place]);

    const average = weightedAverage(runs, beta, sample, subject);
    return isThermal && !(subject.kappa && areScarce(own))
      ? average
      : { ...average, ...blanked(average) };
  });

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
