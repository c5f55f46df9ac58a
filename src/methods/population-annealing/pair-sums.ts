// The kernels that list a rank's pairs of replicas and sum their overlaps: see pair-sums.h.

import { square } from '../../base/math.js';
import { numbered } from '../../base/records.js';
import { kernel, type HostArguments } from '../../engine/compute.js';
import { MOMENTS } from '../overlap-statistics.js';
import { BLOCK, BLOCK_WIDTH } from './replicas.js';
import { KEYS, widthOf } from './table.js';

/**
 * The pairs whose first replica is in one block. `start` is the rank's number for the first of them, and
 * `first` the population's. The population has `all` pairs, and a pair's replicas are `apart` slots from each other.
 */
export const PAIR_RUN = numbered('block', 'start', 'first', 'count', 'all', 'apart');
export const PAIR_RUN_WIDTH = widthOf(PAIR_RUN);

/** Sums over such pairs. Those of one family are `tried` but not `kept`. The moments of the kept ones follow. */
export const PAIR_SUMS = numbered(...KEYS, 'tried', 'kept');
export const PAIR_SUMS_WIDTH = widthOf(PAIR_SUMS) + MOMENTS;

/** What turns a pair's overlaps into its moments. */
export const OVERLAPS = {
  spin: 'double *',
  link: 'double *',
  wave: 'double *',
  sites: 'double',
  links: 'double',
  waveScale: 'double',
} as const;

/** In the order of MOMENTS. */
export function momentsOf(
  pair: number,
  { spin, link, wave, sites, links, waveScale }: HostArguments<typeof OVERLAPS>,
): number[] {
  const q2 = square(spin[pair] / sites);
  return [q2, q2 * q2, link[pair] / links, wave[pair] * waveScale];
}

export const PAIR_KERNELS = {
  /** An item is a run of pairs. From `firstAway` on, their second replicas are guests, past the rank's `slots`. */
  listPairs: kernel(
    { runs: 'u32 *', blocks: 'u32 *', firstAway: 'u32', slots: 'u32', pairs: 'u32 *' },
    (item, { runs, blocks, firstAway, slots, pairs }) => {
      const [block, start, first, count, all, apart] = runs.subarray(item * PAIR_RUN_WIDTH);
      const shift =
        blocks[block * BLOCK_WIDTH + BLOCK.slot] - blocks[block * BLOCK_WIDTH + BLOCK.first];
      for (let pair = start; pair < start + count; pair++) {
        pairs[2 * pair] = shift + Math.floor((first + pair - start) * (apart / all));
        pairs[2 * pair + 1] = pair < firstAway ? pairs[2 * pair] + apart : slots + pair - firstAway;
      }
    },
  ),

  /** An item is a pair. It sets E₁ + E₂, or NaN if both are of one family. `guests` has a family and an energy for each. */
  addPairEnergies: kernel(
    {
      pairs: 'u32 *',
      slots: 'u32',
      families: 'u32 *',
      energies: 'double *',
      guests: 'double *',
      pairEnergies: 'double *',
    },
    (item, { pairs, slots, families, energies, guests, pairEnergies }) => {
      const [one, other] = [pairs[2 * item], pairs[2 * item + 1]];
      const [family, energy] =
        other < slots ? [families[other], energies[other]] : guests.subarray(2 * (other - slots));
      pairEnergies[item] = family === families[one] ? NaN : energies[one] + energy;
    },
  ),

  /** An item is a run of pairs, and has a row of PAIR_SUMS. */
  sumPairs: kernel(
    { runs: 'u32 *', blocks: 'u32 *', pairEnergies: 'double *', ...OVERLAPS, sums: 'double *' },
    (item, { runs, blocks, pairEnergies, sums, ...overlaps }) => {
      const [block, start, , count] = runs.subarray(item * PAIR_RUN_WIDTH);
      const [population, bin, node] = blocks.subarray(block * BLOCK_WIDTH);
      const own = sums.subarray(item * PAIR_SUMS_WIDTH, (item + 1) * PAIR_SUMS_WIDTH).fill(0);
      own.set([population, bin, node, 0, count]);
      for (let pair = start; pair < start + count; pair++) {
        if (Number.isNaN(pairEnergies[pair])) continue;
        [1, ...momentsOf(pair, overlaps)].forEach((value, k) => (own[PAIR_SUMS.kept + k] += value));
      }
    },
  ),

  /** An item is the pairs from one of `starts` to the next. It counts them into P(q), after the keys of its row. */
  countOverlaps: kernel(
    {
      starts: 'u32 *',
      pairEnergies: 'double *',
      spin: 'double *',
      sites: 'u32',
      binOf: 'u32 *',
      histograms: 'double *',
      width: 'u32',
    },
    (item, { starts, pairEnergies, spin, sites, binOf, histograms, width }) => {
      const counts = histograms.subarray(item * width + KEYS.length, (item + 1) * width).fill(0);
      for (let pair = starts[item]; pair < starts[item + 1]; pair++)
        if (!Number.isNaN(pairEnergies[pair])) counts[binOf[(spin[pair] + sites) / 2]]++;
    },
  ),
};
