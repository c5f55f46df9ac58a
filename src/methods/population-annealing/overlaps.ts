// Overlaps within one population. Neighbouring slots are siblings, so a replica is paired with the
// one half a population away, and a pair from one family is dropped.

import { PARCEL_BYTES } from '../../cluster/collectives.js';
import type { Arguments } from '../../engine/compute.js';
import type { Engine } from '../../engine/engine.js';
import type { OverlapStatistics } from '../overlap-statistics.js';
import { Blocks } from './layout.js';
import { PAIR_RUN_WIDTH, PAIR_SUMS_WIDTH, type OVERLAPS } from './pair-sums.js';
import { BLOCK, type Replicas } from './replicas.js';
import { KEY, KEYS } from './table.js';
import type { Workspace } from './workspace.js';

/** The second replicas of some consecutive pairs. Each has two labels: its family and its energy. */
interface Parcel {
  firstPair: number;
  labels: Float64Array;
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

  /** The number of pairs whose first replica comes before `slot`. */
  before(slot: number): number {
    if (slot <= 0 || this.count === 0) return 0;
    let pair = Math.min(this.count, Math.floor(slot / this.spacing));
    while (pair < this.count && this.slotOf(pair) < slot) pair++;
    return pair;
  }
}

/** The pairs whose first replica is on this rank. They last for as long as its slots do. */
export class Pairs {
  /** A row of PAIR_RUN for each block of the bins that have pairs: a fold needs both halves of a node. */
  readonly runs: Uint32Array;
  readonly count: number = 0;
  /** The last pairs have their second replica on a later rank: so many, from this one of their population. */
  private readonly away = { count: 0, firstPair: 0 };
  private readonly histograms: number;

  constructor(
    readonly replicas: Replicas,
    readonly cap: number,
    private readonly work: Workspace,
    private readonly statistics: OverlapStatistics,
  ) {
    const { layout, spans, blockCount, cohort } = replicas;
    // Only a lone population takes the errors of P(q) from its bins, and so needs a histogram for each.
    const isLone = cohort.samples * cohort.runs === 1;
    const [runs, starts, keys]: number[][] = [[], [], []];
    let block = 0;
    for (const { population, first: firstSlot, count: slots } of spans) {
      const size = layout.sizes[population];
      const [pairing, blocks] = [new Pairing(size, cap), new Blocks(size)];
      const lastBin = blocks.binOf(blocks.of(pairing.slotOf(pairing.count - 1)));
      for (
        ;
        block < blockCount && replicas.field(block, BLOCK.population) === population;
        block++
      ) {
        const [bin, slot] = [replicas.field(block, BLOCK.bin), replicas.field(block, BLOCK.first)];
        if (pairing.count === 0 || bin > lastBin) continue;
        const node = isLone ? replicas.field(block, BLOCK.stretch) : 0;
        if (slot === firstSlot || node !== keys[keys.length - KEYS.length + KEY.node]) {
          starts.push(this.count);
          keys.push(population, isLone ? bin : 0, node, 0);
        }
        const first = pairing.before(slot);
        const count = pairing.before(slot + replicas.field(block, BLOCK.count)) - first;
        runs.push(block, this.count, first, count, pairing.count, pairing.half);
        this.count += count;
      }
      const firstPair = pairing.before(Math.max(firstSlot, firstSlot + slots - pairing.half));
      this.away = { count: pairing.before(firstSlot + slots) - firstPair, firstPair };
    }
    this.runs = Uint32Array.from(runs);
    this.histograms = starts.length;

    const { arrays, run } = work;
    const rows = new Float64Array(starts.length * this.histogramWidth);
    keys.forEach(
      (key, k) =>
        (rows[Math.floor(k / KEYS.length) * this.histogramWidth + (k % KEYS.length)] = key),
    );
    arrays.histograms.assign(rows);
    arrays.histogramStarts.assign([...starts, this.count]);
    run.listPairs(runs.length / PAIR_RUN_WIDTH, {
      runs: arrays.pairRuns.assign(this.runs),
      blocks: arrays.blocks,
      firstAway: this.count - this.away.count,
      slots: replicas.count,
      pairs: arrays.pairs.resize(2 * this.count),
    });
  }

