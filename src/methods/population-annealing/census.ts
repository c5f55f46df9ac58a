// What a rank reports of its replicas at one temperature.

import { lastAtMost, log, plus, square } from '../../base/math.js';
import { joinGroups } from './fold.js';
import { binsFor, Blocks, MAX_BLOCK } from './layout.js';
import { addOverlaps, type OverlapSums } from './overlaps.js';
import type { Replicas } from './replicas.js';

/** Some consecutive slots, by the rank's number for the first. */
export interface Slots {
  local: number;
  count: number;
}

/** A block on this rank. */
export interface Block extends Slots {
  population: number;
  bin: number;
  node: number;
  /** The population's number for its first slot. */
  first: number;
  /** The founders are cut into groups, whose descendants are nearly independent. */
  pieces: (Slots & { group: number })[];
}

/** Of some consecutive replicas of one bin and one group. */
export interface Tally {
  bin: number;
  group: number;
  count: number;
  /** The least energy of them all, and the fewest defects. */
  floor: number;
  fewest: number;
  /** Those with no defects. The fields from here to `sums` are of them alone. */
  counted: number;
  meanEnergy: number;
  /** Σ (E − meanEnergy)². */
  energySpread: number;
  mostEnergy: number;
  leastEnergy: number;
  /** The first slot in the population with that energy. */
  leastSlot: number;
  /** How many replicas have it. */
  leastCount: number;
  /** Of what the subject has `measured`. */
  sums: number[];
  /** The first and last family may go on in the next tallies. `tailSize` is 0 if they are one. */
  headFamily: number;
  headSize: number;
  tailFamily: number;
  tailSize: number;
  /** Over the families between those: their number, Σ n² and Σ n ln n. */
  families: number;
  squares: number;
  entropy: number;
}

export interface Counts {
  tallies: Tally[];
  overlaps?: OverlapSums;
}

export function blocksOf({ spans, layout, families, cohort }: Replicas): Block[] {
  const groups = binsFor(cohort.founders);
  const groupAt = (local: number): number =>
    Math.floor((families[local] * groups) / cohort.founders);
  const held: Block[] = [];
  for (const { population, ...span } of spans) {
    const blocks = new Blocks(layout.sizes[population]);
    for (
      let block = blocks.of(span.first);
      blocks.start(block) < span.first + span.count;
      block++
    ) {
      const first = blocks.start(block);
      const [local, count] = [span.local + first - span.first, blocks.start(block + 1) - first];
      const pieces: Block['pieces'] = [];
      for (let at = local; at < local + count; at += pieces[pieces.length - 1].count) {
        const group = groupAt(at);
        pieces.push({
          local: at,
          count: 1 + lastAtMost(local + count - at, (k) => groupAt(at + k), group),
          group,
        });
      }
      held.push({
        population,
        bin: blocks.binOf(block),
        node: blocks.count + block,
        first,
        local,
        count,
        pieces,
      });
    }
  }
  return held;
}

const SMALL_ENTROPIES = new Float64Array(MAX_BLOCK + 1).map((_, n) => (n > 0 ? n * log(n) : 0));

export function nLogN(n: number): number {
  return n < SMALL_ENTROPIES.length ? SMALL_ENTROPIES[n] : n * log(n);
}

function addFamily(tally: Tally, size: number): void {
  tally.families++;
  tally.squares += size * size;
  tally.entropy += nLogN(size);
}

/** `placeOf` says where each of the replicas that count stands among all the tally's. */
export function countEnergies(
  tally: Tally,
  energies: Float64Array,
  placeOf = (k: number): number => k,
): void {
  if ((tally.counted = energies.length) === 0) return;
  const origin = energies[0]; // sums about it keep their digits
  let [shift, shiftSquared, least, ties] = [0, 0, 0, 0];
  let [lowest, highest] = [origin, origin];
  for (let k = 0; k < energies.length; k++) {
    const energy = energies[k];
    const excess = energy - origin;
    shift += excess;
    shiftSquared += excess * excess;
    if (energy > highest) highest = energy;
    if (energy <= lowest) {
      if (energy < lowest) [lowest, least, ties] = [energy, k, 0];
      ties++;
    }
  }
  tally.meanEnergy = origin + shift / tally.counted;
  tally.energySpread = Math.max(0, shiftSquared - (shift * shift) / tally.counted);
  tally.mostEnergy = highest;
  tally.floor = tally.leastEnergy = lowest;
  tally.leastSlot += placeOf(least);
  tally.leastCount = ties;
}

