// The dual of a two-dimensional lattice, for a walk from face to face.

import { facesOf } from '../../model/faces.js';
import type { Geometry } from '../../model/lattice.js';
import type { IsingModel } from '../../model/model.js';

/**
 * A door is a bond as seen from one side. Face f has the doors 4f to 4f + 3, of which a triangle's
 * last is never used. On an open lattice, those of the outside follow.
 */
export interface Dual {
  faces: number;
  sides: number;
  /** For each door: its bond, or else the count of bonds; and the door on the other side. */
  bond: Uint32Array;
  twin: Uint32Array;
  /** By bond: see `Faces`. */
  seams: Int8Array;
  /** Bonds that reach every site from site 0. Each leads from its first end to a new site. */
  tree: Uint32Array;
}

/** Door number `k` of those that the faces use. */
export function doorAt(k: number, sides: number): number {
  return 4 * Math.floor(k / sides) + (k % sides);
}

function build({ sites, links, ends }: IsingModel, plane: Geometry): Dual {
  const { sides, bonds, colours, seams } = facesOf(plane);
  const faces = colours.length;
  const bond = new Uint32Array(4 * faces + 2 * links - bonds.length).fill(links);
  const twin = new Uint32Array(bond.length);
  /** By bond, the door that waits for its twin. */
  const lone = new Float64Array(links).fill(-1);
  const add = (door: number, own: number): void => {
    bond[door] = own;
    if (lone[own] >= 0) twin[(twin[door] = lone[own])] = door;
    lone[own] = lone[own] < 0 ? door : -1;
  };
  bonds.forEach((own, k) => add(doorAt(k, sides), own));
  for (let own = 0, door = 4 * faces; own < links; own++) if (lone[own] >= 0) add(door++, own);

  // Bonds come in the order of their first ends, and an earlier bond has reached each of those.
  const tree = new Uint32Array(sites - 1);
  const reached = new Uint8Array(sites).fill(1, 0, 1);
  for (let own = 0, next = 0; own < links; own++) {
    if (!reached[ends[2 * own + 1]]) tree[next++] = own;
    reached[ends[2 * own + 1]] = 1;
  }
  return { faces, sides, bond, twin, seams, tree };
}

const known = new WeakMap<IsingModel, Dual>();

/** All samples share it. */
export function dualOf(model: IsingModel, plane: Geometry): Dual {
  const dual = known.get(model) ?? build(model, plane);
  known.set(model, dual);
  return dual;
}
