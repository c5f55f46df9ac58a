// A rank's part in a round of swaps: moving configurations, and following them on their way.

import { counting } from '../../base/arrays.js';
import type { Peers } from '../../cluster/collectives.js';
import type { DeviceArray } from '../../engine/compute.js';
import { NO_GUESTS } from '../../engine/engine.js';
import type { Recorder } from './recorder.js';
import type { Share } from './share.js';
import { COUNTS } from './swaps.js';

/** The configurations that leave a cell for the next rank, and the journeys of all its copies. */
interface Parcel {
  rows: Uint32Array;
  journeys: Uint32Array;
}

export class Exchange {
  /** For each slot, and then for the copies of the two neighbouring cells: see `followSwaps`. */
  journeys: DeviceArray<Uint32Array>;
  private spare: DeviceArray<Uint32Array>;
  private readonly swaps: DeviceArray<Int32Array>;
  private readonly parents: DeviceArray<Uint32Array>;
  private readonly counts: DeviceArray<Float64Array>;
  private readonly keys: DeviceArray<Uint32Array>;
  private hasCounts = false;

  constructor(
    private readonly share: Share,
    private readonly peers: Peers,
  ) {
    const { copies } = share.plan;
    const slots = share.cells * copies;
    this.journeys = share.zeros('journeys', Uint32Array, slots + 2 * copies);
    this.spare = share.zeros('spare journeys', Uint32Array, slots + 2 * copies);
    this.swaps = share.zeros('swaps', Int32Array, slots);
    this.parents = share.zeros('parents', Uint32Array, slots);
    this.counts = share.zeros('counts', Float64Array, share.cells * COUNTS);
    this.keys = share.keys('exchange');
  }

  /** Decides the swaps of whole ladders, and carries them out. */
  swapWithin(step: number): void {
    const { engine, kernels, segments, betas, rungs, plan } = this.share;
    const { keys, swaps } = this;
    const { energies } = engine.measured;
    const { copies } = plan;
    kernels.decideSwaps(segments.length, { energies, betas, keys, swaps, rungs, copies, step });
    this.carryOut(step, NO_GUESTS);
  }

  /** Carries out the coordinator's swaps. Those at the ends of the shard cross to a neighbour. */
  async swapAcross(step: number, swaps: Int8Array): Promise<void> {
    if (swaps.length === 0) return;
    this.swaps.write(swaps);
    this.carryOut(step, await this.trade(swaps));
  }

  private carryOut(step: number, guests: Uint32Array): void {
    const { engine, kernels, segments, plan, cells, firstRung, rungs } = this.share;
    const { swaps, parents, counts, journeys: before, spare: journeys } = this;
    kernels.followSwaps(cells, {
      swaps,
      before,
      journeys,
      parents,
      counts,
      cells,
      firstRung,
      rungs,
      copies: plan.copies,
      step,
      isCounted: Number(step >= plan.warmupSteps),
    });
    this.journeys = journeys;
    this.spare = before;
    this.hasCounts = true;
    engine.shuffle(segments, parents, guests);
  }

  /** Trades configurations with the ranks on both sides. Returns the rows of the neighbouring cells' copies. */
  private async trade(swaps: Int8Array): Promise<Uint32Array> {
    const { peers, journeys } = this;
    const { engine, placement, plan, first, cells } = this.share;
    const [{ copies }, { rowWords }, slots] = [plan, engine, swaps.length];
    const sides = [
      { direction: -1, edge: 0, guest: copies, cell: first - 1 },
      { direction: 1, edge: slots - copies, guest: 0, cell: first + cells },
    ]
      .map(({ direction, edge, guest, cell }) => {
        const leaving = counting(edge, copies).filter((slot) => swaps[slot] === direction);
        return { direction, edge, guest, cell, leaving };
      })
      .filter(({ leaving }) => leaving.length > 0);
    if (sides.length === 0) return NO_GUESTS;

    for (const { direction, edge, cell, leaving } of sides) {
      const parcel: Parcel = { rows: engine.read(leaving), journeys: journeys.read(edge, copies) };
      await peers.send(placement.rankOf(cell), `swap ${direction}`, parcel);
    }
    const guests = new Uint32Array(2 * copies * rowWords);
    for (const { direction, edge, guest, leaving } of sides) {
      const parcel = (await peers.receive(`swap ${-direction}`)) as Parcel;
      journeys.write(parcel.journeys, slots + guest);
      leaving.forEach((slot, k) => {
        const row = parcel.rows.subarray(k * rowWords, (k + 1) * rowWords);
        guests.set(row, (guest + slot - edge) * rowWords);
      });
    }
    return guests;
  }

  enterCounts({ records, layout }: Recorder): void {
    if (!this.hasCounts) return;
    const { kernels, cells } = this.share;
    kernels.enterCounts(cells, { counts: this.counts, records, width: layout.width });
    this.hasCounts = false;
  }
}
