// A step of invaded clusters (Machta et al. 1995), in plain TypeScript. invasion.c must do the same.

import type { OwnLoop } from '../../engine/native/own-loop.js';
import { CERTAIN, Dice } from '../../engine/moves/dice.js';
import { rowOfSpins, rowWordsFor, spinsOfRow } from '../../engine/rows.js';

export interface Invasion {
  sites: number;
  bonds: number;
  ends: Uint32Array;
  /** See `crossingsOf`. */
  crossings: Int32Array;
  key0: number;
  key1: number;
  firstSlot: number;
  slots: number;
  sweep: number;
  rows: Uint32Array;
  /** For each slot: the share of the satisfied bonds that were taken. */
  shares: Float64Array;
  /** For each thread, `scratchWordsOf`. */
  scratch: Uint32Array;
}

export function scratchWordsOf({ sites, bonds }: Pick<Invasion, 'sites' | 'bonds'>): number {
  return 2 * sites + bonds;
}

/**
 * For each bond of a periodic lattice, a number for the boundaries that it crosses. They add up to
 * zero around a loop unless it winds around the lattice.
 */
export function crossingsOf(ends: Uint32Array, shape: number[]): Int32Array {
  const crossings = new Int32Array(ends.length / 2);
  let [stride, weight] = [1, 1];
  for (const side of shape) {
    const at = (site: number): number => Math.floor(site / stride) % side;
    for (let bond = 0; bond < crossings.length; bond++)
      if (at(ends[2 * bond + 1]) < at(ends[2 * bond])) crossings[bond] += weight;
    [stride, weight] = [stride * side, Math.imul(weight, 257)];
  }
  return crossings;
}

function invade({ sites, bonds, ends, crossings }: Invasion, spins: Int8Array, dice: Dice): number {
  // Clusters are trees. `winding` sums the crossings on the way from a site's parent to the site.
  const parent = Int32Array.from(spins, (_, site) => site);
  const [winding, size] = [new Int32Array(sites), new Int32Array(sites).fill(1)];
  const rootOf = (site: number): [root: number, winding: number] => {
    let total = 0;
    for (; parent[site] !== site; site = parent[site]) total += winding[site];
    return [site, total];
  };

  const satisfied: number[] = [];
  for (let bond = 0; bond < bonds; bond++)
    if (spins[ends[2 * bond]] === spins[ends[2 * bond + 1]]) satisfied.push(bond);
  let taken = 0;
  for (let wraps = false; !wraps && taken < satisfied.length; taken++) {
    const pick = taken + dice.below(taken, satisfied.length - taken);
    const bond = satisfied[pick];
    satisfied[pick] = satisfied[taken];
    const [[a, toA], [b, toB]] = [rootOf(ends[2 * bond]), rootOf(ends[2 * bond + 1])];
    const between = (toA + crossings[bond] - toB) | 0;
    if (a === b) wraps = between !== 0;
    else if (size[a] < size[b]) [parent[a], winding[a], size[b]] = [b, -between, size[a] + size[b]];
    else [parent[b], winding[b], size[a]] = [a, between, size[a] + size[b]];
  }

  // Each cluster is flipped or not by the draw of its lowest site.
  const flips = new Map<number, boolean>();
  for (let site = 0; site < sites; site++) {
    const [root] = rootOf(site);
    if (!flips.has(root)) flips.set(root, dice.draw(bonds + site) < CERTAIN / 2);
    if (flips.get(root)) spins[site] *= -1;
  }
  return satisfied.length > 0 ? taken / satisfied.length : 1;
}

export const INVASION: OwnLoop<Invasion> = {
  source: 'src/methods/critical-point/invasion.c',
  name: 'lehr_invade',
  fields: [
    ...(['sites', 'bonds', 'ends', 'crossings', 'key0', 'key1', 'firstSlot'] as const),
    ...(['slots', 'sweep', 'rows', 'shares', 'scratch'] as const),
  ],
  plainly(task) {
    for (let slot = 0; slot < task.slots; slot++) {
      const row = task.rows.subarray(slot * rowWordsFor(task.sites));
      const spins = spinsOfRow(row, task.sites);
      const dice = new Dice([task.key0, task.key1], task.firstSlot + slot, task.sweep, 0);
      task.shares[slot] = invade(task, spins, dice);
      row.set(rowOfSpins(spins));
    }
  },
};
