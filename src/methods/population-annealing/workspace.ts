import { recordOf } from '../../base/records.js';
import type { Compute, DeviceArray, Launchers } from '../../engine/compute.js';
import { SMALL_ENTROPIES } from './census.js';
import { ANNEALING_KERNELS } from './kernels.js';

// prettier-ignore
const WHOLE = [
  // For each slot. The two take turns: one has the families, and the other the copies.
  'families', 'copies',
  'parents',
  // Tables of the rank's slots and pairs.
  'blocks', 'spans', 'pieces', 'pairRuns', 'pairs', 'histogramStarts', 'overlapBins', 'sheetSources', 'additions', 'additionStarts',
  // Slots and rows on their way to or from the host.
  'listedSlots', 'listedRows', 'guestFamilies',
] as const;

// prettier-ignore
const REAL = [
  // For each slot, and for each pair.
  'weights', 'costs', 'pairEnergies',
  // From the host, for each span or block.
  'entropies', 'bySpan', 'byBlock',
  // For the host.
  'tallies', 'pairSums', 'histograms', 'sums', 'sheets', 'labels',
] as const;

/** Annealing's arrays and kernels, where a rank's replicas are. */
export class Workspace {
  readonly run: Launchers<typeof ANNEALING_KERNELS.kernels>;
  readonly arrays: Record<
    Exclude<(typeof WHOLE)[number], 'families' | 'copies'>,
    DeviceArray<Uint32Array>
  > &
    Record<(typeof REAL)[number], DeviceArray<Float64Array>>;
  /** Each replica's founder. Order is kept, so within a population these only rise. */
  families: DeviceArray<Uint32Array>;
  /** Each replica's number of children. Once their parents are listed, it has room for their families. */
  copies: DeviceArray<Uint32Array>;

  constructor(compute: Compute) {
    const { families, copies, ...whole } = recordOf(WHOLE, (name) =>
      compute.array(name, Uint32Array),
    );
    [this.families, this.copies] = [families, copies];
    this.arrays = { ...whole, ...recordOf(REAL, (name) => compute.array(name, Float64Array)) };
    this.arrays.entropies.assign(SMALL_ENTROPIES);
    this.run = compute.load(ANNEALING_KERNELS);
  }
}