  private get histogramWidth(): number {
    return KEYS.length + this.statistics.bins;
  }

  /** Sends the second replicas that are here to the earlier ranks that hold their first ones. */
  async sendPartners(): Promise<void> {
    const { engine, layout, peers, spans } = this.replicas;
    const { arrays, run } = this.work;
    const span = spans.at(0);
    if (!span) return;
    const pairing = new Pairing(layout.sizes[span.population], this.cap);
    const start = layout.starts[span.population];
    const most = Math.ceil(PARCEL_BYTES / (4 * engine.rowWords + 16));
    const end = pairing.before(Math.min(span.first, span.first + span.count - pairing.half));
    for (let firstPair = pairing.before(span.first - pairing.half); firstPair < end;) {
      const to = layout.rankOf(start + pairing.slotOf(firstPair));
      const stop = Math.min(end, firstPair + most, pairing.before(layout.firstOf(to + 1) - start));
      const slots = new Uint32Array(stop - firstPair);
      for (let k = 0; k < slots.length; k++)
        slots[k] = pairing.slotOf(firstPair + k) + pairing.half - span.first;
      run.describeSlots(slots.length, {
        slots: arrays.listedSlots.assign(slots),
        families: this.work.families,
        energies: engine.measured.energies,
        labels: arrays.labels.resize(2 * slots.length),
      });
      const labels = arrays.labels.fetch();
      await engine.compute.wait();
      await peers.send(to, 'partners', {
        firstPair,
        labels,
        rows: engine.read(slots),
      } satisfies Parcel);
      firstPair = stop;
    }
  }

  private async receivePartners(): Promise<Omit<Parcel, 'firstPair'>> {
    const { engine, peers } = this.replicas;
    const { count, firstPair } = this.away;
    const [labels, rows] = [new Float64Array(2 * count), new Uint32Array(count * engine.rowWords)];
    for (let missing = count; missing > 0;) {
      const parcel = (await peers.receive('partners')) as Parcel;
      labels.set(parcel.labels, 2 * (parcel.firstPair - firstPair));
      rows.set(parcel.rows, (parcel.firstPair - firstPair) * engine.rowWords);
      missing -= parcel.labels.length / 2;
    }
    return { labels, rows };
  }

  /** Every rank must have sent its partners. The rows that it returns are filled by the next wait. */
  async measure(engine: Engine): Promise<{
    overlaps: Arguments<typeof OVERLAPS>;
    sums: Float64Array;
    histograms: Float64Array;
  }> {
    const { arrays, run, families } = this.work;
    const { pairs, blocks, pairEnergies } = arrays;
    const { sites, links, waveScale } = this.statistics;
    const guests = await this.receivePartners();
    const overlaps = { ...engine.overlaps(pairs, guests.rows), sites, links, waveScale };
    run.addPairEnergies(this.count, {
      pairs,
      slots: this.replicas.count,
      families,
      energies: engine.measured.energies,
      guests: arrays.labels.assign(guests.labels),
      pairEnergies: pairEnergies.resize(this.count),
    });
    const runs = this.runs.length / PAIR_RUN_WIDTH;
    const sums = arrays.pairSums.resize(runs * PAIR_SUMS_WIDTH);
    run.sumPairs(runs, { runs: arrays.pairRuns, blocks, pairEnergies, ...overlaps, sums });
    run.countOverlaps(this.histograms, {
      starts: arrays.histogramStarts,
      pairEnergies,
      spin: overlaps.spin,
      sites,
      binOf: arrays.overlapBins,
      histograms: arrays.histograms,
      width: this.histogramWidth,
    });
    return { overlaps, sums: sums.fetch(), histograms: arrays.histograms.fetch() };
  }
}
