// A rank's part in a round of swaps: moving configurations, and following them on their way.

import { concatenate } from '../../base/arrays.js';
import type { Peers } from '../../cluster/collectives.js';
import type { Segment, SlotEngine } from '../../engine/engine.js';
import type { Placement, Plan } from './plan.js';
import { HEAD } from './record.js';
import type { Recorder } from './recorder.js';
import { isTried } from './swaps.js';

/** Where a configuration has been. A round trip is from the hot end to the cold end and back. */
const JOURNEY = { none: 0, fromHot: 1, fromCold: 2, returning: 3 };

interface Parcel {
  rows: Uint32Array;
  journeys: Uint32Array;
}

export class Exchange {
  /** For each slot. */
  journeys: Uint32Array;
  readonly segments: Segment[];
  private readonly parents: Uint32Array;

  constructor(
    private readonly plan: Plan,
    private readonly placement: Placement,
    private readonly engine: SlotEngine,
    private readonly peers: Peers,
    private readonly recorder: Recorder,
  ) {
    const cells = placement.firstOf(peers.rank + 1) - placement.firstOf(peers.rank);
    this.segments = placement.segmentsOf(peers.rank);
    this.journeys = new Uint32Array(cells * plan.copies);
    this.parents = new Uint32Array(cells * plan.copies);
  }

  /** Carries out the swaps of the rank's slots. Those at the ends of its shard cross to a neighbour. */
  async apply(step: number, swaps: Int8Array): Promise<void> {
    const { engine, parents } = this;
    const slots = swaps.length;
    for (let slot = 0; slot < slots; slot++) parents[slot] = slot + swaps[slot] * this.plan.copies;

    const guests = this.placement.wholeLadders ? [] : await this.trade(swaps);
    const rows = concatenate(
      Uint32Array,
      guests.map((parcel) => parcel.rows),
    );
    const arrivals = guests.flatMap((parcel) => [...parcel.journeys]);
    const old = this.journeys;
    this.journeys = new Uint32Array(slots);
    for (let slot = 0; slot < slots; slot++) {
      this.journeys[slot] =
        parents[slot] < slots ? old[parents[slot]] : arrivals[parents[slot] - slots];
    }
    engine.shuffle(this.segments, parents, rows);
    this.follow(step, swaps);
  }

  /** Trades configurations with the ranks on both sides, and points `parents` at those that came. */
  private async trade(swaps: Int8Array): Promise<Parcel[]> {
    const { placement, peers, engine } = this;
    const { copies } = this.plan;
    const slots = swaps.length;
    if (slots === 0) return [];
    const sides = [
      { direction: -1, start: 0, cell: placement.firstOf(peers.rank) - 1 },
      { direction: 1, start: slots - copies, cell: placement.firstOf(peers.rank + 1) },
    ]
      .map(({ direction, start, cell }) => {
        const edge = new Uint32Array(copies).map((_, copy) => start + copy);
        return { direction, cell, leaving: edge.filter((slot) => swaps[slot] === direction) };
      })
      .filter(({ leaving }) => leaving.length > 0);

    for (const { direction, cell, leaving } of sides) {
      const parcel: Parcel = {
        rows: engine.read(leaving),
        journeys: leaving.map((slot) => this.journeys[slot]),
      };
      await peers.send(placement.rankOf(cell), `swap ${direction}`, parcel);
    }
    const parcels: Parcel[] = [];
    let guest = slots;
    for (const { direction, leaving } of sides) {
      parcels.push((await peers.receive(`swap ${-direction}`)) as Parcel);
      for (const slot of leaving) this.parents[slot] = guest++;
    }
    return parcels;
  }

  /** Marks the configurations at the ends of the ladder, and counts swaps, flow and round trips. */
  private follow(step: number, swaps: Int8Array): void {
    const { journeys, recorder } = this;
    const { records, layout } = recorder;
    const { copies, warmupSteps } = this.plan;
    const coldest = this.placement.rungs - 1;
    const weight = Number(step >= warmupSteps);
    for (let cell = 0; cell * copies < journeys.length; cell++) {
      const rung = recorder.rungOf(cell);
      const at = cell * layout.width;
      if (rung < coldest && isTried(rung, step)) records[at + HEAD.swaps_tried] += weight * copies;
      for (let slot = cell * copies; slot < (cell + 1) * copies; slot++) {
        let journey = journeys[slot];
        if (rung === 0) {
          if (journey === JOURNEY.returning) records[at + HEAD.round_trips] += weight;
          journey = JOURNEY.fromHot;
        } else if (rung === coldest) journey |= JOURNEY.fromCold;
        journeys[slot] = journey;
        records[at + HEAD.swaps_taken] += weight * Number(swaps[slot] === 1);
        records[at + HEAD.from_hot] += weight * Number(journey === JOURNEY.fromHot);
        records[at + HEAD.from_cold] += weight * Number(journey >= JOURNEY.fromCold);
      }
    }
  }
}
