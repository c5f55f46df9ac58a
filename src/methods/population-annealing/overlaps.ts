// Overlaps within one population. Neighbouring slots are siblings, so a replica is paired with the
// one half a population away, and a pair from one family is dropped.

import { concatenate, pick } from '../../base/arrays.js';
import { plus } from '../../base/math.js';
import { PARCEL_BYTES } from '../../cluster/collectives.js';
import { readOverlaps, slotCount, type Engine, type Overlaps } from '../../engine/engine.js';
import { MOMENTS, type OverlapStatistics } from '../overlap-statistics.js';
import { Blocks, type Span } from './layout.js';
import type { Replicas } from './replicas.js';

/** Sums over the pairs whose first replica is in some blocks. */
export interface OverlapSums {
  tried: number;
  /** The number of pairs kept, and then their moments. */
  sums: number[];
  /** P(q). Counts add up in any order, so a rank's first block of each bin has them all. */
  histogram?: number[];
}

export function addOverlaps(a: OverlapSums, b: OverlapSums): OverlapSums {
  return {
    tried: a.tried + b.tried,
    sums: plus(a.sums, b.sums),
    histogram:
      a.histogram && b.histogram ? plus(a.histogram, b.histogram) : (a.histogram ?? b.histogram),
  };
}

/** A rank's pairs at one temperature. */
export interface MeasuredPairs {
  overlaps: Overlaps;
  related: Uint8Array;
  /** The founder of each pair's first replica. */
  founders: Uint32Array;
  /** E₁ + E₂. */
  energies: Float64Array;
  /** By a block's first slot on the rank: its pairs. */
  ofBlock: Map<number, Record<'from' | 'to', number> & { counts: OverlapSums }>;
}

/** The second replicas of some consecutive pairs. */
interface Parcel {
  population: number;
  firstPair: number;
  families: Uint32Array;
  energies: Float64Array;
  rows: Uint32Array;
}

/** At most `cap` pairs, whose first replicas are spread evenly over the first half. */
class Pairing {
  readonly half: number;
  readonly count: number;
  private readonly spacing: number;

  constructor(size: number, cap: number) {
    this.half = Math.floor(size / 2);
    this.count = Math.min(this.half, cap);
    this.spacing = this.half / this.count;
  }

  slotOf(pair: number): number {
    return Math.floor(pair * this.spacing);
  }

  slotsOf(firstPair: number, count: number, shift: number): Uint32Array {
    const slots = new Uint32Array(count);
    for (let k = 0; k < count; k++) slots[k] = shift + this.slotOf(firstPair + k);
    return slots;
  }

  /** The number of pairs whose first replica comes before `slot`. */
  before(slot: number): number {
    if (slot <= 0 || this.count === 0) return 0;
    let pair = Math.min(this.count, Math.floor(slot / this.spacing));
    while (pair < this.count && this.slotOf(pair) < slot) pair++;
    return pair;
  }
}

/** The pairs whose first replica is in a span, and where they start among all the rank's pairs. */
interface OwnPairs {
  span: Span;
  pairing: Pairing;
  firstPair: number;
  count: number;
  start: number;
}

/** Sends the second replicas in a span to the other ranks that hold their first ones. */
async function sendPartners(replicas: Replicas, { span, pairing }: OwnPairs): Promise<void> {
  const { engine, layout, peers } = replicas;
  const { population } = span;
  const start = layout.starts[population];
  const most = Math.ceil(PARCEL_BYTES / (4 * engine.rowWords + 4));
  const end = pairing.before(Math.min(span.first, span.first + span.count - pairing.half));
  for (let firstPair = pairing.before(span.first - pairing.half); firstPair < end;) {
    const to = layout.rankOf(start + pairing.slotOf(firstPair));
    const stop = Math.min(end, firstPair + most, pairing.before(layout.firstOf(to + 1) - start));
    const slots = pairing.slotsOf(
      firstPair,
      stop - firstPair,
      span.local - span.first + pairing.half,
    );
    const families = pick(replicas.families, slots);
    await peers.send(to, 'partners', {
      population,
      firstPair,
      families,
      energies: Float64Array.from(slots, (slot) => engine.energies[slot]),
      rows: engine.read(slots),
    } satisfies Parcel);
    firstPair = stop;
  }
}

