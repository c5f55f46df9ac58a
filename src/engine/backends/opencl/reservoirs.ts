import { lastAtMost } from '../../../base/math.js';
import type { DeviceArray } from '../../compute.js';
import { ReservoirWords } from '../../kernels/reservoir-words.js';
import { trackTable, type ReservoirPlan } from '../../reservoirs.js';
import type { Tiles } from '../../kernels/tiles.js';
import type { Chunk } from './chunks.js';
import type { Program } from './program.js';
import type { DeviceBuffer, OpenClArray } from './buffers.js';
import type { Argument } from './kernels.js';

/** The reservoirs of a shard on a device, in a buffer for each chunk. */
export class DeviceReservoirs extends ReservoirWords {
  private readonly tracks: DeviceBuffer;
  private readonly baths: DeviceBuffer;
  private readonly buffers: { memory: DeviceBuffer; wordsCleared: number }[] = [];
  private chunks: Chunk[] = [];

  constructor(
    plan: ReservoirPlan,
    private readonly program: Program,
  ) {
    super(plan, program.system.order);
    this.tracks = program.queue.buffer().fill(trackTable(plan, program.system.order));
    this.baths = program.queue.buffer();
  }

  /** The most that a word takes of any buffer here. */
  get bytesEach(): number {
    return 4 * this.plan.families * this.familyWords;
  }

  /** Of a `Bath` in kernels/microcanonical.h. */
  private get bathBytes(): number {
    return 4 * this.plan.planes * (16 + 32);
  }

  place(tiles: Tiles, chunks: Chunk[]): void {
    this.list(tiles);
    this.chunks = chunks;
    chunks.forEach(({ words }, k) => {
      const own = (this.buffers[k] ??= { memory: this.program.queue.buffer(), wordsCleared: 0 });
      if (words <= own.wordsCleared) return;
      // A checkpoint may come before a family is first drawn, and must not store what the device held.
      const bytes = 4 * words * this.plan.families * this.familyWords;
      own.memory.reserve(bytes).clear(bytes);
      own.wordsCleared = words;
    });
  }

  /** Readies a bath for each of `count` patterns of rungs. */
  prepare(count: number, patterns: DeviceBuffer, rises: DeviceBuffer): void {
    const baths = this.baths.reserve(count * this.bathBytes);
    this.program.queue.launch('prepare_baths', count, [patterns, rises, baths]);
  }

  /** RESERVOIR_PARAMETERS in passes.cl. */
  argumentsFor(chunk: Chunk, freshAt: number): Argument[] {
    return [
      this.buffers[this.chunks.indexOf(chunk)].memory,
      this.tracks,
      this.baths,
      BigInt(freshAt),
    ];
  }

  private homeOf(word: number, family: number): [memory: DeviceBuffer, offset: number] {
    const { chunks } = this;
    const k = lastAtMost(chunks.length, (each) => chunks[each].firstWord, word);
    const before = (word - chunks[k].firstWord) * this.plan.families + family;
    return [this.buffers[k].memory, 4 * before * this.familyWords];
  }

  countQuanta(family: number, quanta: DeviceArray<Float64Array>): void {
    const { program, plan, familyWords } = this;
    const where = [BigInt(family * familyWords), BigInt(plan.families * familyWords)];
    this.chunks.forEach(({ words, lanes, firstSlot }, k) => {
      const partial = program.measure('measure_quanta', words, 1, [
        this.buffers[k].memory,
        ...where,
      ]);
      const args = [...partial, lanes, firstSlot, (quanta as OpenClArray).buffer];
      program.queue.launch('add_quanta', 32 * words, args);
    });
  }

  protected fetch(word: number, family: number, into: Int32Array): void {
    const [memory, offset] = this.homeOf(word, family);
    memory.read(into, offset);
  }

  protected store(word: number, family: number, words: Int32Array): void {
    const [memory, offset] = this.homeOf(word, family);
    memory.write(words, offset);
  }
}
