// The microcanonical move, one spin at a time. This is the definition; the kernels must match it.

import { range, sum } from '../../../base/math.js';
import type { DeviceArray } from '../../compute.js';
import { threshold } from '../../moves/local-moves.js';
import type { ReservoirPlan, Reservoirs, Turn } from '../../reservoirs.js';
import { rowWordsFor } from '../../rows.js';
import { stripesOf } from '../../sweep-order.js';
import { risePerLevel, type SpinSystem } from '../../system.js';
import { levelAt, type Slot } from './sweep.js';
import { BIT_LAYOUTS, draw, DRAWS_PER_SITE, isBelow } from './word-random.js';
import { stripeGenerator, type Pass } from './word-random.js';

/** In a sweep that refreshes, a slot passes a site by if so many random bits are all set. */
const REST_DRAWS = 4;

/**
 * Where the reservoir now at `site` was at step 0. After an even step each even site trades walkers
 * with the next along its family's direction, and after an odd step each odd site. So walkers from
 * even sites keep going forwards, and the others backwards.
 */
export function homeOf({ walk }: ReservoirPlan, { family, step }: Turn, site: number): number {
  if (!walk) return site;
  const { side, strides } = walk;
  const coordinates = strides.map((stride) => Math.floor(site / stride) % side);
  const axis = family % strides.length;
  const direction = Math.floor(family / strides.length) % 2 === 0 ? 1 : -1;
  const travelled = ((sum(coordinates) + step) % 2 === 0 ? direction : -direction) * (step % side);
  const x = coordinates[axis];
  return site + (((x - travelled + side) % side) - x) * strides[axis];
}

export class ReferenceReservoirs implements Reservoirs {
  /** For each family, at [slot][site]. */
  private quanta: Uint8Array[] = [];

  constructor(
    readonly plan: ReservoirPlan,
    private readonly system: SpinSystem,
  ) {}

  place(slots: number): void {
    const { sites } = this.system.order;
    if (this.quanta.at(0)?.length === slots * sites) return;
    this.quanta = range(this.plan.families).map(() => new Uint8Array(slots * sites));
  }

  /** One pass over some slots of one word. */
  sweepWord(couplings: Int32Array, slots: Slot[], turn: Turn, pass: Pass): void {
    const { plan, system } = this;
    const { order } = system;
    const quanta = this.quanta[turn.family];
    const draws = range(plan.planes).map(() => new Uint32Array(DRAWS_PER_SITE));
    for (const [stripe, positions] of stripesOf(order)) {
      const generator = stripeGenerator(pass, stripe);
      positions.forEach((position, n) => {
        const home = homeOf(plan, turn, order.site[position]);
        let resting = 0;
        if (turn.fresh) {
          for (const own of draws) for (let k = 0; k < own.length; k++) own[k] = draw(generator);
          resting = range(REST_DRAWS).reduce((all) => all & draw(generator), -1);
        }
        for (const slot of slots) {
          const at = slot.number * order.sites + home;
          if (turn.fresh) quanta[at] = this.drawn(slot, draws, pass, 32 * stripe + n);
          const left = quanta[at] - levelAt(order, couplings, slot.spins, position) / plan.quantum;
          if (left < 0 || left >= 1 << plan.planes || (resting >>> slot.bit) & 1) continue;
          quanta[at] = left;
          slot.spins[position] *= -1;
        }
      });
    }
  }

  /** Under Boltzmann weights each bit is a system of two levels, as a spin in a heat bath is. */
  private drawn({ beta, bit }: Slot, draws: Uint32Array[], pass: Pass, label: number): number {
    return draws.reduce((quanta, own, plane) => {
      const rise = risePerLevel(this.system, beta) * (this.plan.quantum << plane);
      const limit = threshold('heat-bath', rise);
      return (
        quanta | (Number(isBelow(limit, BIT_LAYOUTS.sliced, own, pass, label, bit, plane)) << plane)
      );
    }, 0);
  }

  countQuanta(family: number, quanta: DeviceArray<Float64Array>): void {
    const { sites } = this.system.order;
    const sumOf = (slot: number): number =>
      sum(this.quanta[family].subarray(slot * sites, (slot + 1) * sites));
    quanta.write(range(quanta.length).map(sumOf));
  }

  /** Visits each bit of some slots, with its place in the reservoirs and its word in their rows. */
  private forEachBit(
    first: number,
    count: number,
    visit: (at: number, plane: number, word: number, bit: number) => void,
  ): void {
    const [{ sites }, { planes }] = [this.system.order, this.plan];
    for (let row = 0; row < count * planes; row++) {
      const start = (first + Math.floor(row / planes)) * sites;
      for (let site = 0; site < sites; site++)
        visit(start + site, row % planes, row * rowWordsFor(sites) + (site >>> 5), site & 31);
    }
  }

  read(family: number, first: number, count: number): Uint32Array {
    const rows = new Uint32Array(count * this.plan.planes * rowWordsFor(this.system.order.sites));
    this.forEachBit(first, count, (at, plane, word, bit) => {
      rows[word] |= ((this.quanta[family][at] >> plane) & 1) << bit;
    });
    return rows;
  }

  write(family: number, first: number, rows: Uint32Array): void {
    const quanta = this.quanta[family];
    const count = rows.length / (this.plan.planes * rowWordsFor(this.system.order.sites));
    this.forEachBit(first, count, (at, plane, word, bit) => {
      quanta[at] = (quanta[at] & ~(1 << plane)) | (((rows[word] >>> bit) & 1) << plane);
    });
  }
}