const familyStarts = new Int32Array(MAX_BLOCK);

function countFamilies(tally: Tally, labels: Uint32Array): void {
  const starts = familyStarts;
  let changes = 0;
  for (let k = 1; k < labels.length; k++) {
    const change = labels[k] ^ labels[k - 1];
    starts[changes] = k;
    changes = (changes + ((change | (0 - change)) >>> 31)) | 0; // a branch would be mispredicted
  }
  for (let k = 1; k < changes; k++) addFamily(tally, starts[k] - starts[k - 1]);
  tally.headFamily = labels[0];
  tally.tailFamily = labels[labels.length - 1];
  tally.headSize = changes > 0 ? starts[0] : labels.length;
  tally.tailSize = changes > 0 ? labels.length - starts[changes - 1] : 0;
}

/** `read` fills in a tally's energies and sums, from some of the rank's slots. */
export function talliesOf(
  block: Block,
  { families }: Replicas,
  read: (tally: Tally, from: number, to: number) => void,
): Tally[] {
  return block.pieces.map(({ local, count, group }) => {
    // prettier-ignore
    const tally: Tally = {
      bin: block.bin, group, count, leastSlot: block.first + local - block.local,
      floor: Infinity, fewest: 0, counted: 0, meanEnergy: 0, energySpread: 0, mostEnergy: -Infinity, leastEnergy: Infinity, leastCount: 0, sums: [],
      headFamily: 0, headSize: 0, tailFamily: 0, tailSize: 0, families: 0, squares: 0, entropy: 0,
    };
    const end = local + count;
    read(tally, local, end);
    countFamilies(tally, families.subarray(local, end));
    return tally;
  });
}

function addTallies(a: Tally, b: Tally): Tally {
  const counted = a.counted + b.counted;
  const gap = b.meanEnergy - a.meanEnergy;
  const least = b.leastEnergy < a.leastEnergy ? b : a;
  // The sizes of the families at the four ends; the two in the middle may be one.
  const [left, right] = [a, b].map(({ headSize, tailSize }) =>
    tailSize > 0 ? [headSize, tailSize] : [headSize],
  );
  if (a.tailFamily === b.headFamily) right[0] += left.pop() ?? 0;
  const [headSize, ...rest] = left.concat(right);
  const tally: Tally = {
    bin: a.bin,
    group: a.group,
    count: a.count + b.count,
    leastSlot: least.leastSlot,
    floor: Math.min(a.floor, b.floor),
    fewest: Math.min(a.fewest, b.fewest),
    counted,
    meanEnergy: a.meanEnergy + (gap * b.counted) / (counted || 1),
    energySpread:
      a.energySpread + b.energySpread + (square(gap) * a.counted * b.counted) / (counted || 1),
    mostEnergy: Math.max(a.mostEnergy, b.mostEnergy),
    leastEnergy: least.leastEnergy,
    leastCount: least.leastCount + (a.leastEnergy === b.leastEnergy ? b.leastCount : 0),
    sums: plus(a.sums, b.sums),
    headFamily: a.headFamily,
    headSize,
    tailFamily: b.tailFamily,
    tailSize: rest.pop() ?? 0,
    families: a.families + b.families,
    squares: a.squares + b.squares,
    entropy: a.entropy + b.entropy,
  };
  for (const size of rest) addFamily(tally, size);
  return tally;
}

export function addCounts(a: Counts, b: Counts): Counts {
  return {
    tallies: joinGroups(a.tallies, b.tallies, addTallies),
    overlaps:
      a.overlaps && b.overlaps ? addOverlaps(a.overlaps, b.overlaps) : (a.overlaps ?? b.overlaps),
  };
}
