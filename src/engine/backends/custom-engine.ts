import { breathe, needsBreath } from '../../base/process.js';
import { finite, notNegative } from '../../custom/contract.js';
import type { Model, Update } from '../../custom/interface.js';
import { updatesOf, type Bench, type CustomModel } from '../../custom/model.js';
import type { CustomMove } from '../../custom/moves.js';
import { ModelRandom, USE } from '../../custom/random.js';
import type { ModelSize } from '../../model/model.js';
import type { DeviceArray, List } from '../compute.js';
import { NO_SLOT, slotCount, type Passes, type Segment, type SlotEngine } from '../engine.js';
import { SampleCache } from '../sample-cache.js';
import { HostArray, HostCompute, onHost } from '../host-compute.js';

/** Below this many words, a loop copies faster than a view can be made. */
const SHORT_ROW = 64;

interface Sample {
  model: Model;
  updates: Map<string, Update>;
}

/** A slot whose configuration is on the bench. */
interface Visit extends Sample {
  slot: number;
  rung: number;
  /** Sets the stream to the slot's own, for one use in one pass. */
  seek(use: number, pass: number): ModelRandom;
}

/** As `engineBytes` for spins. What a model keeps for itself is guessed at some states' worth. */
export function customEngineBytes({
  stateBytes,
  measured,
}: NonNullable<ModelSize['custom']>): Record<'slot' | 'sample' | 'thread' | 'rank', number> {
  const slot = 2 * (stateBytes + 16) + 8 * measured.length;
  return { slot, sample: 16 * stateBytes, thread: 0, rank: 32 * stateBytes };
}

/** A shard of a custom model's replicas. A row is the bytes of a state. */
export class CustomEngine implements SlotEngine {
  readonly backend = 'javascript';
  readonly device = 'CPU';
  readonly rowWords: number;
  readonly compute = new HostCompute();
  readonly measured = { energies: new HostArray(Float64Array) };
  /** If the model is relaxed: each slot's, as of the same moment. */
  defects: Float64Array | undefined;
  private segments: readonly Segment[] = [];
  private rows = new Uint32Array(0);
  private readonly bench: Bench;
  private readonly random = new ModelRandom();
  private readonly samples: SampleCache<Sample>;
  /** The latest sweep, which a measurement follows. */
  private latest: Pick<Passes, 'betas' | 'to'> = { betas: [], to: 0 };
  /** The call that is under way, to be blamed for an exception. */
  private part = '';

  constructor(readonly model: CustomModel) {
    this.rowWords = model.rowWords;
    this.bench = model.bench();
    this.samples = new SampleCache((number) => {
      const sample = model.sample(number);
      return { model: sample, updates: updatesOf(sample) };
    });
  }

  get slots(): number {
    return this.measured.energies.length;
  }

  get energies(): Float64Array {
    return this.measured.energies.values;
  }

  place(segments: readonly Segment[]): void {
    const slots = slotCount(segments);
    this.segments = segments;
    this.samples.keepOnly(segments);
    this.rows = new Uint32Array(slots * this.rowWords);
    this.measured.energies.resize(slots);
    if (this.model.first.relaxed) this.defects = new Float64Array(slots);
  }

  private copy(from: Uint32Array, row: number, to: Uint32Array, place: number): void {
    const words = this.rowWords;
    if (words >= SHORT_ROW) to.set(from.subarray(row * words, (row + 1) * words), place * words);
    else for (let k = 0; k < words; k++) to[place * words + k] = from[row * words + k];
  }

