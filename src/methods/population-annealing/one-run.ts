// Estimates and error bars from a single population.

import { exp, log, square, sum } from '../../base/math.js';
import { recordOf } from '../../base/records.js';
import { errorFromInfluence } from '../../stats/estimate.js';
import { Jackknife } from '../../stats/jackknife.js';
import { FIRST_SUM, nLogN, TALLY } from './census.js';
import { PAIR_SUMS } from './pair-sums.js';
import type { Census } from './populations.js';
import { CLEAN_SHARE, type Subject } from './subject.js';
import type { Diagnostics, Summary } from './summary.js';
import { KEY, KEYS, type Table } from './table.js';

export interface RunSummary extends Summary {
  /** The share of pairs that were of two families, and so gave an overlap. */
  unrelated: number;
  /** P(q) in parts: for a job of one population, bin by bin of the jackknife. */
  histograms: number[][];
}

/**
 * Sums by contiguous bins: relatives are neighbours, so bins are nearly independent. Each has the replicas that
 * count, their energies above an origin and the squares of those, all its replicas, and the tallies' sums.
 */
function byBin(tallies: Table, origin: number): number[][] {
  const bins: number[][] = [];
  for (let row = 0; row < tallies.rows; row++) {
    const bin = (bins[tallies.get(row, KEY.bin)] ??= new Array<number>(
      4 + tallies.width - FIRST_SUM,
    ).fill(0));
    const [counted, above] = [
      tallies.get(row, TALLY.counted),
      tallies.get(row, TALLY.meanEnergy) - origin,
    ];
    bin[0] += counted;
    bin[1] += counted * above;
    bin[2] += tallies.get(row, TALLY.energySpread) + counted * above * above;
    bin[3] += tallies.get(row, TALLY.count);
    for (let k = 4; k < bin.length; k++) bin[k] += tallies.get(row, FIRST_SUM + k - 4);
  }
  return bins;
}

/** The rows of a table from a column on, but for those that have only zeros there. */
function listsOf(table: Table, from: number): number[][] {
  const lists: number[][] = [];
  for (let row = 0; row < table.rows; row++) {
    const list: number[] = [];
    for (let k = from; k < table.width; k++) list.push(table.get(row, k));
    if (list.some(Boolean)) lists.push(list);
  }
  return lists;
}

function familyStatistics(
  tallies: Table,
  size: number,
): Pick<Diagnostics, 'families' | 'rho_t' | 'rho_s'> {
  // The families at the ends of tallies, joined up.
  const sizes: number[] = [];
  for (let row = 0; row < tallies.rows; row++) {
    const goesOn =
      row > 0 && tallies.get(row, TALLY.headFamily) === tallies.get(row - 1, TALLY.tailFamily);
    sizes.push(tallies.get(row, TALLY.headSize) + (goesOn ? (sizes.pop() ?? 0) : 0));
    if (tallies.get(row, TALLY.tailSize) > 0) sizes.push(tallies.get(row, TALLY.tailSize));
  }
  return {
    families: sizes.length + tallies.sum(TALLY.families),
    rho_t: (sum(sizes.map(square)) + tallies.sum(TALLY.squares)) / size,
    rho_s: exp((sum(sizes.map(nLogN)) + tallies.sum(TALLY.entropy)) / size),
  };
}

export function summariseRun(
  census: Census,
  beta: number,
  sample: number,
  subject: Subject,
): RunSummary {
  const { tallies, pairs, leastEnergy: origin } = census;
  const { sites, measured, derived, per } = subject;
  const [size, clean] = [tallies.sum(TALLY.count), tallies.sum(TALLY.counted)];
  const bins = new Jackknife(byBin(tallies, origin));
  const excess = bins.estimate(([n, above]) => above / n);
  const variance = bins.estimate(([n, above, squares]) => squares / n - square(above / n));
  const energy = origin + excess.mean;
  const others = bins.estimates(([n, above, , , ...sums]) => {
    const means = sums.map((value) => value / n / per);
    return [...means, ...subject.derive(sample, beta, origin + above / n, means)];
  });

  // Z is that of the states with no defects, and S = ln Z + βE. These are all correlated, so they
  // are traced to the same groups of founders.
  const logZ = census.logZ + log(clean / size);
  const [logZDrift, entropyDrift] = [Array.from(census.drift), Array.from(census.drift)];
  for (let row = 0; row < tallies.rows; row++) {
    const [group, counted] = [tallies.get(row, KEY.group), tallies.get(row, TALLY.counted)];
    const [count, meanEnergy] = [tallies.get(row, TALLY.count), tallies.get(row, TALLY.meanEnergy)];
    const surplus = counted / clean - count / size;
    logZDrift[group] += surplus;
    entropyDrift[group] += surplus + (beta * counted * (meanEnergy - energy)) / clean;
  }
  const logZError = errorFromInfluence(logZDrift);
  const heat = square(beta) / sites;

  return {
    estimates: {
      energy_per_spin: { mean: energy / sites, error: excess.error / sites },
      specific_heat: { mean: heat * variance.mean, error: heat * variance.error },
      log_z: { mean: logZ, error: logZError },
      entropy_per_spin: {
        mean: (logZ + beta * energy) / sites,
        error: errorFromInfluence(entropyDrift) / sites,
      },
      ...recordOf([...measured, ...derived], (_, k) => others[k]),
      ...subject.overlaps?.estimates(new Jackknife(listsOf(pairs, PAIR_SUMS.kept)), 1),
      ...(subject.kappa && { [CLEAN_SHARE]: bins.estimate(([n, , , all]) => n / all) }),
    },
    diagnostics: {
      population: size,
      // Where all replicas have one energy, its error is zero and says nothing.
      effective_population: excess.error > 0 ? variance.mean / square(excess.error) : clean,
      ...familyStatistics(tallies, size),
      var_beta_f: square(logZError),
    },
    histograms: listsOf(census.histograms, KEYS.length),
    unrelated: pairs.sum(PAIR_SUMS.kept) / pairs.sum(PAIR_SUMS.tried) || 0,
  };
}
