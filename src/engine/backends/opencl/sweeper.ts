import type { Passes } from '../../engine.js';
import { moveCodes } from '../../moves/moves.js';
import { requireReservoirs } from '../../reservoirs.js';
import type { SweepOrder } from '../../sweep-order.js';
import { risePerLevel } from '../../system.js';
import type { DeviceBuffer } from './buffers.js';
import type { Chunk } from './chunks.js';
import type { Argument } from './kernels.js';
import { FILLING_ITEMS, type Program } from './program.js';
import type { DeviceReservoirs } from './reservoirs.js';
import type { Shape } from './shapes.js';
import { sweepLayoutOf, type SweepLayout } from './source.js';
import { SweepKernel, widestOf, type Path } from './sweep-kernel.js';

/** Tables pay if so many words read each, and half as many fit one work-group. */
const WORDS_PER_TABLE = 16;
/** The most memory for tables, or for what is drawn ahead. */
const MOST_PREPARED_BYTES = 1 << 27;
/** A kernel counts its passes in 32 bits. */
const MOST_PASSES = 1 << 30;

/** The label of the random bits at each position: 32 times its stripe, plus its turn in the stripe. */
function labelsOf({ sites, stripeTable }: SweepOrder): Uint32Array {
  const labels = new Uint32Array(sites);
  for (let stripe = 0; 3 * stripe < stripeTable.length; stripe++) {
    const [first, step, count] = stripeTable.subarray(3 * stripe, 3 * stripe + 3);
    for (let turn = 0; turn < count; turn++) labels[first + turn * step] = 32 * stripe + turn;
  }
  return labels;
}

/** A list on the device, which crosses the bus only when it changes. */
class Sent {
  private held: number[] = [];

  constructor(
    readonly buffer: DeviceBuffer,
    private readonly encode: (values: number[]) => ArrayBufferView,
  ) {}

  /** Returns whether the list has changed. */
  update(values: ArrayLike<number>): boolean {
    const { held } = this;
    if (values.length === held.length && held.every((value, k) => value === values[k]))
      return false;
    this.held = Array.from(values);
    this.buffer.fill(this.encode(this.held));
    return true;
  }
}

/** Makes passes over a chunk whose words are unpacked, by the path that suits it. */
export class Sweeper {
  readonly paths: { all: Path[]; forced?: Path };
  private readonly layout: SweepLayout;
  private readonly kernels: Map<Path, SweepKernel>;
  private readonly sent: Record<'moves' | 'betas' | 'quotas', Sent>;
  private readonly buffers: Record<'labels' | 'patterns' | 'limits' | 'prepared', DeviceBuffer>;
  /** The stripes of the largest colour. */
  private readonly widest: number;
  private readonly preparedBytes: number;
  private patterns: Uint32Array | undefined;
  /** The chunk whose tables the device holds, for the present temperature. */
  private tabulated: Chunk | undefined;

  constructor(
    private readonly program: Program,
    private readonly reservoirs: DeviceReservoirs | undefined,
    shapes?: Shape[],
  ) {
    const { queue, system, localWords } = program;
    this.layout = sweepLayoutOf(system, localWords > 0);
    const tabled = this.layout.tabled && 2 * localWords >= WORDS_PER_TABLE;
    this.paths = { all: tabled ? ['direct', 'ahead', 'by_table'] : ['direct', 'ahead'] };
    this.kernels = new Map(
      this.paths.all.map((path) => [path, new SweepKernel(program, path, shapes)]),
    );
    const integers = (): Sent => new Sent(queue.buffer(), (values) => Uint32Array.from(values));
    const betas = new Sent(queue.buffer(), (values) =>
      Float64Array.from(values, (beta) => risePerLevel(system, beta)),
    );
    this.sent = { moves: integers(), betas, quotas: integers() };
    const [labels, patterns, limits, prepared] = [0, 0, 0, 0].map(() => queue.buffer());
    this.buffers = { labels: labels.fill(labelsOf(system.order)), patterns, limits, prepared };
    this.widest = widestOf(system.order.colourStart);
    this.preparedBytes = Math.min(MOST_PREPARED_BYTES, program.room);
  }

