// The tables for sweeping one word with a stripe in each lane. striped.h describes them.

import { clamp, maximum, prefixSums, range, sum } from '../../../base/math.js';
import type { SweepOrder } from '../../sweep-order.js';
import type { SpinSystem } from '../../system.js';
import { shortcutsOf } from './builds.js';

const MAX_DEGREE = 32;
const NO_WORD = 0xffff_ffff;
/** Gathers take 32-bit offsets, into up to 32 runs of 16 lanes for each entry. */
const MAX_OFFSET = 0x7fff_ffff;
/** A course takes about so many times as long as a site of a whole tile. */
const COURSE_COST = { sliced: 2.5, vector: 1.4, rounded: 3 };

type Tables = 'bundle' | 'position' | 'degree' | 'entryStart' | 'entry' | 'neighbour' | 'sources';
export type Striping = Record<'mostWords' | 'bundles' | 'courses', number> &
  Record<Tables, Uint32Array>;

interface Bundle {
  first: number;
  stripes: number;
  courses: number;
}

/** Up to `width` stripes of one colour each. */
function bundlesOf({ colourStart, stripeTable }: SweepOrder, width: number): Bundle[] {
  const bundles: Bundle[] = [];
  for (let colour = 0; colour + 1 < colourStart.length; colour++) {
    for (let first = colourStart[colour]; first < colourStart[colour + 1]; first += width) {
      const stripes = Math.min(width, colourStart[colour + 1] - first);
      const courses = maximum(range(stripes).map((k) => stripeTable[3 * (first + k) + 2]));
      bundles.push({ first, stripes, courses });
    }
  }
  return bundles;
}

/** Lanes with no site have the always-up one. */
function positionsOf(
  { stripeTable, sites }: SweepOrder,
  bundles: Bundle[],
  width: number,
): Uint32Array {
  const starts = prefixSums(bundles.map(({ courses }) => courses));
  const position = new Uint32Array(width * starts[bundles.length]).fill(sites);
  bundles.forEach(({ first, stripes }, k) => {
    for (let lane = 0; lane < stripes; lane++) {
      const [start, step, count] = stripeTable.subarray(3 * (first + lane));
      for (let n = 0; n < count; n++) position[(starts[k] + n) * width + lane] = start + n * step;
    }
  });
  return position;
}

/** Where an entry's neighbours lie in two courses, one shuffle does the work of a gather. */
function findSources(neighbour: Uint32Array, width: number): Uint32Array {
  const sources = new Uint32Array((2 * neighbour.length) / width).fill(NO_WORD);
  for (let entry = 0; width === 16 && 2 * entry < sources.length; entry++) {
    const lanes = neighbour.subarray(16 * entry, 16 * entry + 16);
    const one = lanes[0] >>> 4;
    const other = (lanes.find((at) => at >>> 4 !== one) ?? lanes[0]) >>> 4;
    if (lanes.some((at) => at >>> 4 !== one && at >>> 4 !== other)) continue;
    sources.set([one, other], 2 * entry);
    lanes.forEach((at, lane) => (lanes[lane] = (at & 15) + (at >>> 4 === one ? 0 : 16)));
  }
  return sources;
}

export function stripingOf(system: SpinSystem, width: number): Striping {
  const { order, degrees, kernel, share = 32, reservoirs, moves } = system;
  // Only whole tiles have the faster ways, and only for Metropolis.
  const isRounded =
    shortcutsOf(system, width).rounded && !moves.some(({ name }) => name === 'heat-bath');
  const cost = COURSE_COST[isRounded ? 'rounded' : kernel];
  const { sites } = order;
  const all = bundlesOf(order, width);
  const gain = sites / (cost * sum(all.map(({ courses }) => courses)));
  const offsets = Math.max(sites, (order.neighbour.length * 32) / share) * width;
  const fits = maximum(degrees) <= MAX_DEGREE && offsets <= MAX_OFFSET;
  // Reservoirs are kept by whole tiles.
  const mostWords = fits && !reservoirs ? clamp(Math.floor(gain), 0, width - 1) : 0;
  const bundles = mostWords > 0 ? all : [];

  const position = positionsOf(order, bundles, width);
  const courses = position.length / width;
  const placeOf = new Uint32Array(sites + 1);
  position.forEach((at, place) => (placeOf[at] = place));
  placeOf[sites] = position.length;

  // A course's first lane always has a site. Lanes with none take its degree, and so no turn of their own.
  const degreeAt = (at: number): number => order.entryStart[at + 1] - order.entryStart[at];
  const degree = position.map((at, place) =>
    degreeAt(at < sites ? at : position[place - (place % width)]),
  );
  const entryStart = Uint32Array.from(
    prefixSums(range(courses).map((k) => maximum(degree.subarray(k * width, (k + 1) * width)))),
  );

  const entry = new Uint32Array(entryStart[courses] * width);
  const neighbour = new Uint32Array(entry.length).fill(placeOf[sites]);
  position.forEach((at, place) => {
    const first = entryStart[Math.floor(place / width)] * width + (place % width);
    // In order of place, so that the lanes' kth neighbours lie close together, and a field comes last.
    for (let k = 0; at < sites && k < degree[place]; k++) {
      const far = placeOf[order.neighbour[order.entryStart[at] + k]];
      let to = first + k * width;
      for (; to > first && neighbour[to - width] > far; to -= width) {
        neighbour[to] = neighbour[to - width];
        entry[to] = entry[to - width];
      }
      neighbour[to] = far;
      entry[to] = order.entryStart[at] + k;
    }
  });
  return {
    mostWords,
    bundles: bundles.length,
    courses,
    bundle: Uint32Array.from(bundles.flatMap((each) => [each.first, each.courses])),
    position,
    degree,
    entryStart,
    entry,
    neighbour,
    sources: findSources(neighbour, width),
  };
}
