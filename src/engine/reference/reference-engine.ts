import { range, sum } from '../../base/math.js';
import { breathe } from '../../base/process.js';
import { heldWords, NO_GUESTS, rungsOf, slotCount } from '../engine.js';
import type { Engine, HeldWord, Overlaps, Passes, Segment } from '../engine.js';
import { isLocal } from '../moves.js';
import { requireReservoirs, turnOf } from '../reservoirs.js';
import { rowOfSpins, rowWordsFor, spinsOfRow } from '../rows.js';
import { SampleCache } from '../sample-cache.js';
import { stripesOf } from '../sweep-order.js';
import type { SpinSystem } from '../system.js';
import { ReferenceReservoirs } from './microcanonical.js';
import { overlapsOf, swapCluster } from './pairs.js';
import { sweepWord } from './sweep.js';
import { draw, startGenerator } from './word-random.js';

/** One spin at a time, in plain TypeScript: the oracle for the other back ends. */
export class ReferenceEngine implements Engine {
  readonly backend = 'reference';
  readonly device = 'JavaScript';
  readonly rowWords: number;
  readonly reservoirs?: ReferenceReservoirs;
  energies = new Float64Array(0);
  magnetizations = new Int32Array(0);
  private segments: readonly Segment[] = [];
  private rungs: Uint32Array | undefined;
  private rows = new Uint32Array(0);
  private readonly couplings: SampleCache<Int32Array>;

  constructor(private readonly system: SpinSystem) {
    this.rowWords = rowWordsFor(system.order.sites);
    this.couplings = new SampleCache((sample) => system.couplings(sample));
    this.reservoirs = system.reservoirs && new ReferenceReservoirs(system.reservoirs, system);
  }

  place(segments: readonly Segment[]): void {
    const slots = slotCount(segments);
    this.segments = segments;
    this.rungs = rungsOf(segments);
    this.rows = new Uint32Array(slots * this.rowWords);
    this.energies = new Float64Array(slots);
    this.magnetizations = new Int32Array(slots);
    this.couplings.keepOnly(segments);
    this.reservoirs?.place(slots);
  }

  randomise(): Promise<void> {
    return this.update(({ segment, word, firstBit }, replicas) => {
      for (const [stripe, positions] of stripesOf(this.system.order)) {
        const generator = startGenerator(segment.key, word, stripe);
        for (const position of positions) {
          const bits = draw(generator);
          replicas.forEach(
            (spins, k) => (spins[position] = (bits >>> (firstBit + k)) & 1 ? -1 : 1),
          );
        }
      }
    });
  }

  sweep({ betas, moves, from, to, quota, freshAt = 0 }: Passes): Promise<void> {
    const { system, reservoirs } = this;
    requireReservoirs(system, moves);
    return this.update((held, replicas) => {
      const rungs = replicas.map((_, k) => this.rungs?.[held.firstSlot + k] ?? 0);
      for (let number = from; number < to; number++) {
        const [sweep, move] = [Math.floor(number / moves.length), number % moves.length];
        const entry = moves[move];
        if (!isLocal(entry) || (sweep + 1) % entry.every !== 0) continue;
        const { name, every } = entry;
        const slots = replicas
          .map((spins, k) => ({
            number: held.firstSlot + k,
            spins,
            bit: held.firstBit + k,
            beta: betas[rungs[k]],
          }))
          .filter((_, k) => !quota || sweep - quota.origin < quota.sweeps[rungs[k]]);
        const pass = { key: held.segment.key, word: held.word, sweep, move };
        const couplings = this.couplings.get(held.segment.sample);
        const made = Math.floor(sweep / every) - Math.floor(freshAt / every);
        if (name !== 'microcanonical') sweepWord(system, couplings, slots, name, pass);
        else reservoirs?.sweepWord(couplings, slots, turnOf(reservoirs.plan, made), pass);
      }
    });
  }

  /** Hands `change` the replicas of each word, as spins by position, and then measures them. */
  private async update(change: (held: HeldWord, replicas: Int8Array[]) => void): Promise<void> {
    const { sites, position } = this.system.order;
    for (const held of heldWords(this.segments)) {
      const replicas = Array.from({ length: held.bits }, (_, k) => {
        const spins = new Int8Array(sites + 1).fill(1);
        const bySite = spinsOfRow(this.rowOf(this.rows, held.firstSlot + k), sites);
        for (let site = 0; site < sites; site++) spins[position[site]] = bySite[site];
        return spins;
      });
      change(held, replicas);
      replicas.forEach((spins, k) => {
        const bySite = new Int8Array(sites);
        for (let site = 0; site < sites; site++) bySite[site] = spins[position[site]];
        this.write(held.firstSlot + k, rowOfSpins(bySite));
        this.energies[held.firstSlot + k] = this.energyOf(spins, held.segment.sample);
        this.magnetizations[held.firstSlot + k] = sum(bySite);
      });
      await breathe();
    }
  }

  private energyOf(spins: Int8Array, sample: number): number {
    const { order, unit, offset } = this.system;
    let units = 0;
    const [couplings, { bondEnds, bondEntry, bond }] = [this.couplings.get(sample), order];
    for (let k = 0; k < bondEntry.length; k++)
      units -= couplings[bond[bondEntry[k]]] * spins[bondEnds[2 * k]] * spins[bondEnds[2 * k + 1]];
    return units * unit + offset;
  }

  private rowOf(rows: Uint32Array, index: number): Uint32Array {
    return rows.subarray(index * this.rowWords, (index + 1) * this.rowWords);
  }

  /** Finds the present rows by slot, and after them the guests. */
  private rowsWith(guests: Uint32Array): (slot: number) => Uint32Array {
    const [own, count] = [this.rows, this.energies.length];
    return (slot) => (slot < count ? this.rowOf(own, slot) : this.rowOf(guests, slot - count));
  }

  shuffle(segments: readonly Segment[], parents: Uint32Array, guests: Uint32Array): void {
    const rowAt = this.rowsWith(guests);
    this.place(segments);
    parents.forEach((parent, slot) => this.write(slot, rowAt(parent)));
  }

  overlaps(pairs: Uint32Array, guests: Uint32Array): Overlaps {
    const rowAt = this.rowsWith(guests);
    const all = range(pairs.length / 2).map((k) =>
      overlapsOf(this.system, rowAt(pairs[2 * k]), rowAt(pairs[2 * k + 1])),
    );
    const column = (name: keyof Overlaps): Float64Array =>
      Float64Array.from(all, (one) => one[name]);
    return { spin: column('spin'), link: column('link'), wave: column('wave') };
  }

  swapClusters(pairs: Uint32Array, seeds: Float64Array): void {
    const rowAt = this.rowsWith(NO_GUESTS);
    seeds.forEach((seed, k) =>
      swapCluster(this.system.order, rowAt(pairs[2 * k]), rowAt(pairs[2 * k + 1]), seed),
    );
  }

  read(slots: Uint32Array): Uint32Array {
    const rows = new Uint32Array(slots.length * this.rowWords);
    slots.forEach((slot, k) => rows.set(this.rowOf(this.rows, slot), k * this.rowWords));
    return rows;
  }

  write(firstSlot: number, rows: Uint32Array): void {
    this.rows.set(rows, firstSlot * this.rowWords);
  }

  close(): void {
    this.place([]);
  }
}
