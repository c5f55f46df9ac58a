// Estimates and error bars from a single population.

import { exp, log, square } from '../../base/math.js';
import { recordOf } from '../../base/records.js';
import { errorFromInfluence } from '../../stats/estimate.js';
import { Jackknife } from '../../stats/jackknife.js';
import { zeros } from '../../stats/zeros.js';
import { FIRST_SUM, nLogN, TALLY } from './census.js';
import { PAIR_SUMS } from './pair-sums.js';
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
    const bin = (bins[tallies.get(row, KEY.bin)] ??= zeros(SUMS + tallies.width - FIRST_SUM));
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
  const list = zeros(to - from);
  for (let k = from; k < to; k++) list[k - from] = values[k];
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
  // The families at the ends of tallies, joined up. `open` is the size so far of the latest.
  const { values, width } = tallies;
  let [families, squares, entropy, open] = [0, 0, 0, 0];
  for (let at = 0; at < values.length; at += width) {
    open += values[at + TALLY.headSize];
    for (let tail = values[at + TALLY.tailSize]; open > 0; open = tail, tail = 0) {
      const goesOn =
        at + width < values.length &&
        values[at + width + TALLY.headFamily] === values[at + TALLY.tailFamily];
      if (tail === 0 && goesOn) break;
      families++;
      squares += open * open;
      entropy += nLogN(open);
    }
  }
  return {
    families: families + tallies.sum(TALLY.families),
    rho_t: (squares + tallies.sum(TALLY.squares)) / size,
    rho_s: exp((entropy + tallies.sum(TALLY.entropy)) / size),
  };
}

/** A population's rows of TALLY, of PAIR_SUMS and of P(q), bin by bin. */
export type RunTables = Record<'tallies' | 'pairs' | 'histograms', Table>;

/** One population's place in a job, and its way so far. */
type Course = Record<'beta' | 'sample' | 'logZ', number> & { drift: Float64Array };

/** `origin` is its least energy. */
export function summariseRun(
  { tallies, pairs, histograms }: RunTables,
  origin: number,
  course: Course,
  subject: Subject,
): RunSummary {
  const { beta, sample } = course;
  const { sites, measured, derived, per } = subject;
  const [size, clean] = [tallies.sum(TALLY.count), tallies.sum(TALLY.counted)];
  const bins = new Jackknife(byBin(tallies, origin));
  const excess = bins.ratio(ABOVE, COUNTED);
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
  const logZ = course.logZ + log(clean / size);
  const [logZDrift, entropyDrift] = [listOf(course.drift), listOf(course.drift)];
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
      ...(subject.kappa && { [CLEAN_SHARE]: bins.ratio(COUNTED, ALL) }),
    },
    diagnostics: {
      population: size,
      // Where all replicas have one energy, its error is zero and says nothing.
      effective_population: excess.error > 0 ? variance.mean / square(excess.error) : clean,
      ...familyStatistics(tallies, size),
      var_beta_f: square(logZError),
    },
    histograms: listsOf(histograms, KEYS.length),
    unrelated: pairs.sum(PAIR_SUMS.kept) / pairs.sum(PAIR_SUMS.tried) || 0,
  };
}
