// The kernels that enter measurements in the records, in TypeScript. measurements.h repeats them.
//
// Records are too large for a cache. So a measurement is first only noted, and a record takes in
// many notes at a visit. A cell's note has its copies' energies, and then, for spins, their
// magnetizations and its pairs' three overlaps; for a custom model, each measured value of each copy.

import { clamp, exp, square } from '../../base/math.js';
import { kernel } from '../../engine/compute.js';
import { blockFor, type Series } from '../../stats/binning.js';
import { Lags } from '../../stats/lags.js';
import { overlapBinOf } from '../overlap-statistics.js';
import { countEnergy } from './energy-bins.js';
import type { Plan } from './plan.js';
import { HEAD, LOG_WIDTH, logBinOf, measuredColumns, PARTS } from './record.js';
import { MEANS, SERIES_WITHOUT_SPINS, TERMS, VALUE } from './sums.js';

const MOST_NOTES = 32;

/** The numbers in a cell's note, and how many notes may wait: they take a quarter of a record's room. */
export function notesFor(
  { copies, measured }: Pick<Plan, 'copies' | 'measured'>,
  recordWidth: number,
): Record<'width' | 'most', number> {
  const width = measured ? (1 + measured.length) * copies : 2 * copies + 3 * Math.floor(copies / 2);
  return { width, most: clamp(Math.floor(recordWidth / (4 * width)), 1, MOST_NOTES) };
}

/** An item is a cell, whose record is all zeros. */
export const startRecords = kernel(
  { records: 'double *', width: 'u32', betas: 'double *', firstRung: 'u32', rungs: 'u32' },
  (cell, { records, width, betas, firstRung, rungs }) => {
    records[cell * width + HEAD.beta] = betas[(firstRung + cell) % rungs];
  },
);

/** An item is a cell of spins. The notes of this measurement start at `first`. */
export const noteSpins = kernel(
  {
    energies: 'double *',
    magnetizations: 'i32 *',
    spin: 'double *',
    link: 'double *',
    wave: 'double *',
    notes: 'double *',
    first: 'u64',
    copies: 'u32',
  },
  (cell, { energies, magnetizations, spin, link, wave, notes, first, copies }) => {
    const pairs = Math.floor(copies / 2);
    let at = first + cell * (2 * copies + 3 * pairs);
    for (const values of [energies, magnetizations])
      for (let k = 0; k < copies; k++) notes[at++] = values[cell * copies + k];
    for (const values of [spin, link, wave])
      for (let k = 0; k < pairs; k++) notes[at++] = values[cell * pairs + k];
  },
);

/** A cell's `count` notes are `stride` apart. */
const NOTES = { notes: 'double *', noteWidth: 'u32', stride: 'u64', count: 'u32' } as const;

const values = new Float64Array(Object.keys(VALUE).length);

/** Sets the values of the pair whose first overlap is noted at `at`. */
function readPair(notes: Float64Array, at: number, pairs: number, sites: number): void {
  values[VALUE.spin] = notes[at];
  values[VALUE.link] = notes[at + pairs];
  values[VALUE.wave] = notes[at + 2 * pairs];
  values[VALUE.q2] = square(notes[at] / sites);
}

/** Adds what a custom model measures, which is noted from `at` on, to a block of the series. */
function addMeasured(
  record: Float64Array,
  block: number,
  notes: Float64Array,
  at: number,
  measured: number,
  copies: number,
): void {
  for (let k = 0; k < measured; k++, at += copies) {
    const { sum, squares, split } = measuredColumns(k);
    let total = record[block + sum];
    let totalSquares = record[block + squares];
    for (let copy = 0; copy < copies; copy++) {
      total += notes[at + copy] / copies;
      totalSquares += square(notes[at + copy]) / copies;
    }
    record[block + sum] = total;
    record[block + squares] = totalSquares;
    if (copies > 1) record[block + split] += notes[at] - notes[at + 1];
  }
}

/**
 * An item is a cell. Its first note was taken after `firstSweeps`, the others at each `interval`, and
 * the first `warmup` of them enter only the log bins. `parts` has the three numbers of each of the
 * record's PARTS. `sites` is 0 for a custom model. Energies are multiples of `unit`, unless that is 0.
 */
