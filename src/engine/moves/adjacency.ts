import { remembered } from '../../base/records.js';
import type { IsingModel } from '../../model/model.js';

/**
 * Each bond has an entry at both its ends. Those of site i run from `start[i]` to `start[i + 1]`, in
 * the order of the bonds. Wolff's move numbers its draws by them, so model/colouring.ts's will not do.
 */
export interface Adjacency {
  start: Uint32Array;
  neighbour: Uint32Array;
  bond: Uint32Array;
}

function build({ sites, ends }: IsingModel, bonds: number): Adjacency {
  const start = new Uint32Array(sites + 2);
  for (let end = 0; end < 2 * bonds; end++) start[ends[end] + 1]++;
  for (let site = 0; site <= sites; site++) start[site + 1] += start[site];
  const [neighbour, bond] = [new Uint32Array(2 * bonds), new Uint32Array(2 * bonds)];
  const next = start.slice();
  for (let end = 0; end < 2 * bonds; end++) {
    const entry = next[ends[end]]++;
    neighbour[entry] = ends[end ^ 1];
    bond[entry] = end >>> 1;
  }
  return { start, neighbour, bond };
}

const knownOf = remembered<IsingModel, Map<number, Adjacency>>(() => new Map());

/** Of the model's first `bonds` bonds: by default its links, without the fields. All samples share it. */
export function adjacencyOf(model: IsingModel, bonds = model.links): Adjacency {
  const own = knownOf(model);
  const adjacency = own.get(bonds) ?? build(model, bonds);
  own.set(bonds, adjacency);
  return adjacency;
}

/** A value for each entry, from one for each bond. */
export function byEntry({ bond }: Adjacency, values: Int32Array | Uint32Array): Int32Array {
  const entries = new Int32Array(bond.length);
  for (let entry = 0; entry < bond.length; entry++) entries[entry] = values[bond[entry]];
  return entries;
}

/** Σ J s s over the bonds that leave a cluster. */
export function boundaryOf(
  cluster: Set<number>,
  spins: Int8Array,
  { start, neighbour, bond }: Adjacency,
  couplings: Int32Array,
): number {
  let total = 0;
  for (const site of cluster) {
    for (let entry = start[site]; entry < start[site + 1]; entry++) {
      if (!cluster.has(neighbour[entry]))
        total += couplings[bond[entry]] * spins[site] * spins[neighbour[entry]];
    }
  }
  return total;
}
