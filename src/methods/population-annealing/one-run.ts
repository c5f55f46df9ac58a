// Estimates and error bars from a single population.

import { exp, log, square, sum } from '../../base/math.js';
import { recordOf } from '../../base/records.js';
import { errorFromInfluence } from '../../stats/estimate.js';
import { Jackknife } from '../../stats/jackknife.js';
import { nLogN, type Tally } from './census.js';
import type { Census } from './populations.js';
import { CLEAN_SHARE, type Subject } from './subject.js';
import type { Diagnostics, Summary } from './summary.js';

export interface RunSummary extends Summary {
  /** The share of pairs that were of two families, and so gave an overlap. */
  unrelated: number;
  /** P(q), bin by bin of the jackknife. */
  histograms: number[][];
}

/** Sums by contiguous bins: relatives are neighbours, so bins are nearly independent. */
function byBin(items: Tally[], sums: (item: Tally) => number[]): number[][] {
  const bins: number[][] = [];
  items.forEach((item, k) => {
    const values = sums(item);
    if (item.bin !== items[k - 1]?.bin) bins.push([...values]);
    else values.forEach((value, j) => (bins[bins.length - 1][j] += value));
  });
  return bins;
}

function familyStatistics(
  tallies: Tally[],
  size: number,
): Pick<Diagnostics, 'families' | 'rho_t' | 'rho_s'> {
  // The families at the ends of tallies, joined up.
  const joined = new Map<number, number>();
  for (const { headFamily, headSize, tailFamily, tailSize } of tallies) {
    joined.set(headFamily, (joined.get(headFamily) ?? 0) + headSize);
    if (tailSize > 0) joined.set(tailFamily, tailSize);
  }
  const sizes = [...joined.values()];
  return {
    families: sizes.length + sum(tallies.map(({ families }) => families)),
    rho_t: (sum(sizes.map(square)) + sum(tallies.map(({ squares }) => squares))) / size,
    rho_s: exp((sum(sizes.map(nLogN)) + sum(tallies.map(({ entropy }) => entropy))) / size),
  };
}

/** One population's place in a job, and its way so far. */
type Course = Record<'beta' | 'sample' | 'logZ', number> & { drift: Float64Array };

export function summariseRun(
  { tallies, overlaps, least }: Census,
  { beta, sample, drift, ...course }: Course,
  subject: Subject,
): RunSummary {
  const { sites, measured, derived, per } = subject;
  const size = sum(tallies.map(({ count }) => count));
  const clean = sum(tallies.map(({ counted }) => counted));
  const origin = least.leastEnergy;
  const bins = new Jackknife(
    byBin(tallies, ({ count, counted, meanEnergy, energySpread, sums }) => {
      const above = meanEnergy - origin;
      return [counted, counted * above, energySpread + counted * above * above, count, ...sums];
    }),
  );
  const pairs = overlaps.map(({ sums }) => sums).filter(([kept]) => kept > 0);
  const histograms = overlaps.map(({ histogram = [] }) => histogram);
  const excess = bins.estimate(([n, above]) => above / n);
  const variance = bins.estimate(([n, above, squares]) => squares / n - square(above / n));
  const energy = origin + excess.mean;
  const others = bins.estimates(([n, above, , , ...sums]) => {
    const means = sums.map((value) => value / n / per);
    return [...means, ...subject.derive(sample, beta, origin + above / n, means)];
  });

  // Z is that of the states with no defects, and S = ln Z + βE. These are all correlated, so they
  // are traced to the same groups of founders.
  const logZ = course.logZ + log(clean / size);
  const [logZDrift, entropyDrift] = [[...drift], [...drift]];
  for (const { group, count, counted, meanEnergy } of tallies) {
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
      ...subject.overlaps?.estimates(new Jackknife(pairs), 1),
      ...(subject.kappa && { [CLEAN_SHARE]: bins.estimate(([n, , , all]) => n / all) }),
    },
    diagnostics: {
      population: size,
      // Where all replicas have one energy, its error is zero and says nothing.
      effective_population: excess.error > 0 ? variance.mean / square(excess.error) : clean,
      ...familyStatistics(tallies, size),
      var_beta_f: square(logZError),
    },
    histograms: histograms.filter((counts) => sum(counts) > 0),
    unrelated: sum(pairs.map(([kept]) => kept)) / sum(overlaps.map(({ tried }) => tried)) || 0,
  };
}
