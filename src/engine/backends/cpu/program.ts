import { tableStride } from '../../kernels/couplings.js';
import type { SpinSystem } from '../../system.js';
import { loadBuild } from '../../native/load.js';
import { hasTables, libraryBuild } from './builds.js';
import { chosenSet, type InstructionSet } from '../../native/instruction-sets.js';
import { libraryOf, MODEL_BYTES, type Address, type Library, type Model } from './library.js';
import { NativeBuffer } from './native-buffer.js';
import type { CpuOptions } from '../../native/options.js';
import { stripingOf } from './striped.js';

/** The kernels, compiled for one system, with its graph and their work space in native memory. */
export class Program {
  readonly instructionSet: InstructionSet;
  readonly library: Library;
  readonly threads: number;
  readonly scratchWords: number;
  /** The library's copy points into the arrays of this one. */
  private readonly original: Model;
  private readonly copy: NativeBuffer;
  private readonly workSpace: NativeBuffer;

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
    this.original = { graph, striping: stripingOf(system, width), waves: system.waves };
    this.copy = new NativeBuffer(library).reserve(MODEL_BYTES);
    library.keep(this.copy.address, this.original);

    const { courses, entryStart } = this.original.striping;
    const stripedWords = courses + 1 + entryStart[courses] * tableStride(system, 1);
    this.scratchWords =
      order.sites + 1 + Math.max(stripedWords, hasTables(system, width) ? 2 * order.sites : 0);
    this.workSpace = new NativeBuffer(library).reserve(4 * width * this.scratchWords * threads);
  }

  get model(): Address {
    return this.copy.address;
  }

  /** For each thread, the spins of the tile that it is sweeping. */
  get scratch(): Address {
    return this.workSpace.address;
  }

  release(): void {
    this.workSpace.release();
    this.copy.release();
  }
}
