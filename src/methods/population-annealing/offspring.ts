// The kernels of resampling, from a replica's weight to its children's slots: see offspring.h.

import { exp } from '../../base/math.js';
import { kernel } from '../../engine/compute.js';
import { Stream } from '../../random/streams.js';
import { PIECE, PIECE_WIDTH } from './census.js';
import { BLOCK, BLOCK_WIDTH, SPAN, SPAN_WIDTH } from './replicas.js';
import { SCHEMES, type Scheme } from './schemes.js';

/** One item weighs at most so many replicas. A device would have too few items if it took a block. */
export const WEIGHED_TOGETHER = 128;

function slotsOf<Values extends Float64Array | Uint32Array>(
  values: Values,
  blocks: Uint32Array,
  block: number,
): Values {
  const slot = blocks[block * BLOCK_WIDTH + BLOCK.slot];
  return values.subarray(slot, slot + blocks[block * BLOCK_WIDTH + BLOCK.count]) as Values;
}

const spanOf = (blocks: Uint32Array, block: number): number =>
  blocks[block * BLOCK_WIDTH + BLOCK.span];

/** `origins` and `scales` have a number for each span. A scale turns weights into expected copies, τ. */
export const OFFSPRING_KERNELS = {
  /** An item is one of the `parts` of a block. It sets w = exp(−step (cost − origin)). */
  weigh: kernel(
    {
      blocks: 'u32 *',
      parts: 'u32',
      costs: 'double *',
      origins: 'double *',
      step: 'double',
      weights: 'double *',
    },
    (item, { blocks, parts, costs, origins, step, weights }) => {
      const [block, first] = [Math.floor(item / parts), (item % parts) * WEIGHED_TOGETHER];
      const [own, cost] = [slotsOf(weights, blocks, block), slotsOf(costs, blocks, block)];
      const origin = origins[spanOf(blocks, block)];
      for (let k = first; k < Math.min(own.length, first + WEIGHED_TOGETHER); k++)
        own[k] = exp(-(step * (cost[k] - origin)));
    },
  ),

  /** An item is a piece. */
  sumWeights: kernel(
    { pieces: 'u32 *', weights: 'double *', sums: 'double *' },
    (item, { pieces, weights, sums }) => {
      const [slot, count] = pieces.subarray(item * PIECE_WIDTH + PIECE.slot);
      sums[item] = 0;
      for (let k = slot; k < slot + count; k++) sums[item] += weights[k];
    },
  ),

  /** An item is a block. It has three sums: of min(1, τ), of the whole part of τ, and of the rest. */
  sumCopies: kernel(
    { blocks: 'u32 *', weights: 'double *', scales: 'double *', sums: 'double *' },
    (item, { blocks, weights, scales, sums }) => {
      sums.fill(0, 3 * item, 3 * item + 3);
      for (const weight of slotsOf(weights, blocks, item)) {
        const mass = scales[spanOf(blocks, item)] * weight;
        sums[3 * item] += Math.min(1, mass);
        sums[3 * item + 1] += Math.floor(mass);
        sums[3 * item + 2] += mass % 1;
      }
    },
  ),

  /** An item is a block, with the two `ends` of its line. It uses up the weights, and sums its `children`. */
  drawCopies: kernel(
    {
      blocks: 'u32 *',
      spans: 'u32 *',
      scheme: 'u32',
      step: 'u32',
      scales: 'double *',
      ends: 'double *',
      weights: 'double *',
      copies: 'u32 *',
      children: 'double *',
    },
    (item, { blocks, spans, step, scales, ends, weights, children, ...rest }) => {
      const scheme: Scheme = Object.values(SCHEMES)[rest.scheme];
      const [masses, copies] = [slotsOf(weights, blocks, item), slotsOf(rest.copies, blocks, item)];
      const span = spanOf(blocks, item);
      for (let k = 0; k < masses.length; k++) {
        masses[k] *= scales[span];
        masses[k] -= copies[k] = scheme.keepsWhole ? Math.floor(masses[k]) : 0;
      }
      const key = [
        spans[span * SPAN_WIDTH + SPAN.key0],
        spans[span * SPAN_WIDTH + SPAN.key1],
      ] as const;
      const [shared, own] = [0, blocks[item * BLOCK_WIDTH + BLOCK.node]].map(
        (node) => new Stream(key, step, node),
      );
      scheme.draw({ masses, from: ends[2 * item], to: ends[2 * item + 1], shared, own }, copies);
      children[item] = copies.reduce((total, count) => total + count, 0);
    },
  ),

  /**
   * An item is a block, whose children go from `firstChildren[item]` on, after `shift` others. It names the parent of
   * those that fall among the rank's new `slots`.
   */
  listParents: kernel(
    {
      blocks: 'u32 *',
      copies: 'u32 *',
      firstChildren: 'double *',
      shift: 'double',
      slots: 'u32',
      parents: 'u32 *',
    },
    (item, { blocks, copies, firstChildren, shift, slots, parents }) => {
      let child = firstChildren[item] + shift;
      const first = blocks[item * BLOCK_WIDTH + BLOCK.slot];
      slotsOf(copies, blocks, item).forEach((count, k) => {
        for (const end = child + count; child < end; child++)
          if (child >= 0 && child < slots) parents[child] = first + k;
      });
    },
  ),

  /** An item is a child. A parent past the rank's old `slots` is a guest. */
  inheritFamilies: kernel(
    { parents: 'u32 *', slots: 'u32', families: 'u32 *', guests: 'u32 *', inherited: 'u32 *' },
    (item, { parents, slots, families, guests, inherited }) => {
      inherited[item] =
        parents[item] < slots ? families[parents[item]] : guests[parents[item] - slots];
    },
  ),
};
