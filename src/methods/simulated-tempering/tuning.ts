// Kerler and Rehberg's iteration: weights for equal visits, and temperatures for equal stays.

import { lastAtMost, log, mean, prefixSums, range, sum } from '../../base/math.js';
import { recordOf } from '../../base/records.js';

/** A walker of energy H is on rung n with a weight of e^(−β_n H + g_n). */
export interface Weights {
  g: number[];
  /** ⟨H⟩ on each rung, which is dg/dβ. */
  energies: number[];
}

/** What walkers saw on a rung in a round: sums of H, and of the chances to go either way. */
export const TALLY = recordOf(['visits', 'energy', 'colder', 'hotter'], (_, k) => k);
export const TALLY_WIDTH = Object.keys(TALLY).length;

/** No stay counts as more than so many times the shortest, or a bad start would overshoot. */
const MOST_STAY_RATIO = 3;

function meanOn(tallies: ArrayLike<number>, rung: number, column: number): number {
  return tallies[rung * TALLY_WIDTH + column] / tallies[rung * TALLY_WIDTH + TALLY.visits];
}

/** The mean chances to cross a gap, down and up the temperatures. NaN from a rung never visited. */
function chancesAcross(tallies: ArrayLike<number>, gap: number): [number, number] {
  return [meanOn(tallies, gap, TALLY.colder), meanOn(tallies, gap + 1, TALLY.hotter)];
}

/** The first weights, from the energies of a descent: g is the integral of ⟨H⟩. */
export function firstWeights(betas: number[], tallies: ArrayLike<number>): Weights {
  const energies = betas.map((_, rung) => meanOn(tallies, rung, TALLY.energy));
  const rises = range(betas.length - 1).map(
    (gap) => ((betas[gap + 1] - betas[gap]) * (energies[gap] + energies[gap + 1])) / 2,
  );
  return { g: [...prefixSums(rises)], energies };
}

/** Reweights between neighbours: the chances both ways are in the ratio of the two rungs' weights. */
export function betterWeights(betas: number[], old: Weights, tallies: ArrayLike<number>): Weights {
  const seen = betas.map((_, rung) => meanOn(tallies, rung, TALLY.energy));
  const rises = range(betas.length - 1).map((gap) => {
    const [rise, width] = [old.g[gap + 1] - old.g[gap], betas[gap + 1] - betas[gap]];
    const [colder, hotter] = chancesAcross(tallies, gap);
    if (colder > 0 && hotter > 0) return rise - log(colder / hotter);
    // Walkers are held up at this gap. The weight that suits their own energy lets them cross.
    const known = [seen[gap], seen[gap + 1]].filter(Number.isFinite);
    return known.length > 0 ? width * mean(known) : rise;
  });
  return {
    g: [...prefixSums(rises)],
    energies: seen.map((energy, rung) => (Number.isFinite(energy) ? energy : old.energies[rung])),
  };
}

/** Narrows the gaps beside the rungs where walkers stay long. `tallies` has each sample's. */
export function respaced(betas: number[], tallies: ArrayLike<number>[]): number[] {
  const gaps = betas.length - 1;
  // Under the right weights both chances across a gap would be about their geometric mean.
  const chances = range(gaps).map((gap) =>
    mean(
      tallies
        .map((own) => chancesAcross(own, gap))
        .map(([colder, hotter]) => Math.sqrt(colder * hotter))
        .filter(Number.isFinite),
    ),
  );
  if (!chances.every(Number.isFinite) || !chances.some(Boolean)) return betas;

  // The two ends have one way out, and their stays count half.
  const stays = betas.map((_, rung) => 1 / mean(chances.slice(Math.max(0, rung - 1), rung + 1)));
  const longest = MOST_STAY_RATIO * Math.min(...stays);
  const widths = range(gaps).map(
    (gap) =>
      (betas[gap + 1] - betas[gap]) /
      (Math.min(stays[gap], longest) + Math.min(stays[gap + 1], longest)),
  );
  const [reach, scale] = [prefixSums(widths), (betas[gaps] - betas[0]) / sum(widths)];
  // Six digits make a ladder that can be typed into another config.
  const moved = betas.map((beta, rung) =>
    rung % gaps === 0 ? beta : Number((betas[0] + scale * reach[rung]).toPrecision(6)),
  );
  return moved.every((beta, rung) => rung === 0 || beta > moved[rung - 1]) ? moved : betas;
}

/** The weights at other temperatures, by the cubic spline that has g's values and slopes. */
export function carried({ g, energies }: Weights, from: number[], to: number[]): Weights {
  const points = to.map((beta) => {
    const gap = lastAtMost(from.length - 1, (k) => from[k], beta);
    const width = from[gap + 1] - from[gap];
    const t = (beta - from[gap]) / width;
    const slope = (g[gap + 1] - g[gap]) / width;
    const bend = (1 - t) * (energies[gap] - slope) - t * (energies[gap + 1] - slope);
    return {
      g: g[gap] + width * t * (slope + (1 - t) * bend),
      energy: (1 - t) * energies[gap] + t * energies[gap + 1],
    };
  });
  return { g: points.map((point) => point.g), energies: points.map(({ energy }) => energy) };
}
