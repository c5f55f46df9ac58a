import type { DeviceOverlaps } from '../../engine.js';
import type { DeviceBuffer, OpenClArray } from './buffers.js';
import type { Argument } from './kernels.js';
import type { Program, Shelf } from './program.js';
import { copyRows, RowStore } from './row-store.js';

/** The most work-items that grow one cluster. A small lattice has one for each 16 sites. */
const CLUSTER_TEAM = 64;

/** Work on pairs of replicas. Their rows are first copied side by side, a batch at a time. */
export class PairWork {
  private readonly batch: RowStore;
  private readonly waves: Argument[];
  private readonly queues: DeviceBuffer;

  constructor(private readonly program: Program) {
    const { queue, system } = program;
    const { axes, side, planes, phases } = system.waves;
    this.batch = new RowStore(program);
    this.waves = [axes, side, queue.buffer().fill(planes), queue.buffer().fill(phases)];
    this.queues = queue.buffer();
  }

  overlaps(shelves: Shelf[], pairs: DeviceBuffer, { spin, link, wave }: DeviceOverlaps): void {
    const { program, batch } = this;
    const { axes } = program.system.waves;
    const columns = 2 + 2 * axes;
    const most = 32 * program.mostWords(0, columns);
    const sums = [spin, link, wave].map((array) => (array as OpenClArray).buffer);

    for (let first = 0; first < spin.length; first += most) {
      const count = Math.min(most, spin.length - first);
      const words = Math.ceil(count / 32);
      batch.arrange([count]);
      for (const side of [0, 1]) {
        const from = { shelves, list: pairs, start: 2 * first + side, step: 2 };
        copyRows(program, count, batch, from, side === 1);
      }
      program.unpack(words, null, batch.shelves[0], 0);
      const partial = program.measure('measure_pairs', words, columns, this.waves);
      program.queue.launch('add_overlaps', count, [...partial, axes, first, ...sums]);
    }
  }

  swapClusters(shelves: Shelf[], pairs: DeviceBuffer, seeds: DeviceBuffer, all: number): void {
    const { program, batch } = this;
    const bytesEach = 4 * (program.rowWords + program.system.order.sites);
    const group = Math.min(
      CLUSTER_TEAM,
      2 * program.rowWords,
      program.queue.kernel('swap_clusters').maxGroup,
    );
    const most = program.mostWords(bytesEach, 0);
    for (let first = 0; first < all; first += most) {
      const count = Math.min(most, all - first);
      const inShard = { shelves, list: pairs, start: 2 * first };
      copyRows(program, 2 * count, batch.arrange([2 * count]), inShard);
      const own = [batch.shelves[0].buffer, seeds, first, this.queues.reserve(count * bytesEach)];
      program.queue.launch(
        'swap_clusters',
        count * group,
        [...program.graph, ...own, { local: 4 * (group + 1) }],
        { group },
      );
      copyRows(program, 2 * count, inShard, batch);
    }
  }
}
