// The kernels of a round of swaps, in TypeScript. swaps.h repeats them.

import { exp } from '../../base/math.js';
import { numbered } from '../../base/records.js';
import { kernel } from '../../engine/compute.js';
import { highWord } from '../../random/philox.js';
import { Stream } from '../../random/streams.js';
import type { Plan } from './plan.js';
import { HEAD } from './record.js';

/** Where a configuration has been. A round trip is from the hot end to the cold end and back. */
export const JOURNEY = numbered('none', 'fromHot', 'fromCold', 'returning');

/** What a cell counts at every step. The counts lie close together, and join its record when that is read. */
export const COUNT = numbered('swaps_tried', 'swaps_taken', 'from_hot', 'from_cold', 'round_trips');
export const COUNTS = Object.keys(COUNT).length;

/** Whether the pair of this rung and the next colder one is tried: even and odd pairs in turn. */
function isTried(rung: number, step: number): boolean {
  return (rung + step) % 2 === 0;
}

function streamOf(keys: Uint32Array, sample: number, time: number): Stream {
  return new Stream([keys[2 * sample], keys[2 * sample + 1]], time, highWord(time));
}

/**
 * An item is a sample's whole ladder. A slot gets +1 if it takes the colder neighbour's
 * configuration, −1 for the hotter one's, else 0. Each copy has a ladder of its own.
 * This depends on nothing but seed, step and energies, so a rank and the coordinator agree on it.
 */
export const decideSwaps = kernel(
  {
    energies: 'double *',
    betas: 'double *',
    keys: 'u32 *',
    swaps: 'i32 *',
    rungs: 'u32',
    copies: 'u32',
    step: 'u64',
  },
  (sample, { energies, betas, keys, swaps, rungs, copies, step }) => {
    const stream = streamOf(keys, sample, step);
    const start = sample * rungs * copies;
    for (let slot = start; slot < start + rungs * copies; slot++) swaps[slot] = 0;
    for (let rung = isTried(0, step) ? 0 : 1; rung + 1 < rungs; rung += 2) {
      const first = start + rung * copies;
      for (let hot = first; hot < first + copies; hot++) {
        const gain = (betas[rung + 1] - betas[rung]) * (energies[hot + copies] - energies[hot]);
        if (gain >= 0 || stream.uniform() < exp(gain)) {
          swaps[hot] = 1;
          swaps[hot + copies] = -1;
        }
      }
    }
  },
);

/** The swaps of all of a plan's ladders, as the coordinator decides them. */
export function swapsOf(
  { samples, copies, ladder }: Plan,
  keys: Uint32Array,
  step: number,
  energies: Float64Array,
): Int8Array {
  const [betas, swaps] = [new Float64Array(ladder.betas), new Int32Array(energies.length)];
  const values = { energies, betas, keys, swaps, rungs: betas.length, copies, step };
  for (let sample = 0; sample < samples; sample++) decideSwaps.plainly(sample, values);
  return new Int8Array(swaps);
}

/**
 * An item is a cell. It names its slots' parents, marks the configurations at the ends of the ladder,
 * and counts swaps, flow and round trips. After the rank's own slots come the copies of the cell on
 * its colder side, and then those on its hotter side.
 */
export const followSwaps = kernel(
  {
    swaps: 'i32 *',
    before: 'u32 *',
    journeys: 'u32 *',
    parents: 'u32 *',
    counts: 'double *',
    cells: 'u32',
    firstRung: 'u32',
    rungs: 'u32',
    copies: 'u32',
    step: 'u64',
    isCounted: 'u32',
  },
  (cell, values) => {
    const { swaps, before, journeys, parents, counts, cells, rungs, copies, isCounted } = values;
    const rung = (values.firstRung + cell) % rungs;
    const at = cell * COUNTS;
    if (rung + 1 < rungs && isTried(rung, values.step))
      counts[at + COUNT.swaps_tried] += isCounted * copies;
    let taken = 0;
    let fromHot = 0;
    let fromCold = 0;
    for (let slot = cell * copies; slot < (cell + 1) * copies; slot++) {
      let parent = slot + swaps[slot] * copies;
      if (parent < 0) parent += (cells + 2) * copies;
      let journey = before[parent];
      if (rung === 0) {
        if (journey === JOURNEY.returning) counts[at + COUNT.round_trips] += isCounted;
        journey = JOURNEY.fromHot;
      } else if (rung + 1 === rungs) journey |= JOURNEY.fromCold;
      parents[slot] = parent;
      journeys[slot] = journey;
      taken += +(swaps[slot] === 1);
      fromHot += +(journey === JOURNEY.fromHot);
      fromCold += +(journey >= JOURNEY.fromCold);
    }
    counts[at + COUNT.swaps_taken] += isCounted * taken;
    counts[at + COUNT.from_hot] += isCounted * fromHot;
    counts[at + COUNT.from_cold] += isCounted * fromCold;
  },
);

/** An item is a cell. Its counts move to the head of its record, where they have the same order. */
export const enterCounts = kernel(
  { counts: 'double *', records: 'double *', width: 'u32' },
  (cell, { counts, records, width }) => {
    for (let k = 0; k < COUNTS; k++) {
      records[cell * width + HEAD.swaps_tried + k] += counts[cell * COUNTS + k];
      counts[cell * COUNTS + k] = 0;
    }
  },
);

/** An item is a pair. It draws the seed of its Houdayer move by its place on its sample's ladder. */
export const drawSeeds = kernel(
  { keys: 'u32 *', seeds: 'double *', firstPlace: 'u32', places: 'u32', pass: 'u64' },
  (pair, { keys, seeds, firstPlace, places, pass }) => {
    const sample = Math.floor((firstPlace + pair) / places);
    seeds[pair] = streamOf(keys, sample, pass).at((firstPlace + pair) % places);
  },
);
