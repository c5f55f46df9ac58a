// Couplings as the kernels read them: entry by entry. See kernels/graph.h.

import type { SpinSystem } from '../system.js';
import type { Tiles } from './tiles.js';

/** One sample's table, for slots that all share it. */
export function entryCouplings(system: SpinSystem, sample: number): Int32Array {
  const units = system.couplings(sample);
  const { bond } = system.order;
  const entries = new Int32Array(bond.length);
  const shift = system.sizes ? 31 : 0;
  for (let entry = 0; entry < bond.length; entry++) entries[entry] = units[bond[entry]] >> shift;
  return entries;
}

/** The numbers for each entry in the table of a tile of `width` words. */
export function tableStride({ sizes, share }: SpinSystem, width: number): number {
  return share ? width * (sizes ? 1 : 32 / share) : 1;
}

/**
 * Hands `use` the table of each tile whose words mix samples. For each entry it has one vector of
 * signs, or a vector of couplings for each run of `share` slots.
 */
export function mixedCouplings(
  system: SpinSystem,
  tiles: Tiles,
  width: number,
  use: (table: Uint32Array, tile: number) => void,
): void {
  const { share = 32 } = system;
  const stride = tableStride(system, width);
  const table = new Uint32Array(system.order.bond.length * stride);
  let tile = 0;
  let held: { sample: number; entries: Int32Array } = { sample: -1, entries: new Int32Array() };
  const add = (at: number, mask: number): void => {
    const { entries } = held;
    for (let entry = 0; entry < entries.length; entry++)
      table[entry * stride + at] |= entries[entry] & mask;
  };

  tiles.forEachWord(({ segment: { sample }, firstBit, bits }, lane) => {
    if (lane >= (tile + 1) * width) {
      use(table, tile++);
      table.fill(0);
    }
    if (sample !== held.sample) held = { sample, entries: entryCouplings(system, sample) };
    if (system.sizes) return add(lane % width, (-1 >>> (32 - bits)) << firstBit);
    for (let run = Math.floor(firstBit / share); run * share < firstBit + bits; run++)
      add(run * width + (lane % width), -1);
  });
  if (tiles.count > 0) use(table, tile);
}
