import { range, sum } from '../../../base/math.js';
import type { Overlaps } from '../../engine.js';
import { spinsOfRow } from '../../rows.js';
import type { SweepOrder } from '../../sweep-order.js';
import type { SpinSystem } from '../../system.js';

/** s s′ at each position. */
function productsOf({ sites, site }: SweepOrder, a: Uint32Array, b: Uint32Array): Int8Array {
  const bySite = spinsOfRow(
    a.map((word, k) => word ^ b[k]),
    sites,
  );
  return bySite.map((_, position) => bySite[site[position]]);
}

export function overlapsOf(
  { order, waves }: SpinSystem,
  a: Uint32Array,
  b: Uint32Array,
): Record<keyof Overlaps, number> {
  const { sites, links, bondEnds } = order;
  const q = productsOf(order, a, b);
  let link = 0;
  for (let bond = 0; bond < links; bond++)
    link += q[bondEnds[2 * bond]] * q[bondEnds[2 * bond + 1]];

  const powers = range(waves.axes).map((axis) => {
    let real = 0;
    let imaginary = 0;
    for (let k = 0; k < sites; k++) {
      const plane = Math.floor(k / (sites / waves.side));
      real += q[waves.planes[axis * sites + k]] * waves.phases[2 * plane];
      imaginary += q[waves.planes[axis * sites + k]] * waves.phases[2 * plane + 1];
    }
    return real * real + imaginary * imaginary;
  });
  return { spin: sum(q), link, wave: sum(powers) };
}

/** Houdayer's move, on two rows in place. */
export function swapCluster(order: SweepOrder, a: Uint32Array, b: Uint32Array, seed: number): void {
  const { sites, position, site, entryStart, neighbour } = order;
  const q = productsOf(order, a, b);
  const unlike = range(sites).filter((k) => q[position[k]] < 0);
  if (unlike.length === 0) return;

  const cluster = new Set([position[unlike[Math.floor(seed * unlike.length)]]]);
  for (const member of cluster) {
    for (const other of neighbour.subarray(entryStart[member], entryStart[member + 1])) {
      if (other < sites && q[other] < 0) cluster.add(other);
    }
    for (const row of [a, b]) row[site[member] >>> 5] ^= 1 << (site[member] & 31);
  }
}
