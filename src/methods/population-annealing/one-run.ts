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

/** A bin has the replicas that count, their energies above an origin, the squares of those, all its replicas, and the tallies' sums. */
const [COUNTED, ABOVE, SQUARES, ALL, SUMS] = [0, 1, 2, 3, 4];

/** Sums by contiguous bins: relatives are neighbours, so bins are nearly independent. */
function byBin(tallies: Table, origin: number): number[][] {
  const bins: number[][] = [];
  for (let row = 0; row < tallies.rows; row++) {
    const bin = (bins[tallies.get(row, KEY.bin)] ??= new Array<number>(
      SUMS + tallies.width - FIRST_SUM,
    ).fill(0));
    const counted = tallies.get(row, TALLY.counted);
    const above = tallies.get(row, TALLY.meanEnergy) - origin;
    bin[COUNTED] += counted;
    bin[ABOVE] += counted * above;
    bin[SQUARES] += tallies.get(row, TALLY.energySpread) + counted * above * above;
    bin[ALL] += tallies.get(row, TALLY.count);
    for (let k = SUMS; k < bin.length; k++) bin[k] += tallies.get(row, FIRST_SUM + k - SUMS);
  }
  return bins;
}

/** Array.from and spreads are several times slower. */
function listOf(values: Float64Array, from = 0, to = values.length): number[] {
  const list: number[] = [];
  for (let k = from; k < to; k++) list.push(values[k]);
  return list;
}

/** The rows of a table from a column on, but for those that have only zeros there. */
function listsOf({ values, width }: Table, column: number): number[][] {
  const lists: number[][] = [];
  for (let at = 0; at < values.length; at += width)
    lists.push(listOf(values, at + column, at + width));
  return lists.filter((list) => list.some(Boolean));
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
  const excess = bins.estimate((s) => s[ABOVE] / s[COUNTED]);
  const variance = bins.estimate((s) => s[SQUARES] / s[COUNTED] - square(s[ABOVE] / s[COUNTED]));
  const energy = origin + excess.mean;
  const meanOf = (s: number[], k: number): number => s[SUMS + k] / s[COUNTED] / per;
  const means = measured.map((_, k) => bins.estimate((s) => meanOf(s, k)));
  const derive = (s: number[]): number[] =>
    subject.derive(
      sample,
      beta,
      origin + s[ABOVE] / s[COUNTED],
      measured.map((_, k) => meanOf(s, k)),
    );
  const others = derived.length > 0 ? [...means, ...bins.estimates(derive)] : means;

  // Z is that of the states with no defects, and S = ln Z + βE. These are all correlated, so they
  // are traced to the same groups of founders.
  const logZ = census.logZ + log(clean / size);
  const [logZDrift, entropyDrift] = [listOf(census.drift), listOf(census.drift)];
  for (let row = 0; row < tallies.rows; row++) {
    const group = tallies.get(row, KEY.group);
    const counted = tallies.get(row, TALLY.counted);
    const count = tallies.get(row, TALLY.count);
    const meanEnergy = tallies.get(row, TALLY.meanEnergy);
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
      ...(subject.kappa && { [CLEAN_SHARE]: bins.estimate((s) => s[COUNTED] / s[ALL]) }),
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
