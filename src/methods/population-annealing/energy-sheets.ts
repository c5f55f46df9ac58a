// The kernels that sum replicas by energy: see energy-sheets.h. A sheet has BIN_SUMS for each energy bin.

import { numbered } from '../../base/records.js';
import { kernel } from '../../engine/compute.js';
import { BIN_SUMS, ENERGY_BINS } from '../../stats/histogram.js';
import { momentsOf, OVERLAPS } from './pair-sums.js';
import { widthOf } from './table.js';

export const SHEET = ENERGY_BINS * BIN_SUMS;

/** What one sheet counts: some slots of a span, or those of some pairs that are in a `part` of the jackknife. */
export const SHEET_SOURCE = numbered('span', 'ofPairs', 'part', 'first', 'count');
export const SOURCE_WIDTH = widthOf(SHEET_SOURCE);

/** The part of a pair. Its first replica is from the first half of the population, and so mostly of its founders. */
export function partOfPair(founder: number, founders: number, parts: number): number {
  return Math.floor((((2 * founder) / founders) % 1) * parts);
}

export const SHEET_KERNELS = {
  /** An item is a sheet. `frames` has the origin and the width of the bins for each span. */
  fillSheets: kernel(
    {
      sources: 'u32 *',
      frames: 'double *',
      energies: 'double *',
      magnetizations: 'i32 *',
      pairs: 'u32 *',
      pairEnergies: 'double *',
      families: 'u32 *',
      founders: 'double',
      parts: 'u32',
      ...OVERLAPS,
      sheets: 'double *',
    },
    (item, given) => {
      const { sources, frames, energies, magnetizations, pairs, pairEnergies, families } = given;
      const [span, ofPairs, part, first, count] = sources.subarray(item * SOURCE_WIDTH);
      const [origin, width] = frames.subarray(2 * span);
      const sheet = given.sheets.subarray(item * SHEET, (item + 1) * SHEET).fill(0);
      const add = (bins: number, energy: number, others: number[]): void => {
        const at = Math.floor(ENERGY_BINS / 2 + bins) * BIN_SUMS;
        [1, energy, energy * energy, ...others].forEach((value, k) => (sheet[at + k] += value));
      };
      for (let k = first; k < first + count; k++) {
        if (!ofPairs) {
          const [energy, m] = [energies[k] - origin, magnetizations[k] * (1 / given.sites)];
          add(energy * (1 / width), energy, [Math.abs(m), m * m, m * m * (m * m)]);
        } else if (
          !Number.isNaN(pairEnergies[k]) &&
          partOfPair(families[pairs[2 * k]], given.founders, given.parts) === part
        ) {
          const [energy, [q2, q4, , wave]] = [pairEnergies[k] - 2 * origin, momentsOf(k, given)];
          add(energy / (2 * width), energy, [q2, q4, wave]);
        }
      }
    },
  ),

  /**
   * An item is an energy bin of a total. Its `additions`, from one of `starts` to the next, each name a sheet and
   * one to add to it. The last names only the sheet that then has the total.
   */
  addSheets: kernel(
    { starts: 'u32 *', additions: 'u32 *', sheets: 'double *', totals: 'double *' },
    (item, { starts, additions, sheets, totals }) => {
      const [total, bin] = [Math.floor(item / ENERGY_BINS), item % ENERGY_BINS];
      const at = (place: number): number => additions[place] * SHEET + bin * BIN_SUMS;
      const last = starts[total + 1] - 1;
      for (let place = starts[total]; place < last; place += 2)
        for (let k = 0; k < BIN_SUMS; k++) sheets[at(place) + k] += sheets[at(place + 1) + k];
      for (let k = 0; k < BIN_SUMS; k++) totals[item * BIN_SUMS + k] = sheets[at(last) + k];
    },
  ),
};
