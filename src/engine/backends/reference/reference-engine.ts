import { sum } from '../../../base/math.js';
import { breathe } from '../../../base/process.js';
import type { DeviceArray, List } from '../../compute.js';
import { heldWords, NO_GUESTS, NO_SLOT, overlapArrays, rungsOf, slotCount } from '../../engine.js';
import type { DeviceOverlaps, Engine, HeldWord, Passes, Segment } from '../../engine.js';
import { isLocal } from '../../moves/moves.js';
import { requireReservoirs, turnOf } from '../../reservoirs.js';
import { rowOfSpins, rowWordsFor, spinsOfRow } from '../../rows.js';
import { SampleCache } from '../../sample-cache.js';
import { stripesOf } from '../../sweep-order.js';
import type { SpinSystem } from '../../system.js';
import { HostArray, HostCompute, onHost } from '../../host-compute.js';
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
  readonly compute = new HostCompute();
  readonly measured = {
    energies: new HostArray(Float64Array),
    magnetizations: new HostArray(Int32Array),
  };
  private segments: readonly Segment[] = [];
  private rungs: Uint32Array | undefined;
  private rows = new Uint32Array(0);
  private readonly couplings: SampleCache<Int32Array>;

  constructor(private readonly system: SpinSystem) {
    this.rowWords = rowWordsFor(system.order.sites);
    this.couplings = new SampleCache((sample) => system.couplings(sample));
    this.reservoirs = system.reservoirs && new ReferenceReservoirs(system.reservoirs, system);
  }

  get slots(): number {
    return this.measured.energies.length;
  }

  get energies(): Float64Array {
    return this.measured.energies.values;
  }

  get magnetizations(): Int32Array {
    return this.measured.magnetizations.values;
  }

  place(segments: readonly Segment[]): void {
    const slots = slotCount(segments);
    this.segments = segments;
    this.rungs = rungsOf(segments);
    this.rows = new Uint32Array(slots * this.rowWords);
    this.measured.energies.resize(slots);
    this.measured.magnetizations.resize(slots);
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

  shuffle(segments: readonly Segment[], parents: List<Uint32Array>, guests: Uint32Array): void {
    const rowAt = this.rowsWith(guests);
    this.place(segments);
    onHost(parents).forEach((parent, slot) => this.write(slot, rowAt(parent)));
  }

  overlaps(list: List<Uint32Array>, guests: Uint32Array): DeviceOverlaps {
    const [pairs, rowAt] = [onHost(list), this.rowsWith(guests)];
    const overlaps = overlapArrays(this.compute, pairs.length / 2);
    for (let k = 0; 2 * k < pairs.length; k++) {
      const own = overlapsOf(this.system, rowAt(pairs[2 * k]), rowAt(pairs[2 * k + 1]));
      for (const name of ['spin', 'link', 'wave'] as const) onHost(overlaps[name])[k] = own[name];
    }
    return overlaps;
  }

  swapClusters(list: List<Uint32Array>, seeds: List<Float64Array>): void {
    const [pairs, rowAt] = [onHost(list), this.rowsWith(NO_GUESTS)];
    onHost(seeds).forEach((seed, k) =>
      swapCluster(this.system.order, rowAt(pairs[2 * k]), rowAt(pairs[2 * k + 1]), seed),
    );
  }

  read(slots: Uint32Array): Uint32Array {
    const rows = new HostArray(Uint32Array).resize(slots.length * this.rowWords);
    this.copyRows(slots, rows);
    return rows.fetch();
  }

  copyRows(slots: List<Uint32Array>, rows: DeviceArray<Uint32Array>): void {
    onHost(slots).forEach((slot, k) => {
      if (slot !== NO_SLOT) rows.write(this.rowOf(this.rows, slot), k * this.rowWords);
    });
  }

  write(firstSlot: number, rows: Uint32Array): void {
    this.rows.set(rows, firstSlot * this.rowWords);
  }

  close(): void {
    this.place([]);
  }
}
