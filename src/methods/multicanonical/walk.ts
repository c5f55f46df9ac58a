// The multicanonical walk, in plain TypeScript. walk.c must do the same, bit for bit.

import { clamp, exp, powerOfTwo, range } from '../../base/math.js';
import { LOCAL_MOVES, type LocalMove } from '../../engine/moves/local-moves.js';
import type { OwnLoop } from '../../engine/native/own-loop.js';
import { CERTAIN, Dice, thresholdOf } from '../../engine/moves/dice.js';

/** A bin's weight is e^(−entropy / ENTROPY_SCALE). Any weights will do, so they are whole numbers. */
export const ENTROPY_SCALE = 16;
/** A flip that would raise the entropy by this much has a chance below 2⁻⁴⁸. */
const STEEPEST = 540;

/** A walker makes for the hot end, then for the cold end, then home to the hot end. */
const HEADING = { out: 0, cold: 1, home: 2 };

/** A crew's record starts with its round trips. */
export const TRIPS = 0;
/** A reading of one walker: the height of its energy, Σ s, and Σ s s′ with its partner. */
export const READING = 3;

/** Some crews of one sample, and what they are to do. Walkers 0 and 1 of a crew are partners, and so on. */
export interface Walk {
  sites: number;
  /** Each site's bonds, fields among them. */
  start: Uint32Array;
  neighbour: Uint32Array;
  couplings: Int32Array;
  /** See `Spectrum`. */
  allUp: number;
  shift: number;
  bins: number;
  entropies: Int32Array;
  thresholds: BigUint64Array;
  /** The bins between which round trips are counted. */
  cold: number;
  hot: number;
  key0: number;
  key1: number;
  firstSlot: number;
  crews: number;
  crew: number;
  /** From sweep `from` on: so many steps, each of some sweeps and a reading. */
  from: number;
  steps: number;
  stepSweeps: number;
  /** For each walker: ±1 by site, and the spin that fields are bonds to. */
  spins: Int8Array;
  headings: Uint32Array;
  /** For each walker: the least height that it has had, the sweep, and the spins. */
  marks: Float64Array;
  bestSpins: Int8Array;
  /** For each crew: its round trips, and from `histogramAt` on its count of the bin after every attempt. */
  records: Float64Array;
  recordWidth: number;
  histogramAt: number;
  /** By crew, step and walker. */
  readings: Float64Array;
}

/** For each rise of the entropy, from −STEEPEST to STEEPEST. */
export function thresholdsOf(move: LocalMove): BigUint64Array {
  const rule = LOCAL_MOVES[move];
  return BigUint64Array.from(range(2 * STEEPEST + 1), (k) => {
    const uphill = thresholdOf(rule.chance(exp(-Math.abs(k - STEEPEST) / ENTROPY_SCALE)));
    if (k >= STEEPEST) return BigInt(uphill);
    return BigInt(rule.mirrored ? CERTAIN - uphill : thresholdOf(rule.chance(1)));
  });
}

function localField({ start, neighbour, couplings }: Walk, spins: Int8Array, site: number): number {
  let field = 0;
  for (let entry = start[site]; entry < start[site + 1]; entry++)
    field += couplings[entry] * spins[neighbour[entry]];
  return field;
}

function heightOf({ sites, start, neighbour, couplings, allUp }: Walk, spins: Int8Array): number {
  let height = allUp;
  for (let site = 0; site < sites; site++) {
    for (let entry = start[site]; entry < start[site + 1]; entry++) {
      const far = neighbour[entry];
      if (far > site && spins[far] !== spins[site]) height += 2 * couplings[entry];
    }
  }
  return height;
}

function walkCrew(walk: Walk, number: number): void {
  const { sites, crew, entropies, headings } = walk;
  const record = walk.records.subarray(number * walk.recordWidth);
  const first = number * crew;
  const spins = range(crew).map((k) => walk.spins.subarray((first + k) * (sites + 1)));
  const heights = spins.map((own) => heightOf(walk, own));
  const binOf = (height: number): number =>
    Math.min(Math.floor(height / powerOfTwo(walk.shift)), walk.bins - 1);

  const attempt = (k: number, site: number, dice: Dice, sweep: number): void => {
    const flipped = heights[k] + 2 * spins[k][site] * localField(walk, spins[k], site);
    const rise = entropies[binOf(flipped)] - entropies[binOf(heights[k])];
    if (dice.draw(site) < walk.thresholds[STEEPEST + clamp(rise, -STEEPEST, STEEPEST)]) {
      spins[k][site] *= -1;
      heights[k] = flipped;
    }
    const bin = binOf(heights[k]);
    record[walk.histogramAt + bin]++;
    if (headings[first + k] === HEADING.cold) {
      if (bin <= walk.cold) headings[first + k] = HEADING.home;
    } else if (bin >= walk.hot) {
      record[TRIPS] += Number(headings[first + k] === HEADING.home);
      headings[first + k] = HEADING.cold;
    }
    if (heights[k] >= walk.marks[2 * (first + k)]) return;
    walk.marks.set([heights[k], sweep], 2 * (first + k));
    walk.bestSpins.set(spins[k].subarray(0, sites), (first + k) * sites);
  };

  for (let step = 0, sweep = walk.from; step < walk.steps; step++) {
    for (const end = sweep + walk.stepSweeps; sweep < end; sweep++) {
      for (let k = 0; k < crew; k++) {
        const dice = new Dice([walk.key0, walk.key1], walk.firstSlot + first + k, sweep, 0);
        for (let site = 0; site < sites; site++) attempt(k, site, dice, sweep);
      }
    }
    spins.forEach((own, k) => {
      const partner = spins[Math.min(k ^ 1, crew - 1)];
      let [total, overlap] = [0, 0];
      for (let site = 0; site < sites; site++) {
        total += own[site];
        overlap += own[site] * partner[site];
      }
      const at = READING * ((number * walk.steps + step) * crew + k);
      walk.readings.set([heights[k], total, overlap], at);
    });
  }
}

export const WALK: OwnLoop<Walk> = {
  source: 'src/methods/multicanonical/walk.c',
  name: 'lehr_walk',
  fields: [
    ...(['sites', 'start', 'neighbour', 'couplings', 'allUp', 'shift', 'bins'] as const),
    ...(['entropies', 'thresholds', 'cold', 'hot', 'key0', 'key1', 'firstSlot'] as const),
    ...(['crews', 'crew', 'from', 'steps', 'stepSweeps', 'spins', 'headings', 'marks'] as const),
    ...(['bestSpins', 'records', 'recordWidth', 'histogramAt', 'readings'] as const),
  ],
  plainly(walk) {
    for (let crew = 0; crew < walk.crews; crew++) walkCrew(walk, crew);
  },
};
