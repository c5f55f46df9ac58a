import { maximum } from '../../../base/math.js';
import { rowWordsFor } from '../../rows.js';
import { tableStride } from '../../kernels/couplings.js';
import type { SpinSystem } from '../../system.js';
import { loadBuild } from '../../native/load.js';
import { libraryBuild, shortcutsOf } from './builds.js';
import { chosenSet, type InstructionSet } from '../../native/instruction-sets.js';
import { libraryOf, MODEL_BYTES, type Address, type Library, type Model } from './library.js';
import { NativeBuffer } from './native-buffer.js';
import type { CpuOptions } from '../../native/options.js';
import { stripingOf, type Striping } from './striped.js';

/** The vectors that one thread works in: see `Model` in library.c. */
function scratchWordsOf(
  system: SpinSystem,
  { courses, entryStart }: Striping,
  width: number,
): number {
  const { sites } = system.order;
  const rowWords = rowWordsFor(sites);
  const striped = courses + 1 + entryStart[courses] * tableStride(system, 1);
  // A table has two bytes for each pattern, in whole pages.
  const patterns = Math.max(1 << maximum(system.degrees), width === 16 ? 64 : 16);
  const tables = shortcutsOf(system, width).tabled ? (sites * patterns) / (2 * width) : 0;
  return sites + 1 + Math.max(striped, tables, 32 * rowWords) + Math.ceil(rowWords / width);
}

/** The kernels, compiled for one system, with its graph and their work space in native memory. */
export class Program {
  readonly instructionSet: InstructionSet;
  readonly library: Library;
  readonly threads: number;
  /** The library's copy points into the arrays of this one. */
  private readonly original: Model;
  private readonly copy: NativeBuffer;
  private readonly workSpace: NativeBuffer;
  private readonly rules: NativeBuffer;

  constructor(
    system: SpinSystem,
    { threads, warn, prebuilt, instructionSet = chosenSet() }: CpuOptions,
  ) {
    const [{ order }, width] = [system, instructionSet.lanes];
    const build = libraryBuild(system, instructionSet);
    const library = (this.library = loadBuild(build, { warn, prebuilt }, libraryOf));
    this.instructionSet = instructionSet;
    this.threads = threads;

    const graph = {
      ...order,
      bonds: order.bondEntry.length,
      stripes: order.stripeTable.length / 3,
    };
    const striping = stripingOf(system, width);
    const scratchWords = scratchWordsOf(system, striping, width);
    this.workSpace = new NativeBuffer(library).reserve(4 * width * scratchWords * threads);
    this.rules = new NativeBuffer(library).reserve(library.rulesBytes() * threads);
    const { waves, unit, offset } = system;
    const [scratch, rules] = [this.workSpace.address, this.rules.address];
    this.original = { graph, striping, waves, unit, offset, threads, scratchWords, scratch, rules };
    this.copy = new NativeBuffer(library).reserve(MODEL_BYTES);
    library.keep(this.copy.address, this.original);
  }

  get model(): Address {
    return this.copy.address;
  }

  release(): void {
    for (const memory of [this.workSpace, this.rules, this.copy]) memory.release();
  }
}
