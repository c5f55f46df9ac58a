// ln g(E) of one sample, from its histograms and the Z that reweighting found for them.

import { gcd, log, maximum, square, sum } from '../base/math.js';
import type { Job } from '../job/job.js';
import { buildModel } from '../model/build.js';
import { energyUnit, fixedCouplings } from '../model/fixed-point.js';
import { binsOf, meanOver, type Bin, type Histogram } from '../stats/histogram.js';
import { jackknifeEstimate } from '../stats/jackknife.js';
import type { MultipleHistogram } from '../stats/multiple-histogram.js';
import type { DensityOfStates } from '../store/results.js';

/** With fewer hits, the error of a logarithm means little. */
const LEAST_HITS = 20;

/** The greatest step of which every flip's cost is a multiple; undefined if the levels are dense. */
function levelSpacing(job: Job): number | undefined {
  const model = buildModel(job);
  const unit = energyUnit(model);
  const couplings = fixedCouplings(model, job.model.first_sample, unit);
  const fields = new Float64Array(model.sites + 1);
  let step = 0;
  couplings.forEach((coupling, bond) => {
    fields[model.ends[2 * bond]] += Math.abs(coupling);
    fields[model.ends[2 * bond + 1]] += Math.abs(coupling);
    if (bond < model.links) step = gcd(step, 4 * Math.abs(coupling));
  });
  for (const field of fields.subarray(0, model.sites)) step = gcd(step, 2 * field);
  return step > 1e-4 * maximum(fields.subarray(0, model.sites)) ? step * unit : undefined;
}

/** Histograms, solved together. */
export interface Evidence {
  histograms: Histogram[];
  solution: MultipleHistogram;
}

/** A row of the table: its energy and hits in all the data, and its ln g in any part of them. */
interface Site {
  energy: number;
  hits: number;
  logStates(part: Part): number;
}

/** Evidence with its bins worked out. */
type Part = Evidence & { bins: Map<number, Bin>[] };

/** Levels that histograms tell apart. All such histograms have a say in each. */
function levelSites(whole: Part, sharp: number[], spacing: number): Site[] {
  const places = new Map<number, { energy: number; bins: [number, number][] }>();
  let origin: number | undefined;
  for (const k of sharp) {
    for (const [place, { energy }] of whole.bins[k]) {
      const level = Math.round((energy - (origin ??= energy)) / spacing);
      const found = places.get(level) ?? { energy: Number(energy.toPrecision(12)), bins: [] };
      places.set(level, found);
      found.bins.push([k, place]);
    }
  }
  const hitsIn = (part: Part, bins: [number, number][]): number =>
    sum(bins.map(([k, place]) => part.bins[k].get(place)?.count ?? 0));
  return [...places.values()].map(({ energy, bins }) => ({
    energy,
    hits: hitsIn(whole, bins),
    logStates(part) {
      const { top, terms } = part.solution.termsAt(energy);
      const expected = sharp.map((k) => {
        const rung = rungOf(part, k);
        return rung < 0 ? 0 : (terms[rung] * countOf(part, k)) / part.solution.rungs[rung].count;
      });
      return log(hitsIn(part, bins) / sum(expected)) - top;
    },
  }));
}

function rungOf({ solution, histograms }: Evidence, k: number): number {
  return solution.rungs.findIndex(({ beta }) => beta === histograms[k].beta);
}

function countOf(part: Part, k: number): number {
  let count = 0;
  for (const bin of part.bins[k].values()) count += bin.count;
  return count;
}

/** Bins of many levels. g varies too fast to average over one, but g e^(−βE) does not. */
function binSites(whole: Part, k: number, spacing = 1): Site[] {
  const { beta, width } = whole.histograms[k];
  const all = [...whole.bins[k].values()];
  const centre = meanOver(all, ({ energy }) => energy);
  const variance = meanOver(all, (bin) => square(bin.energy - centre) + bin.variance);
  return [...whole.bins[k]].map(([place, bin]) => {
    // How far the bin's mean lies below the density at its mean energy, if the histogram is normal.
    const sag =
      bin.variance &&
      (bin.variance / (2 * variance)) * (1 + square(bin.energy - centre) / variance);
    return {
      energy: bin.energy,
      hits: bin.count,
      logStates(part) {
        const chance = (part.bins[k].get(place)?.count ?? 0) / countOf(part, k);
        const logZ = part.solution.logZs[rungOf(part, k)];
        return log((chance * spacing) / width) + sag + beta * bin.energy + logZ;
      },
    };
  });
}

/** The first evidence is all the data, and each other lacks a block. */
export function densityOfStates(job: Job, spins: number, evidence: Evidence[]): DensityOfStates {
  const [whole, ...parts] = evidence.map((own) => ({ ...own, bins: own.histograms.map(binsOf) }));
  const { histograms, solution } = whole;
  const spacing = levelSpacing(job);
  const used = [...histograms.keys()].filter((k) => rungOf(whole, k) >= 0);
  const sharp = used.filter((k) => histograms[k].width <= (spacing ?? 0) * (1 + 1e-9));

  // Each energy is listed from the largest histogram of the temperature that saw most of it.
  const largest = solution.rungs.map((_, rung) =>
    used
      .filter((k) => rungOf(whole, k) === rung)
      .reduce((a, b) => (countOf(whole, b) > countOf(whole, a) ? b : a)),
  );
  const leader = ({ energy }: Site): number => largest[solution.termsAt(energy).terms.indexOf(1)];
  const sites = [
    ...levelSites(whole, sharp, spacing ?? 1).filter((site) => sharp.includes(leader(site))),
    ...largest
      .filter((k) => !sharp.includes(k))
      .flatMap((k) => binSites(whole, k, spacing).filter((site) => leader(site) === k)),
  ];

  const absolute = solution.rungs[0].beta === 0;
  const anchor = absolute ? spins * Math.LN2 : 0;
  return {
    level_spacing: spacing ?? null,
    absolute,
    rows: sites
      .filter(({ hits }) => hits >= LEAST_HITS)
      .sort((a, b) => a.energy - b.energy)
      .map((site) => ({
        energy: site.energy,
        log_g: jackknifeEstimate(
          anchor + site.logStates(whole),
          parts.map((part) => site.logStates(part)),
        ),
      })),
  };
}