  /** A model only ever sees the bench, so no mistake of its own can reach another replica. */
  private async eachSlot(betas: readonly number[], act: (visit: Visit) => void): Promise<void> {
    let slot = 0;
    for (const { sample, key, first, count, ladder } of this.segments) {
      const offset = first - slot;
      const visit: Visit = {
        ...this.samples.get(sample),
        slot,
        rung: 0,
        seek: (use, pass) => this.random.seek(key, use, offset + visit.slot, pass),
      };
      for (let k = 0; k < count; k++) {
        this.copy(this.rows, (visit.slot = slot++), this.bench.row, 0);
        if (ladder) visit.rung = ladder.rung + Math.floor(k / ladder.copies);
        try {
          act(visit);
        } catch (error) {
          throw this.model.blame(error, this.part, betas[visit.rung]);
        }
        if (needsBreath()) await breathe();
      }
    }
  }

  /** Unlike an engine of spins, it leaves the energies to the next `sweep`: they may need a β. */
  randomise(): Promise<void> {
    const { state, row } = this.bench;
    this.part = 'initialise';
    return this.eachSlot([], (visit) => {
      row.fill(0);
      visit.model.initialise(state, visit.seek(USE.initialise, 0));
      this.copy(row, 0, this.rows, visit.slot);
    });
  }

  sweep({ from, to, betas, quota, ...passes }: Passes): Promise<void> {
    const moves: readonly CustomMove[] = passes.moves;
    const { state, row } = this.bench;
    this.latest = { betas, to };
    return this.eachSlot(betas, (visit) => {
      const { model, updates, slot, rung } = visit;
      const end = quota ? Math.min(to, (quota.origin + quota.sweeps[rung]) * moves.length) : to;
      for (let pass = from; pass < end; pass++) {
        const { name, every, times = 1 } = moves[pass % moves.length];
        if ((Math.floor(pass / moves.length) + 1) % every !== 0) continue;
        const update = updates.get((this.part = name)) as Update;
        const random = visit.seek(USE.update, pass);
        for (let k = 0; k < times; k++) update(state, betas[rung], random);
      }
      this.copy(row, 0, this.rows, slot);
      this.part = 'energy';
      this.energies[slot] = finite(model.energy(state, betas[rung]), 'it');
      this.part = 'defects';
      if (this.defects)
        this.defects[slot] = notNegative(model.relaxed?.defects(state), 'their number');
    });
  }

  /** The values of the model's `measured`, slot by slot. They are 0 for a state with defects. */
  async measure(): Promise<Float64Array> {
    const { measured } = this.model;
    const { betas, to } = this.latest;
    const values = new Float64Array(this.energies.length * measured.length);
    if (measured.length === 0) return values;
    this.part = 'measure';
    await this.eachSlot(betas, (visit) => {
      const { model, slot, rung } = visit;
      if (this.defects?.[slot]) return;
      const own = model.measure?.(this.bench.state, betas[rung], visit.seek(USE.measure, to));
      for (let k = 0; k < measured.length; k++)
        values[slot * measured.length + k] = finite(own?.[measured[k]], measured[k]);
    });
    return values;
  }

  shuffle(segments: readonly Segment[], list: List<Uint32Array>, guests: Uint32Array): void {
    const [old, held, parents] = [this.rows, this.slots, onHost(list)];
    this.place(segments);
    for (let slot = 0; slot < this.energies.length; slot++) {
      const parent = parents[slot];
      if (parent < held) this.copy(old, parent, this.rows, slot);
      else this.copy(guests, parent - held, this.rows, slot);
    }
  }

  read(slots: Uint32Array): Uint32Array {
    const rows = new Uint32Array(slots.length * this.rowWords);
    slots.forEach((slot, k) => this.copy(this.rows, slot, rows, k));
    return rows;
  }

  copyRows(list: List<Uint32Array>, rows: DeviceArray<Uint32Array>): void {
    const slots = onHost(list);
    for (let k = 0; k < slots.length; k++)
      if (slots[k] !== NO_SLOT) this.copy(this.rows, slots[k], onHost(rows), k);
  }

  write(firstSlot: number, rows: Uint32Array): void {
    this.rows.set(rows, firstSlot * this.rowWords);
  }

  close(): void {
    this.place([]);
  }
}
