import { clamp } from '../../../base/math.js';
import type { Passes } from '../../engine.js';
import { moveCodes } from '../../moves/moves.js';
import { requireReservoirs } from '../../reservoirs.js';
import { risePerLevel } from '../../system.js';
import { acceptanceBytes, type Chunk } from './chunks.js';
import type { Program } from './program.js';
import type { DeviceBuffer } from './buffers.js';
import type { Argument } from './kernels.js';
import type { DeviceReservoirs } from './reservoirs.js';
import { shapesFor, ShapeTuner, type Shape } from './shapes.js';

/** Launches are about this long, so that the rank stays responsive and no watchdog fires. */
const LAUNCH_SECONDS = 0.05;

/** Makes passes over a chunk whose words are unpacked. */
export class Sweeper {
  private readonly buffers: Record<
    'moves' | 'rises' | 'quotas' | 'acceptances' | 'colours',
    DeviceBuffer
  >;
  private readonly tuner: ShapeTuner;
  /** Passes over a word in a second, as last seen. */
  private rate = 0;

  constructor(
    private readonly program: Program,
    private readonly reservoirs: DeviceReservoirs | undefined,
    shapes = shapesFor(program),
  ) {
    const { queue, system } = program;
    const [moves, rises, quotas, acceptances] = [0, 0, 0, 0].map(() => queue.buffer());
    this.buffers = {
      moves,
      rises,
      quotas,
      acceptances,
      colours: queue.buffer().fill(system.order.colourStart),
    };
    this.tuner = new ShapeTuner(shapes);
  }

  /** Sends what is the same for all chunks. */
  begin({ moves, betas, quota }: Passes): void {
    requireReservoirs(this.program.system, moves);
    this.buffers.moves.fill(moveCodes(moves));
    this.buffers.rises.fill(
      Float64Array.from(betas, (beta) => risePerLevel(this.program.system, beta)),
    );
    if (quota) this.buffers.quotas.fill(Uint32Array.from(quota.sweeps));
  }

  async sweep(chunk: Chunk, { moves, from, to, quota, freshAt = 0 }: Passes): Promise<void> {
    const { program, buffers, tuner } = this;
    const { words, lanes, rungs } = chunk;
    const distinct = rungs ? words : 1;
    const acceptances = buffers.acceptances.reserve(distinct * acceptanceBytes(program));
    program.queue.launch('prepare', 2 * distinct, [lanes, rungs, buffers.rises, acceptances]);
    const args = [
      ...program.graph,
      ...[lanes, program.spinsFor(words), chunk.tables, chunk.tableOf, rungs, acceptances],
      ...[buffers.moves, moves.length, quota ? buffers.quotas : null, BigInt(quota?.origin ?? 0)],
      ...(this.reservoirs?.prepare(chunk, buffers.rises, freshAt) ?? []),
    ];

    for (let next = from; next < to;) {
      const count = clamp(Math.floor((this.rate * LAUNCH_SECONDS) / words), 1, to - next);
      this.launch(words, args, next, next + count, tuner.shape);
      next += count;
      if (next < to) await program.queue.keepUp();
    }
  }

  private launch(
    words: number,
    args: Argument[],
    from: number,
    to: number,
    { group, team }: Shape,
  ): void {
    const { queue, system, localWords } = this.program;
    const { colourStart, sites } = system.order;
    const colours = colourStart.length - 1;
    const timed = (passes: number) => (seconds: number) => {
      this.tuner.record(words * passes, seconds);
      this.rate = (words * passes) / seconds;
    };
    if (localWords > 0) {
      const spins = { local: 4 * (group / team) * (sites + 1) };
      const more = [BigInt(from), BigInt(to), team, colours, this.buffers.colours, spins];
      return queue.launch('sweep', words * team, [...args, ...more], {
        group,
        work: words * (to - from),
        timed: timed(to - from),
      });
    }
    // Only the end of a launch makes work-groups wait for each other.
    for (let pass = from; pass < to; pass++) {
      for (let colour = 0; colour < colours; colour++) {
        const stripes = colourStart[colour + 1] - colourStart[colour];
        queue.launch(
          'sweep',
          words * stripes,
          [...args, BigInt(pass), colourStart[colour], stripes],
          { group, timed: timed(stripes / colourStart[colours]) },
        );
      }
    }
  }
}
