import type { DeviceArray } from '../../compute.js';
import { onHost } from '../../host-compute.js';
import { ReservoirWords } from '../../kernels/reservoir-words.js';
import { trackTable, type ReservoirPlan } from '../../reservoirs.js';
import type { SweepOrder } from '../../sweep-order.js';
import type { Tiles } from '../../kernels/tiles.js';
import type { Address, Library } from './library.js';
import { NativeBuffer } from './native-buffer.js';

/** The reservoirs of a shard in native memory, tile by tile. */
export class CpuReservoirs extends ReservoirWords {
  readonly tracks: Uint32Array;
  private readonly memory: NativeBuffer;
  private tilesCleared = 0;
  private tiles: Tiles | undefined;

  constructor(
    plan: ReservoirPlan,
    order: SweepOrder,
    private readonly library: Library,
    private readonly width: number,
  ) {
    super(plan, order);
    this.tracks = trackTable(plan, order);
    this.memory = new NativeBuffer(library);
  }

  place(tiles: Tiles): void {
    this.list(tiles);
    this.tiles = tiles;
    const words = tiles.count * this.width * this.plan.families * this.familyWords;
    const { address } = this.memory.reserve(4 * words);
    // A checkpoint may come before a family is first drawn, and must not store what the heap held.
    if (tiles.count > this.tilesCleared)
      this.library.copySpaced(address, 1, new Int32Array(1), 0, words);
    this.tilesCleared = Math.max(this.tilesCleared, tiles.count);
  }

  addressOf(lane: number, family = 0): Address {
    const { width } = this;
    const vectors = (Math.floor(lane / width) * this.plan.families + family) * this.familyWords;
    return this.memory.address + BigInt(4 * (vectors * width + (lane % width)));
  }

  countQuanta(family: number, quanta: DeviceArray<Float64Array>): void {
    const { tiles, plan, library } = this;
    if (!tiles) return;
    const [first, step] = [this.addressOf(0, family), plan.families * this.familyWords];
    const sums = onHost(quanta.clear());
    library.countQuanta(
      first,
      step,
      plan.planes,
      this.order.sites,
      tiles.lanes(),
      tiles.count,
      sums,
    );
  }

  protected fetch(lane: number, family: number, into: Int32Array): void {
    this.library.copySpaced(into, 1, this.addressOf(lane, family), this.width, into.length);
  }

  protected store(lane: number, family: number, words: Int32Array): void {
    this.library.copySpaced(this.addressOf(lane, family), this.width, words, 1, words.length);
  }

  release(): void {
    this.memory.release();
  }
}
