// Sums by energy, for reweighting. A stretch of replicas fills few of the cells, so only those are kept.

import { square } from '../../base/math.js';
import type { Engine } from '../../engine/engine.js';
import { BIN_SUMS, ENERGY_BINS } from '../../stats/histogram.js';
import { MOMENTS, type OverlapStatistics } from '../overlap-statistics.js';
import type { Block } from './census.js';
import type { Cohort } from './cohort.js';
import { binsFor } from './layout.js';
import type { MeasuredPairs } from './overlaps.js';

const MOST_BLOCKS = 16;

/** Bin b starts at origin + (b − 32) width. For the sum of two energies, both are doubled. */
export interface Frame {
  origin: number;
  width: number;
}

/** A frame for each population, and the number of blocks for a jackknife. */
export interface Framing {
  frames: Frame[];
  blocks: number;
}

/** The narrowest that holds these energies. Levels are two units apart, and stay off the edges. */
export function frameFor(least: number, most: number, unit: number): Frame {
  let width = 2 * unit;
  while (ENERGY_BINS * width < most - least + unit) width *= 2;
  return { origin: least - unit / 2 + (ENERGY_BINS / 2) * width, width };
}

/** For each cell that is not empty: its number, and its sums. Those of pairs follow those of single replicas. */
export type SparseSums = Float64Array;

const CELLS = MOST_BLOCKS * ENERGY_BINS;
const dense = new Float64Array(2 * CELLS * BIN_SUMS);
const filled: number[] = [];

function count(cell: number, energy: number, a: number, b: number, c: number): void {
  const at = cell * BIN_SUMS;
  if (dense[at]++ === 0) filled.push(cell);
  dense[at + 1] += energy;
  dense[at + 2] += energy * energy;
  dense[at + 3] += a;
  dense[at + 4] += b;
  dense[at + 5] += c;
}

/** Empties the work space into a list. */
function collect(): SparseSums {
  const sums = new Float64Array(filled.length * (1 + BIN_SUMS));
  let to = 0;
  for (const cell of filled) {
    sums[to++] = cell;
    for (let at = cell * BIN_SUMS; at < (cell + 1) * BIN_SUMS; at++) {
      sums[to++] = dense[at];
      dense[at] = 0;
    }
  }
  filled.length = 0;
  return sums;
}

/** Adds them in order. A part's pairs count by the square of its weight. */
export function addSums(parts: SparseSums[], weights?: number[]): SparseSums {
  parts.forEach((sums, part) => {
    const single = weights?.[part] ?? 1;
    for (let from = 0; from < sums.length; from += 1 + BIN_SUMS) {
      const cell = sums[from];
      const weight = cell < CELLS ? single : square(single);
      if (weight * sums[from + 1] === 0) continue;
      if (dense[cell * BIN_SUMS] === 0) filled.push(cell);
      for (let k = 0; k < BIN_SUMS; k++) dense[cell * BIN_SUMS + k] += weight * sums[from + 1 + k];
    }
  });
  return collect();
}

/** As series.npy has them: `by_energy`, then `by_pair_energy`. */
export function denseSums(sums: SparseSums, blocks: number): Float64Array {
  const all = new Float64Array(2 * blocks * ENERGY_BINS * BIN_SUMS);
  for (let from = 0; from < sums.length; from += 1 + BIN_SUMS) {
    const cell = sums[from] < CELLS ? sums[from] : sums[from] - CELLS + blocks * ENERGY_BINS;
    all.set(sums.subarray(from + 1, from + 1 + BIN_SUMS), cell * BIN_SUMS);
  }
  return all;
}

/** This loop touches every replica, so it has no branch, and the cells that it filled are listed after it. */
function countSingles(
  sums: Float64Array,
  energies: Float64Array,
  magnetizations: Int32Array,
  { origin, width }: Frame,
  sites: number,
): void {
  const perWidth = 1 / width;
  const perSite = 1 / sites;
  const [middle, each] = [ENERGY_BINS / 2, BIN_SUMS];
  for (let k = 0; k < energies.length; k++) {
    const energy = energies[k] - origin;
    const m = magnetizations[k] * perSite;
    const at = (each * ((middle + energy * perWidth) | 0)) | 0;
    sums[at]++;
    sums[at + 1] += energy;
    sums[at + 2] += energy * energy;
    sums[at + 3] += Math.abs(m);
    sums[at + 4] += m * m;
    sums[at + 5] += m * m * (m * m);
  }
}

/** The jackknife's blocks are groups of founders, so a lineage stays in one at every temperature. */
export function energySumsOf(
  block: Block,
  engine: Engine,
  cohort: Cohort,
  { overlaps, related, founders, energies, ofBlock }: MeasuredPairs,
  statistics: OverlapStatistics,
  { frames, blocks }: Framing,
): SparseSums {
  const frame = frames[block.population];
  const firstCell = (share: number): number => Math.floor(share * blocks) * ENERGY_BINS;
  const starts = block.pieces.map(({ group }) => firstCell(group / binsFor(cohort.founders)));
  for (const [k, { local, count }] of block.pieces.entries()) {
    countSingles(
      dense.subarray(starts[k] * BIN_SUMS),
      engine.energies.subarray(local, local + count),
      engine.magnetizations.subarray(local, local + count),
      frame,
      statistics.sites,
    );
  }
  for (let cell = starts[0]; cell < starts[starts.length - 1] + ENERGY_BINS; cell++)
    if (dense[cell * BIN_SUMS] > 0) filled.push(cell);

  const { from = 0, to = 0 } = ofBlock.get(block.local) ?? {};
  const moments = new Float64Array(MOMENTS);
  for (let pair = from; pair < to; pair++) {
    if (related[pair]) continue;
    statistics.add(moments.fill(0), 0, overlaps, pair);
    const energy = energies[pair] - 2 * frame.origin;
    // A first replica is from the first half of the population, and so mostly of its founders.
    const share = ((2 * founders[pair]) / cohort.founders) % 1;
    const bin = Math.floor(ENERGY_BINS / 2 + energy / (2 * frame.width));
    count(CELLS + firstCell(share) + bin, energy, moments[0], moments[1], moments[3]);
  }
  return collect();
}
