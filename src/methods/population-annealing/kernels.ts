// All that annealing does to single replicas in a step, but for the sweeps.

import { NO_SLOT } from '../../engine/engine.js';
import { cNameOf } from '../../engine/kernels/kernel-sets.js';
import { BIN_SUMS, ENERGY_BINS } from '../../stats/histogram.js';
import { MOMENTS } from '../overlap-statistics.js';
import { CENSUS_KERNELS, PIECE, TALLY } from './census.js';
import { SHEET_KERNELS, SHEET_SOURCE } from './energy-sheets.js';
import { OFFSPRING_KERNELS, WEIGHED_TOGETHER } from './offspring.js';
import { PAIR_KERNELS, PAIR_RUN, PAIR_SUMS } from './pair-sums.js';
import { BLOCK, SPAN } from './replicas.js';
import { SCHEMES } from './schemes.js';
import { KEYS } from './table.js';

const fieldsOf = (row: Record<string, number>): string => Object.keys(row).map(cNameOf).join(', ');

export const ANNEALING_KERNELS = {
  source: 'src/methods/population-annealing/kernels.h',
  defines: {
    BLOCK_FIELDS: fieldsOf(BLOCK),
    SPAN_FIELDS: fieldsOf(SPAN),
    PIECE_FIELDS: fieldsOf(PIECE),
    TALLY_FIELDS: fieldsOf(TALLY),
    PAIR_RUN_FIELDS: fieldsOf(PAIR_RUN),
    PAIR_SUMS_FIELDS: fieldsOf(PAIR_SUMS),
    SHEET_SOURCE_FIELDS: fieldsOf(SHEET_SOURCE),
    KEY_WIDTH: KEYS.length,
    ...{ NO_SLOT, MOMENTS, BIN_SUMS, ENERGY_BINS, WEIGHED_TOGETHER },
    ...Object.fromEntries(
      Object.keys(SCHEMES).map((name, k) => [name.replace('-', '_').toUpperCase(), k]),
    ),
  },
  kernels: { ...CENSUS_KERNELS, ...PAIR_KERNELS, ...SHEET_KERNELS, ...OFFSPRING_KERNELS },
};
