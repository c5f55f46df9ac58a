// What a rank reports of its replicas at one temperature, and the kernels that count it: see census.h.

import { lastAtMost, log, square } from '../../base/math.js';
import { numbered } from '../../base/records.js';
import { kernel } from '../../engine/compute.js';
import { NO_SLOT } from '../../engine/engine.js';
import type { Add } from './fold.js';
import { MAX_BLOCK } from './layout.js';
import { BLOCK, BLOCK_WIDTH, SPAN, SPAN_WIDTH } from './replicas.js';
import { KEYS, widthOf } from './table.js';

/** The slots of a piece, by the rank's numbers. `least` is the first that has its least energy. */
export const PIECE = numbered('slot', 'count', 'least');
export const PIECE_WIDTH = widthOf(PIECE);

/** Of some consecutive replicas of one bin and one group. The sums of what the subject has `measured` follow. */
// prettier-ignore
export const TALLY = numbered(
  ...KEYS,
  'count',
  // The least energy of them all, and the fewest defects.
  'floor', 'fewest',
  // Those with no defects. The next fields and the sums are of them alone. The spread is Σ (E − mean)².
  'counted', 'meanEnergy', 'energySpread', 'mostEnergy', 'leastEnergy', 'leastCount',
  // The first and last family may go on in the next tallies. `tailSize` is 0 if they are one.
  'headFamily', 'headSize', 'tailFamily', 'tailSize',
  // Over the families between those: their number, Σ n² and Σ n ln n.
  'families', 'squares', 'entropy',
);
export const FIRST_SUM = widthOf(TALLY);
/** Those of spins are of M and of |M|. */
export const SPIN_SUMS = 2;
const MINIMA = [TALLY.floor, TALLY.fewest, TALLY.leastEnergy];

/** n ln n, for every size that a family can have within a block. */
export const SMALL_ENTROPIES = new Float64Array(MAX_BLOCK + 1).map((_, n) =>
  n > 0 ? n * log(n) : 0,
);

export function nLogN(n: number): number {
  return n < SMALL_ENTROPIES.length ? SMALL_ENTROPIES[n] : n * log(n);
}

function addFamily(tallies: Float64Array, at: number, size: number): void {
  tallies[at + TALLY.families]++;
  tallies[at + TALLY.squares] += size * size;
  tallies[at + TALLY.entropy] += nLogN(size);
}

/** The last family of the first tally may go on in the second. Families that are at neither end are complete. */
function addFamilies(tallies: Float64Array, a: number, b: number): void {
  tallies[a + TALLY.families] += tallies[b + TALLY.families];
  tallies[a + TALLY.squares] += tallies[b + TALLY.squares];
  tallies[a + TALLY.entropy] += tallies[b + TALLY.entropy];
  const append = (size: number): void => {
    if (tallies[a + TALLY.tailSize] > 0) addFamily(tallies, a, tallies[a + TALLY.tailSize]);
    tallies[a + TALLY.tailSize] = size;
  };
  const last = tallies[a + TALLY.tailSize] > 0 ? TALLY.tailSize : TALLY.headSize;
  if (tallies[a + TALLY.tailFamily] !== tallies[b + TALLY.headFamily])
    append(tallies[b + TALLY.headSize]);
  else tallies[a + last] += tallies[b + TALLY.headSize];
  if (tallies[b + TALLY.tailSize] > 0) append(tallies[b + TALLY.tailSize]);
  tallies[a + TALLY.tailFamily] = tallies[b + TALLY.tailFamily];
}

export const addTallies: Add = (tallies, a, b, width) => {
  const countedA = tallies[a + TALLY.counted];
  const countedB = tallies[b + TALLY.counted];
  const counted = countedA + countedB || 1;
  const gap = tallies[b + TALLY.meanEnergy] - tallies[a + TALLY.meanEnergy];
  tallies[a + TALLY.meanEnergy] += (gap * countedB) / counted;
  tallies[a + TALLY.energySpread] += tallies[b + TALLY.energySpread];
  tallies[a + TALLY.energySpread] += (square(gap) * countedA * countedB) / counted;
  tallies[a + TALLY.count] += tallies[b + TALLY.count];
  tallies[a + TALLY.counted] += countedB;
  for (let k = FIRST_SUM; k < width; k++) tallies[a + k] += tallies[b + k];

  const least = tallies[b + TALLY.leastEnergy];
  if (least < tallies[a + TALLY.leastEnergy]) tallies[a + TALLY.leastCount] = 0;
  if (least <= tallies[a + TALLY.leastEnergy])
    tallies[a + TALLY.leastCount] += tallies[b + TALLY.leastCount];
  for (const k of MINIMA) tallies[a + k] = Math.min(tallies[a + k], tallies[b + k]);
  tallies[a + TALLY.mostEnergy] = Math.max(
    tallies[a + TALLY.mostEnergy],
    tallies[b + TALLY.mostEnergy],
  );
  addFamilies(tallies, a, b);
};

