import { counting, Scratch } from '../../../base/arrays.js';
import { clamp } from '../../../base/math.js';
import { breathe, now } from '../../../base/process.js';
import { remembered } from '../../../base/records.js';
import type { Compute, DeviceArray, List } from '../../compute.js';
import type { DeviceOverlaps, Engine, Passes, Segment } from '../../engine.js';
import { isLocal, nextPass, type Move } from '../../moves/moves.js';
import type { Reservoirs } from '../../reservoirs.js';
import type { SpinSystem } from '../../system.js';
import type { Entry, Run, Runner } from './batch.js';
import { Kit } from './kit.js';
import { ruleOf, tallyCount } from '../../moves/table.js';

/** Batches are sized to take about this long, so that the rank stays responsive. */
const BATCH_SECONDS = 0.05;
const MOST_BATCH_WORDS = 1 << 20;

const isAlone = (move: Move): boolean => ruleOf(move) !== undefined;

/** Adds the moves of table.ts to any engine: it takes the rows out for their passes, and puts them back. */
export class ReplicaEngine implements Engine {
  readonly backend: string;
  readonly device: string;
  readonly deviceBytes?: number;
  readonly native: Engine['native'];
  readonly rowWords: number;
  readonly compute: Compute;
  readonly measured: Engine['measured'];
  readonly reservoirs?: Reservoirs;
  private segments: readonly Segment[] = [];
  /** By the move's keys, as text. */
  private readonly kits = new Map<string, Kit>();
  private readonly listOf = remembered((moves: readonly Move[]) => ({
    entries: moves.map((move, place): Entry => ({
      rule: ruleOf(move),
      every: move.every,
      firstTally: tallyCount(moves.slice(0, place)),
    })),
    kits: moves.map((move) => this.kitFor(move)),
    width: tallyCount(moves),
  }));
  private readonly unwanted = new Scratch(Float64Array);
  /** Passes of one slot in a batch, all slots taken together. No result depends on it. */
  private batchSize = 1;

  constructor(
    private readonly inner: Engine,
    private readonly system: SpinSystem,
    private readonly run: Runner,
  ) {
    this.backend = inner.backend;
    this.device = inner.device;
    this.deviceBytes = inner.deviceBytes;
    this.native = inner.native;
    this.rowWords = inner.rowWords;
    this.compute = inner.compute;
    this.measured = inner.measured;
    this.reservoirs = inner.reservoirs;
  }

  async sweep(passes: Passes): Promise<void> {
    const { moves, to } = passes;
    // The inner engine has the last turn, even an empty one: it measures the energies.
    for (let { from } = passes; ;) {
      const start = nextPass({ moves, from, to }, isAlone);
      if (start === to || nextPass({ moves, from, to }, isLocal) < start)
        await this.inner.sweep({ ...passes, from, to: start });
      if (start === to) return;
      from = nextPass({ moves, from: start, to }, isLocal);
      await this.sweepAlone({ ...passes, from: start, to: from });
    }
  }

  /** Passes among which the inner engine has none. */
  private async sweepAlone(passes: Passes): Promise<void> {
    const { moves, from, to } = passes;
    const { inner } = this;
    const threads = inner.native?.threads ?? 1;
    const { entries, kits, width } = this.listOf(moves);
    const { sites } = this.system.model;
    const take = this.runsOf(passes, kits);
    for (let first = 0, count; first < inner.slots; first += count) {
      const fit = Math.min(this.batchSize / (to - from), MOST_BATCH_WORDS / this.rowWords);
      count = Math.min(threads * Math.ceil(fit / threads), inner.slots - first);
      const rows = inner.read(counting(first, count));
      const tallies =
        passes.tallies?.subarray(first * width, (first + count) * width) ??
        this.unwanted.take(count * width);
      const runs = take(count);
      for (let next = from, end; next < to; next = end) {
        end = Math.min(to, next + Math.ceil(this.batchSize / count));
        const began = now();
        this.run({ sites, from: next, to: end, entries, runs, rows, tallyCount: width, tallies });
        const ideal = (count * (end - next) * BATCH_SECONDS) / (now() - began);
        this.batchSize = clamp(ideal, 1, 2 * this.batchSize);
        await breathe();
      }
      inner.write(first, rows);
    }
  }

  /** Each call gives the runs of the next `slots` slots. */
  private runsOf({ betas, quota }: Passes, kits: (Kit | undefined)[]): (slots: number) => Run[] {
    let [index, done] = [0, 0];
    return (slots) => {
      const runs: Run[] = [];
      while (slots > 0) {
        while (done === this.segments[index].count) [index, done] = [index + 1, 0];
        const { sample, key, first, count: all, ladder } = this.segments[index];
        const copies = ladder?.copies ?? all;
        const rung = (ladder?.rung ?? 0) + Math.floor(done / copies);
        const count = Math.min(slots, all - done, copies - (done % copies));
        const end = quota ? quota.origin + quota.sweeps[rung] : Number.MAX_SAFE_INTEGER;
        const settings = kits.map((kit) => kit?.settingFor(sample, betas, rung));
        runs.push({ key, first: first + done, count, end, settings });
        done += count;
        slots -= count;
      }
      return runs;
    };
  }

  private kitFor(move: Move): Kit | undefined {
    const rule = ruleOf(move);
    if (!rule) return undefined;
    if (!this.system.moves.some((own) => ruleOf(own) === rule))
      throw new Error(`the engine was not built for ${move.name}`);
    const name = JSON.stringify(move);
    const kit = this.kits.get(name) ?? new Kit(rule, move, this.system);
    this.kits.set(name, kit);
    return kit;
  }

  private hold(segments: readonly Segment[]): void {
    if (segments !== this.segments) for (const kit of this.kits.values()) kit.keepOnly(segments);
    this.segments = segments;
  }

  place(segments: readonly Segment[]): void {
    this.hold(segments);
    this.inner.place(segments);
  }

  shuffle(segments: readonly Segment[], parents: List<Uint32Array>, guests: Uint32Array): void {
    this.hold(segments);
    this.inner.shuffle(segments, parents, guests);
  }

  get slots(): number {
    return this.inner.slots;
  }

  get energies(): Float64Array {
    return this.inner.energies;
  }

  get magnetizations(): Int32Array {
    return this.inner.magnetizations;
  }

  randomise(): Promise<void> {
    return this.inner.randomise();
  }

  overlaps(pairs: List<Uint32Array>, guests: Uint32Array): DeviceOverlaps {
    return this.inner.overlaps(pairs, guests);
  }

  swapClusters(pairs: List<Uint32Array>, seeds: List<Float64Array>): void {
    this.inner.swapClusters(pairs, seeds);
  }

  read(slots: Uint32Array): Uint32Array {
    return this.inner.read(slots);
  }

  copyRows(slots: List<Uint32Array>, rows: DeviceArray<Uint32Array>): void {
    this.inner.copyRows(slots, rows);
  }

  write(firstSlot: number, rows: Uint32Array): void {
    this.inner.write(firstSlot, rows);
  }

  close(): void {
    this.inner.close();
  }
}
