// Sums by energy, for reweighting. The bins lie evenly about an origin, and double in width
// whenever an energy falls outside them, so nothing need be known of the energies beforehand.

import type { Series } from '../../stats/binning.js';
import { BIN_SUMS } from '../../stats/histogram.js';

function widen(record: Float64Array, { at, blocks, width }: Series): void {
  const half = width / (2 * BIN_SUMS);
  const move = (middle: number, bin: number): void => {
    const [from, to] = [middle + bin * BIN_SUMS, middle + (bin >> 1) * BIN_SUMS];
    if (record[from] === 0) return;
    for (let k = 0; k < BIN_SUMS; k++) {
      record[to + k] += record[from + k];
      record[from + k] = 0;
    }
  };
  // From the middle outwards, so that each bin is emptied before another is added to it.
  for (let middle = at + width / 2; middle < at + blocks * width; middle += width) {
    for (let bin = 1; bin < half; bin++) {
      move(middle, bin);
      move(middle, -1 - bin);
    }
  }
}

/**
 * Counts an energy, given above the origin, in the block at `block`. The width of a bin is kept at
 * `widthAt`. Returns where the bin's three further sums are.
 */
export function countEnergy(
  record: Float64Array,
  series: Series,
  block: number,
  widthAt: number,
  energy: number,
): number {
  const half = series.width / (2 * BIN_SUMS);
  let bin = Math.floor(energy / record[widthAt]);
  for (; bin < -half || bin >= half; bin = Math.floor(bin / 2)) {
    widen(record, series);
    record[widthAt] *= 2;
  }
  const at = block + (half + bin) * BIN_SUMS;
  record[at]++;
  record[at + 1] += energy;
  record[at + 2] += energy * energy;
  return at + 3;
}