export const enterNotes = kernel(
  {
    ...NOTES,
    records: 'double *',
    width: 'u32',
    parts: 'u32 *',
    betas: 'double *',
    firstRung: 'u32',
    rungs: 'u32',
    copies: 'u32',
    measured: 'u32',
    sites: 'double',
    links: 'double',
    waveScale: 'double',
    unit: 'double',
    firstSweeps: 'double',
    interval: 'double',
    warmup: 'u32',
  },
  (cell, given) => {
    const { notes, parts, betas, rungs, copies, sites, unit, interval } = given;
    const record = given.records.subarray(cell * given.width, (cell + 1) * given.width);
    const [series, logBins, histogram, byEnergy, byPairEnergy] = PARTS.map((_, k): Series => ({
      at: parts[3 * k],
      blocks: parts[3 * k + 1],
      width: parts[3 * k + 2],
    }));
    const pairs = sites > 0 ? Math.floor(copies / 2) : 0;
    const terms = sites > 0 ? TERMS.series : SERIES_WITHOUT_SPINS;
    const noMean = sites > 0 && pairs === 0 ? NaN : 0;
    // Half-way to each neighbour, where their weights meet and give the ratio of their Z.
    const rung = (given.firstRung + cell) % rungs;
    const colder = rung + 1 < rungs ? (betas[rung + 1] - betas[rung]) / 2 : 0;
    const hotter = rung > 0 ? (betas[rung] - betas[rung - 1]) / 2 : 0;
    values[VALUE.one] = 1;
    values[VALUE.copies] = copies;
    values[VALUE.share] = 1 / copies;
    values[VALUE.pairShare] = 1 / pairs;
    values[VALUE.pairSpins] = pairs * sites;
    values[VALUE.links] = given.links;
    values[VALUE.waveScale] = given.waveScale;

    for (let k = 0; k < given.count; k++) {
      const note = k * given.stride + cell * given.noteWidth;
      const overlaps = note + 2 * copies;
      values[VALUE.split] = copies > 1 ? notes[note] - notes[note + 1] : 0;
      for (let j = 0; j < MEANS.length; j++) values[MEANS[j]] = noMean;
      for (let pair = 0; pair < pairs; pair++) {
        readPair(notes, overlaps + pair, pairs, sites);
        TERMS.means.pair.add(values, 0, values);
      }

      // The log bins are a ring, so only the latest are kept.
      const sweeps = given.firstSweeps + k * interval;
      const level = logBinOf(sweeps);
      const logBin = logBins.at + (level % logBins.blocks) * LOG_WIDTH;
      if (level !== logBinOf(sweeps - interval)) record.fill(0, logBin, logBin + LOG_WIDTH);
      TERMS.log.cell.add(record, logBin, values);
      for (let copy = 0; copy < copies; copy++) {
        values[VALUE.energy] = notes[note + copy];
        TERMS.log.copy.add(record, logBin, values);
      }
      if (k < given.warmup) continue;

      const index = record[HEAD.measurements]++;
      if (index === 0) {
        // Levels are two units apart; this keeps them off the edges of the energy bins.
        record[HEAD.origin] = notes[note] - unit / 2;
        record[HEAD.energy_width] = record[HEAD.pair_energy_width] = 2 * unit;
      }
      const origin = record[HEAD.origin];
      const block = blockFor(record, series, index);
      const singles = byEnergy.blocks > 0 ? blockFor(record, byEnergy, index) : 0;
      const doubles = byEnergy.blocks > 0 ? blockFor(record, byPairEnergy, index) : 0;
      const counts = histogram.blocks > 0 ? blockFor(record, histogram, index) : 0;
      terms.cell.add(record, block, values);
      addMeasured(record, block, notes, note + copies, given.measured, copies);

      for (let copy = 0; copy < copies; copy++) {
        const e = (values[VALUE.e] = (values[VALUE.energy] = notes[note + copy]) - origin);
        values[VALUE.m] = sites > 0 ? notes[note + copies + copy] / sites : 0;
        values[VALUE.absM] = Math.abs(values[VALUE.m]);
        values[VALUE.colder] = exp(-colder * e);
        values[VALUE.hotter] = exp(hotter * e);
        terms.copy.add(record, block, values);
        if (singles === 0) continue;
        const bin = countEnergy(record, byEnergy, singles, HEAD.energy_width, e);
        TERMS.bin.copy.add(record, bin, values);
      }
      for (let pair = 0; pair < pairs; pair++) {
        const e = notes[note + 2 * pair] - origin + (notes[note + 2 * pair + 1] - origin);
        values[VALUE.e] = e;
        readPair(notes, overlaps + pair, pairs, sites);
        terms.pair.add(record, block, values);
        record[counts + overlapBinOf(values[VALUE.spin], sites, histogram.width)]++;
        if (doubles === 0) continue;
        const bin = countEnergy(record, byPairEnergy, doubles, HEAD.pair_energy_width, e);
        TERMS.bin.pair.add(record, bin, values);
      }
    }
  },
);

/**
 * An item is a cell. It enters one quantity in its `Lags`, which are at `at` among its `width` sums.
 * The values of the `series` are noted from `first` on, and the first note is measurement `index`.
 */
export const enterLags = kernel(
  {
    ...NOTES,
    first: 'u64',
    isSquared: 'u32',
    sums: 'double *',
    width: 'u64',
    at: 'u64',
    lags: 'u32',
    series: 'u32',
    index: 'u64',
  },
  (cell, { notes, noteWidth, stride, count, first, isSquared, sums, width, at, ...own }) => {
    const layout = new Lags(own.lags, own.series);
    const record = sums.subarray(cell * width + at, cell * width + at + layout.width);
    for (let k = 0; k < count; k++) {
      const from = first + k * stride + cell * noteWidth;
      const noted = notes.subarray(from, from + own.series);
      layout.add(record, own.index + k, isSquared ? noted.map(square) : noted);
    }
  },
);