  /** Readies what is the same for all chunks, as far as it has changed. */
  begin({ moves, betas, quota }: Passes, patterns: Uint32Array): void {
    const { program, sent, buffers, layout } = this;
    requireReservoirs(program.system, moves);
    sent.moves.update(moveCodes(moves));
    if (quota) sent.quotas.update(quota.sweeps);
    if (!sent.betas.update(betas) && patterns === this.patterns) return;
    if (patterns !== this.patterns) buffers.patterns.fill((this.patterns = patterns));
    const [count, rises] = [patterns.length / 32, sent.betas.buffer];
    const limits = buffers.limits.reserve(2 * count * layout.limitBytes);
    program.queue.launch('prepare', 2 * count * layout.limitRows, [
      buffers.patterns,
      rises,
      limits,
    ]);
    this.reservoirs?.prepare(count, buffers.patterns, rises);
    this.tabulated = undefined;
  }

  private tableBytes({ tableCount }: Chunk): number {
    return 2 * tableCount * this.program.system.order.sites * (1 << this.layout.widest);
  }

  /** For one pass. */
  private drawnBytes({ words }: Chunk): number {
    return 16 * this.layout.drawnQuads * this.program.system.order.sites * words;
  }

  private pathFor(chunk: Chunk, { moves }: Passes): Path {
    const { forced } = this.paths;
    const wanted = (path: Path, pays: boolean): boolean => (forced ? forced === path : pays);
    const canDrawAhead =
      this.drawnBytes(chunk) <= this.preparedBytes &&
      !moves.some(({ name }) => name === 'microcanonical');
    if (canDrawAhead && wanted('ahead', chunk.words * this.widest < FILLING_ITEMS)) return 'ahead';
    const canTabulate =
      this.kernels.has('by_table') &&
      !chunk.patternOf &&
      this.tableBytes(chunk) <= this.preparedBytes;
    const shared = chunk.words >= WORDS_PER_TABLE * chunk.tableCount;
    return canTabulate && wanted('by_table', shared) ? 'by_table' : 'direct';
  }

  /** CHUNK_PARAMETERS in passes.cl, for the passes from `first` on. */
  private argumentsFor(chunk: Chunk, passes: Passes, first: number): Argument[] {
    const { program, sent, buffers } = this;
    const { moves, quota, freshAt = 0 } = passes;
    const { words, lanes, tables, tableOf, patternOf } = chunk;
    return [
      ...program.graph,
      ...[buffers.labels, words, lanes, program.spinsFor(words), tables, tableOf],
      ...[buffers.patterns, patternOf, buffers.limits, sent.moves.buffer, moves.length],
      ...[quota ? sent.quotas.buffer : null, BigInt(quota?.origin ?? 0)],
      ...(this.reservoirs?.argumentsFor(chunk, freshAt) ?? []),
      ...[buffers.prepared, BigInt(Math.floor(first / moves.length)), first % moves.length],
    ];
  }

  private tabulate(chunk: Chunk): void {
    const { program, buffers } = this;
    if (this.tabulated === chunk) return;
    const bytes = this.tableBytes(chunk);
    const own = [chunk.tables, buffers.limits, buffers.prepared.reserve(bytes)];
    program.queue.launch('tabulate', bytes / 2, [...program.graph, ...own]);
    this.tabulated = chunk;
  }

  async sweep(chunk: Chunk, passes: Passes): Promise<void> {
    const { queue, system } = this.program;
    const path = this.pathFor(chunk, passes);
    const kernel = this.kernels.get(path) as SweepKernel;
    const ahead = path === 'ahead';
    const most = ahead ? Math.floor(this.preparedBytes / this.drawnBytes(chunk)) : MOST_PASSES;
    if (path === 'by_table') this.tabulate(chunk);

    for (let first = passes.from; first < passes.to; first += most) {
      const count = Math.min(most, passes.to - first);
      const args = this.argumentsFor(chunk, passes, first);
      if (ahead) {
        this.buffers.prepared.reserve(count * this.drawnBytes(chunk));
        this.tabulated = undefined;
        const stripes = system.order.stripeTable.length / 3;
        queue.launch('draw_ahead', count * chunk.words * stripes, args);
      }
      for (let next = 0; next < count;) {
        const end = next + kernel.passesAtOnce(chunk.words, count - next);
        kernel.launch(chunk.words, args, next, end);
        next = end;
        if (first + next < passes.to) await queue.keepUp();
      }
    }
  }
}