/** The slots of the rank's pairs, with guests for the second replicas that are elsewhere. */
async function gatherPairs(
  replicas: Replicas,
  own: OwnPairs[],
): Promise<Pick<MeasuredPairs, 'related' | 'energies'> & Record<'pairs' | 'guests', Uint32Array>> {
  const { families, peers } = replicas;
  const here = replicas.engine.energies;
  const related = new Uint8Array(slotCount(own));
  const pairs = new Uint32Array(2 * related.length);
  const energies = new Float64Array(related.length);
  let missing = 0;
  for (const { span, pairing, firstPair, count, start } of own) {
    for (let k = 0; k < count; k++) {
      const first = (pairs[2 * (start + k)] =
        span.local - span.first + pairing.slotOf(firstPair + k));
      const second = (pairs[2 * (start + k) + 1] = first + pairing.half);
      if (second < span.local + span.count) {
        related[start + k] = Number(families[first] === families[second]);
        energies[start + k] = here[first] + here[second];
      } else missing++;
    }
  }

  const rows: Uint32Array[] = [];
  for (let guest = replicas.count; guest < replicas.count + missing;) {
    const parcel = (await peers.receive('partners')) as Parcel;
    const { start, firstPair } = own[parcel.population - own[0].span.population];
    parcel.families.forEach((family, k) => {
      const pair = start + parcel.firstPair - firstPair + k;
      pairs[2 * pair + 1] = guest++;
      related[pair] = Number(families[pairs[2 * pair]] === family);
      energies[pair] = here[pairs[2 * pair]] + parcel.energies[k];
    });
    rows.push(parcel.rows);
  }
  return { pairs, related, energies, guests: concatenate(Uint32Array, rows) };
}

/** Every rank must call this at once. It does `meanwhile` while partners are on their way. */
export async function measureOverlaps(
  replicas: Replicas,
  engine: Engine,
  cap: number,
  statistics: OverlapStatistics,
  meanwhile: () => void,
): Promise<MeasuredPairs> {
  const { layout } = replicas;
  let total = 0;
  const own = replicas.spans.map((span): OwnPairs => {
    const pairing = new Pairing(layout.sizes[span.population], cap);
    const firstPair = pairing.before(span.first);
    const count = pairing.before(span.first + span.count) - firstPair;
    return { span, pairing, firstPair, count, start: (total += count) - count };
  });
  for (const pairs of own) await sendPartners(replicas, pairs);
  meanwhile();
  const { pairs, related, energies, guests } = await gatherPairs(replicas, own);
  const overlaps = readOverlaps(engine.overlaps(pairs, guests));

  const ofBlock: MeasuredPairs['ofBlock'] = new Map();
  for (const { span, pairing, firstPair, count, start } of own) {
    const blocks = new Blocks(layout.sizes[span.population]);
    let histogram: number[] = [];
    for (let k = 0, bin = -1; k < count;) {
      const block = blocks.of(pairing.slotOf(firstPair + k));
      const end = pairing.before(blocks.start(block + 1)) - firstPair;
      const sums = new Array<number>(1 + MOMENTS).fill(0);
      const opensBin = bin !== (bin = blocks.binOf(block));
      if (opensBin) histogram = new Array<number>(statistics.bins).fill(0);
      ofBlock.set(span.local + blocks.start(block) - span.first, {
        from: start + k,
        to: start + end,
        counts: { tried: end - k, sums, histogram: opensBin ? histogram : undefined },
      });
      for (; k < end; k++) {
        if (related[start + k]) continue;
        sums[0]++;
        statistics.add(sums, 1, overlaps, start + k);
        histogram[statistics.binOf(overlaps.spin[start + k])]++;
      }
    }
  }
  const founders = new Uint32Array(related.length);
  for (let k = 0; k < founders.length; k++) founders[k] = replicas.families[pairs[2 * k]];
  return { overlaps, related, founders, energies, ofBlock };
}
