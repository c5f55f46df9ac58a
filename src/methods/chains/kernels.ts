import { numbered } from '../../base/records.js';
import type { KernelSet, Launchers } from '../../engine/compute.js';
import { NO_SLOT } from '../../engine/engine.js';
import { BIN_SUMS, ENERGY_BINS } from '../../stats/histogram.js';
import { LAG_BLOCKS } from '../../stats/lags.js';
import { findLowest } from './lowest.js';
import { enterLags, enterNotes, noteSpins, startRecords } from './measurements.js';
import { HEAD, LOG_WIDTH, PARTS, SUM_WIDTH } from './record.js';
import { TERM_MACROS, VALUE } from './sums.js';
import { COUNT, COUNTS, decideSwaps, drawSeeds, enterCounts } from './swaps.js';
import { followSwaps, JOURNEY } from './swaps.js';

/** HEAD.origin is HEAD_origin in C. */
function macrosOf(tables: Record<string, Record<string, number>>): Record<string, number> {
  return Object.fromEntries(
    Object.entries(tables).flatMap(([table, places]) =>
      Object.entries(places).map(([name, place]) => [`${table}_${name}`, place]),
    ),
  );
}

export const CHAIN_KERNELS = {
  source: 'src/methods/chains/kernels.h',
  defines: {
    ...macrosOf({ HEAD, VALUE, COUNT, JOURNEY, PART: numbered(...PARTS) }),
    ...TERM_MACROS,
    ...{ SUM_WIDTH, LOG_WIDTH, BIN_SUMS, ENERGY_BINS, LAG_BLOCKS, COUNTS },
    VALUES: Object.keys(VALUE).length,
    NO_SLOT: `${NO_SLOT}u`,
  },
  kernels: {
    startRecords,
    drawSeeds,
    findLowest,
    noteSpins,
    enterNotes,
    enterLags,
    decideSwaps,
    followSwaps,
    enterCounts,
  },
} satisfies KernelSet;

export type ChainKernels = Launchers<typeof CHAIN_KERNELS.kernels>;