/** Enters the energies that count in a tally, and returns the place of the first that is the least. */
export function countEnergies(tally: Float64Array, energies: Float64Array): number {
  const origin = energies[0]; // sums about it keep their digits
  let [shift, shiftSquared, lowest, highest] = [0, 0, Infinity, -Infinity];
  for (const energy of energies) {
    shift += energy - origin;
    shiftSquared += square(energy - origin);
    lowest = Math.min(lowest, energy);
    highest = Math.max(highest, energy);
  }
  const counted = (tally[TALLY.counted] = energies.length);
  tally[TALLY.meanEnergy] = counted && origin + shift / counted;
  tally[TALLY.energySpread] = counted && Math.max(0, shiftSquared - (shift * shift) / counted);
  tally[TALLY.mostEnergy] = highest;
  tally[TALLY.floor] = tally[TALLY.leastEnergy] = lowest;
  tally[TALLY.leastCount] = energies.reduce((ties, energy) => ties + Number(energy === lowest), 0);
  return energies.indexOf(lowest);
}

export const CENSUS_KERNELS = {
  /** An item is a block. Each founder is a family of its own. */
  nameFamilies: kernel({ blocks: 'u32 *', families: 'u32 *' }, (item, { blocks, families }) => {
    const block = blocks.subarray(item * BLOCK_WIDTH);
    for (let k = 0; k < block[BLOCK.count]; k++)
      families[block[BLOCK.slot] + k] = block[BLOCK.first] + k;
  }),

  /** An item is a block. It lists its pieces, and begins the tally of each. Both arrays must be clear. */
  countFamilies: kernel(
    {
      blocks: 'u32 *',
      families: 'u32 *',
      founders: 'u32',
      groups: 'u32',
      entropies: 'double *',
      pieces: 'u32 *',
      tallies: 'double *',
      width: 'u32',
    },
    (item, { blocks, families, founders, groups, pieces, tallies, width }) => {
      const block = blocks.subarray(item * BLOCK_WIDTH);
      const groupAt = (slot: number): number => Math.floor((families[slot] * groups) / founders);
      const end = block[BLOCK.slot] + block[BLOCK.count];
      for (let local = block[BLOCK.slot], count; local < end; local += count) {
        const group = groupAt(local);
        const piece = block[BLOCK.firstPiece] + group;
        const at = piece * width;
        count = 1 + lastAtMost(end - local, (k) => groupAt(local + k), group);
        pieces.set([local, count], piece * PIECE_WIDTH);
        tallies.set(
          [block[BLOCK.population], block[BLOCK.bin], block[BLOCK.node], group, count],
          at,
        );

        let size = 1;
        for (let slot = local + 1; slot < local + count; slot++, size++) {
          if (families[slot] === families[slot - 1]) continue;
          if (tallies[at + TALLY.headSize] > 0) addFamily(tallies, at, size);
          else tallies[at + TALLY.headSize] = size;
          size = 0;
        }
        tallies[at + (tallies[at + TALLY.headSize] > 0 ? TALLY.tailSize : TALLY.headSize)] = size;
        tallies[at + TALLY.headFamily] = families[local];
        tallies[at + TALLY.tailFamily] = families[local + count - 1];
      }
    },
  ),

  /** An item is a piece of spins. */
  countSpins: kernel(
    {
      pieces: 'u32 *',
      energies: 'double *',
      magnetizations: 'i32 *',
      tallies: 'double *',
      width: 'u32',
    },
    (item, { pieces, energies, magnetizations, tallies, width }) => {
      const [local, count] = pieces.subarray(item * PIECE_WIDTH + PIECE.slot);
      if (count === 0) return;
      const tally = tallies.subarray(item * width);
      pieces[item * PIECE_WIDTH + PIECE.least] =
        local + countEnergies(tally, energies.subarray(local, local + count));
      for (const magnetization of magnetizations.subarray(local, local + count)) {
        tally[FIRST_SUM] += magnetization;
        tally[FIRST_SUM + 1] += Math.abs(magnetization);
      }
    },
  ),

  /** An item is a span. It lowers `bounds` to its least energy, and names the first slot with it, if that is lower. */
  findLeast: kernel(
    {
      spans: 'u32 *',
      pieces: 'u32 *',
      tallies: 'double *',
      width: 'u32',
      bounds: 'double *',
      slots: 'u32 *',
    },
    (item, { spans, pieces, tallies, width, bounds, slots }) => {
      const first = spans[item * SPAN_WIDTH + SPAN.firstPiece];
      slots[item] = NO_SLOT;
      for (let piece = first; piece < first + spans[item * SPAN_WIDTH + SPAN.pieces]; piece++) {
        const energy = tallies[piece * width + TALLY.leastEnergy];
        if (tallies[piece * width + TALLY.counted] === 0 || energy >= bounds[item]) continue;
        bounds[item] = energy;
        slots[item] = pieces[piece * PIECE_WIDTH + PIECE.least];
      }
    },
  ),

  /** An item is a slot of a list, which is to travel to another rank. */
  describeSlots: kernel(
    { slots: 'u32 *', families: 'u32 *', energies: 'double *', labels: 'double *' },
    (item, { slots, families, energies, labels }) => {
      labels[2 * item] = families[slots[item]];
      labels[2 * item + 1] = energies[slots[item]];
    },
  ),
};
