import { clamp, maximum } from '../../../base/math.js';
import type { DeviceBuffer } from './buffers.js';
import type { Argument, DeviceKernel } from './kernels.js';
import { BANKS, type Program } from './program.js';
import type { LaunchOptions } from './queue.js';
import { shapesFor, ShapeTuner, type Shape } from './shapes.js';

/** The ways to sweep: see passes.cl. All give the same bits. */
export type Path = 'direct' | 'by_table' | 'ahead';

/**
 * The sizes of group to try, and the words that a group should have at least. Short launches keep to
 * the first size. `team` is the most work-items that can share a word.
 */
function groupsFor(path: Path, team: number): { sizes: number[]; leastTeams: number } {
  // Few words need a group each, and a large one.
  if (path === 'ahead')
    return { sizes: [1024, 256].map((most) => clamp(team, 64, most)), leastTeams: 1 };
  // A warp of 32 then reads the tables of only two sites at a time.
  if (path === 'by_table') return { sizes: [128, 256, 64], leastTeams: 16 };
  return { sizes: [128, 64, 256, 32], leastTeams: 1 };
}

/** Launches are about this long, so that the rank stays responsive and no watchdog fires. */
const LAUNCH_SECONDS = 0.05;

/** The size of the largest colour, given where each starts. */
export function widestOf(colourStart: Uint32Array): number {
  return maximum(colourStart.map((start, k) => start - (colourStart[k - 1] ?? 0)));
}

/** The sweeping kernel of one path, and how it is launched. */
export class SweepKernel {
  private readonly kernel: DeviceKernel;
  /** In the units that a work-item updates: stripes, or sites. */
  private readonly colourStart: Uint32Array;
  private readonly colours: DeviceBuffer;
  private readonly tuner: ShapeTuner;
  /** Passes over a word in a second, as last seen. */
  private rate = 0;

  constructor(
    private readonly program: Program,
    private readonly path: Path,
    shapes?: Shape[],
  ) {
    const { queue, system, localWords } = program;
    const { colourStart, stripeTable, sites } = system.order;
    this.kernel = queue.kernel(`sweep_${path}`);
    this.colourStart =
      path === 'ahead'
        ? colourStart.map((stripe) => stripeTable[3 * stripe] ?? sites)
        : colourStart;
    this.colours = queue.buffer().fill(this.colourStart);
    const [{ maxGroup }, widest] = [this.kernel, widestOf(this.colourStart)];
    const { sizes, leastTeams } = groupsFor(path, localWords > 0 ? widest : 1);
    this.tuner = new ShapeTuner(
      shapes ?? shapesFor(sizes, { maxGroup, localWords, widest, leastTeams }),
    );
  }

  /** How many of the passes that are left to queue at once. */
  passesAtOnce(words: number, left: number): number {
    return clamp(Math.floor((this.rate * LAUNCH_SECONDS) / words), 1, left);
  }

  /** `args` are CHUNK_PARAMETERS in passes.cl, and the passes are counted from the one that they name. */
  launch(words: number, args: Argument[], from: number, to: number): void {
    const { kernel, colourStart, program } = this;
    const { shape } = this.tuner;
    const { group, team } = shape;
    const colours = colourStart.length - 1;
    const options = (passes: number): LaunchOptions => ({
      group,
      work: words * passes,
      timed: (seconds: number): void => {
        this.tuner.record(shape, words * passes, seconds);
        this.rate = (words * passes) / seconds;
      },
    });
    if (program.localWords > 0) {
      const pitch = this.pitchFor(shape);
      const spins = { local: 4 * (group / team) * pitch };
      const all = [...args, from, to, team, pitch, colours, this.colours, spins];
      return program.queue.launch(kernel, words * team, all, options(to - from));
    }
    // Only the end of a launch makes work-groups wait for each other.
    for (let pass = from; pass < to; pass++) {
      for (let colour = 0; colour < colours; colour++) {
        const units = colourStart[colour + 1] - colourStart[colour];
        const all = [...args, pass, colourStart[colour], units];
        program.queue.launch(kernel, words * units, all, options(units / colourStart[colours]));
      }
    }
  }

  /** The distance between words in local memory that gives the work-items of a warp a bank each. */
  private pitchFor({ group, team }: Shape): number {
    const size = this.program.system.order.sites + 1;
    const sideBySide = this.path === 'by_table' ? Math.ceil((BANKS * team) / group) : team;
    return size + ((((sideBySide - size) % BANKS) + BANKS) % BANKS);
  }
}
