// A quench's measurement, where its replicas are. The C is in kernels.h.
// Groups count from the rank's first, and `starts` has the first slot of each, and one more past the end.

import { square, sum } from '../../base/math.js';
import { kernel, type KernelSet } from '../../engine/compute.js';
import { countBits, rowWordsFor, transposeBits } from '../../engine/rows.js';

/** A group's sums, over its replicas or its pairs. C4 at r = 1, 2, ... comes last. */
export const SUM = { replicas: 0, e: 1, e2: 2, quanta: 3, pairs: 4, c4: 5 };

/**
 * An item is a group, with `width` sums. `lowest` gets its first slot of the least energy.
 * Its quanta are NaN, unless `sumQuanta` follows.
 */
const sumEnergies = kernel(
  {
    starts: 'u32 *',
    energies: 'double *',
    sites: 'u32',
    width: 'u32',
    sums: 'double *',
    lowest: 'u32 *',
  },
  (group, { starts, energies, sites, width, sums, lowest }) => {
    const [first, count] = [starts[group], starts[group + 1] - starts[group]];
    let [total, squares, best] = [0, 0, first];
    for (let slot = first; slot < first + count; slot++) {
      total += energies[slot] / sites;
      squares += square(energies[slot] / sites);
      if (energies[slot] < energies[best]) best = slot;
    }
    const own = sums.subarray(group * width);
    own[SUM.replicas] = count;
    own[SUM.e] = total;
    own[SUM.e2] = squares;
    own[SUM.quanta] = NaN;
    own[SUM.pairs] = (count * (count - 1)) / 2;
    lowest[group] = best;
  },
);

/** An item is a group. It sums the quanta in a reservoir, on average over the sites. */
const sumQuanta = kernel(
  { starts: 'u32 *', quanta: 'double *', sites: 'u32', width: 'u32', sums: 'double *' },
  (group, { starts, quanta, sites, width, sums }) => {
    sums[group * width + SUM.quanta] =
      sum(quanta.subarray(starts[group], starts[group + 1])) / sites;
  },
);

/** An item is one of the rank's samples. It gets its first slot of the least energy, and that energy. */
const findLowest = kernel(
  {
    firstGroups: 'u32 *',
    lowest: 'u32 *',
    energies: 'double *',
    slots: 'u32 *',
    leasts: 'double *',
  },
  (sample, { firstGroups, lowest, energies, slots, leasts }) => {
    let best = lowest[firstGroups[sample]];
    for (let group = firstGroups[sample] + 1; group < firstGroups[sample + 1]; group++)
      if (energies[lowest[group]] < energies[best]) best = lowest[group];
    slots[sample] = best;
    leasts[sample] = energies[best];
  },
);

const listSlots = kernel({ first: 'u32', slots: 'u32 *' }, (item, { first, slots }) => {
  slots[item] = first + item;
});

/**
 * An item is 32 sites of one group in a batch. Bit k of a site's word is from the group's row k.
 * Each axis has its own copy of the words, plane by plane along it, so that the site at a distance
 * is always the same number of words further on, around the end.
 */
const layOutWords = kernel(
  {
    starts: 'u32 *',
    firstGroup: 'u32',
    rows: 'u32 *',
    sites: 'u32',
    side: 'u32',
    axes: 'u32',
    strides: 'u32 *',
    words: 'u32 *',
  },
  (item, { starts, firstGroup, rows, sites, side, axes, strides, words }) => {
    const rowWords = rowWordsFor(sites);
    const [group, column] = [Math.floor(item / rowWords), item % rowWords];
    const [start, end] = [starts[firstGroup + group], starts[firstGroup + group + 1]];
    const own = rows.subarray((start - starts[firstGroup]) * rowWords + column);
    const block = new Int32Array(32);
    for (let k = 0; k < end - start; k++) block[k] = own[k * rowWords];
    transposeBits(block, 0);
    strides.forEach((stride, axis) => {
      for (let site = 32 * column; site < Math.min(sites, 32 * (column + 1)); site++) {
        const x = Math.floor(site / stride) % side;
        const line = Math.floor(site / (stride * side)) * stride + (site % stride);
        words[(group * axes + axis) * sites + x * (sites / side) + line] = block[site % 32];
      }
    });
  },
);

/**
 * An item is one distance r, in one part: a stretch of the words of one group and axis.
 * It sums (Σ_a p_a)² over those sites, where p_a = s_x s_(x+r) in replica a.
 */
const correlate = kernel(
  {
    starts: 'u32 *',
    firstGroup: 'u32',
    words: 'u32 *',
    sites: 'u32',
    side: 'u32',
    axes: 'u32',
    stretch: 'u32',
    nearest: 'u32',
    distances: 'u32',
    partial: 'u32 *',
  },
  (item, values) => {
    const { starts, firstGroup, words, sites, side, axes, stretch, nearest, distances } = values;
    const [stretches, part] = [Math.ceil(sites / stretch), Math.floor(item / distances)];
    const group = firstGroup + Math.floor(part / stretches / axes);
    const replicas = starts[group + 1] - starts[group];
    const planes = words.subarray(Math.floor(part / stretches) * sites);
    const from = (part % stretches) * stretch;
    const shift = (nearest + (item % distances)) * (sites / side);
    let total = 0;
    for (let at = from; at < Math.min(sites, from + stretch); at++)
      total += square(replicas - 2 * countBits(planes[at] ^ planes[(at + shift) % sites]));
    values.partial[item] = total;
  },
);

/**
 * An item is one distance of one group, whose parts have so many `terms` in all. The sum of
 * p_a p_b over its pairs is ((Σ p_a)² − replicas)/2, so one count of bits has served them all.
 */
const sumCorrelations = kernel(
  {
    starts: 'u32 *',
    firstGroup: 'u32',
    partial: 'u32 *',
    parts: 'u32',
    terms: 'u64',
    nearest: 'u32',
    distances: 'u32',
    width: 'u32',
    sums: 'double *',
  },
  (item, { starts, firstGroup, partial, parts, terms, nearest, distances, width, sums }) => {
    const [group, further] = [firstGroup + Math.floor(item / distances), item % distances];
    const own = partial.subarray((item - further) * parts + further);
    let total = 0;
    for (let part = 0; part < parts; part++) total += own[part * distances];
    const replicas = starts[group + 1] - starts[group];
    sums[group * width + SUM.c4 + nearest + further - 1] = (total / terms - replicas) / 2;
  },
);

export const QUENCH_KERNELS = {
  source: 'src/methods/quench/kernels.h',
  defines: Object.fromEntries(
    Object.entries(SUM).map(([name, place]) => [`SUM_${name.toUpperCase()}`, place]),
  ),
  kernels: {
    sumEnergies,
    sumQuanta,
    findLowest,
    listSlots,
    layOutWords,
    correlate,
    sumCorrelations,
  },
} satisfies KernelSet;
