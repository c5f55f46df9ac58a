// C4(r) = ⟨q_x q_(x+r)⟩ with q = s s′, along the longest axes of a periodic lattice.

import { clamp } from '../../base/math.js';
import { breathe } from '../../base/process.js';
import type { DeviceArray } from '../../engine/compute.js';
import type { Engine } from '../../engine/engine.js';
import type { IsingModel } from '../../model/model.js';
import { QUENCH_KERNELS, SUM } from './kernels.js';

/** How much is done at once. No result depends on it. */
export interface Batching {
  /** The words of a batch of groups, unless one group has more. */
  words: number;
  /** The pairs of sites in one launch, unless one distance has more. */
  products: number;
  /** The least number of sites that an item sums over. */
  stretch: number;
}

/** A launch then has up to half a million items, and takes a processor less than 0.1 s. */
const BATCHING: Batching = { words: 1 << 21, products: 1 << 28, stretch: 512 };

/** A rank's groups, and the table of their sums. */
export interface GroupSums {
  /** The first slot of each group, and one more past the end: on the host, and where the replicas are. */
  firstSlots: Uint32Array;
  starts: DeviceArray<Uint32Array>;
  sums: DeviceArray<Float64Array>;
}

/** The greatest distance at which C4 is measured; 0 if the model has no distances. */
export function reachOf({ period }: Pick<IsingModel, 'period'>): number {
  return Math.floor((period?.side ?? 0) / 2);
}

/** The number of sums that a group has. */
export function widthOf(model: Pick<IsingModel, 'period'>): number {
  return SUM.c4 + reachOf(model);
}

/** Queues the kernels that put C4 at r = 1, 2, ..., summed over all pairs of a group, among its sums. */
export async function sumPairCorrelations(
  engine: Engine,
  { sites, period }: Pick<IsingModel, 'sites' | 'period'>,
  { firstSlots, starts, sums }: GroupSums,
  most = BATCHING,
): Promise<void> {
  if (!period) return;
  const { compute, rowWords } = engine;
  const kernels = compute.load(QUENCH_KERNELS);
  const [strides, slots, rows, words, partial] = [
    'strides',
    'slots',
    'rows',
    'words',
    'partial',
  ].map((name) => compute.array(`correlation ${name}`, Uint32Array));
  const [reach, width, axes] = [reachOf({ period }), widthOf({ period }), period.strides.length];
  const lattice = { sites, side: period.side, axes };
  const terms = sites * axes;
  // One item adds up all the parts of a distance, so on a large lattice they must be few and long.
  const stretch = Math.max(most.stretch, Math.ceil(Math.sqrt(sites)));
  const parts = axes * Math.ceil(sites / stretch);
  const groups = firstSlots.length - 1;
  // A group's rows take up to 32 words, however few its sites are.
  const batch = Math.ceil(most.words / (32 * rowWords * axes));
  strides.assign(period.strides);

  for (let firstGroup = 0; firstGroup < groups; firstGroup += batch) {
    const count = Math.min(batch, groups - firstGroup);
    const first = firstSlots[firstGroup];
    slots.resize(firstSlots[firstGroup + count] - first);
    kernels.listSlots(slots.length, { first, slots });
    engine.copyRows(slots, rows.resize(slots.length * rowWords));
    words.resize(count * terms);
    kernels.layOutWords(count * rowWords, { starts, firstGroup, ...lattice, rows, strides, words });

    const span = clamp(Math.floor(most.products / words.length), 1, reach);
    for (let nearest = 1; nearest <= reach; nearest += span) {
      const distances = Math.min(span, reach + 1 - nearest);
      const launch = { starts, firstGroup, nearest, distances, partial };
      partial.resize(count * parts * distances);
      kernels.correlate(partial.length, { ...launch, ...lattice, words, stretch });
      kernels.sumCorrelations(count * distances, { ...launch, parts, terms, width, sums });
      await breathe();
    }
  }
}
