// The two ways to cover a lattice with frustrated plaquettes that share no bond.

import { InputError } from '../../base/errors.js';
import { facesOf, type Faces } from '../../model/faces.js';
import type { Geometry } from '../../model/lattice.js';
import type { IsingModel } from '../../model/model.js';

/** The model's lattice, for a move that needs faces. */
export function planeFor(name: string, { plane }: IsingModel): Geometry {
  if (plane) return plane;
  throw new InputError(
    `the "${name}" move needs the plaquettes of a two-dimensional lattice. Give model.shape two sides, or remove the move.`,
  );
}

export interface Tiling {
  /** Every bond once: those of each tile in turn, and then the loose ones, which no tile has. */
  bonds: Uint32Array;
  tiles: number;
}

function tilingOf(faces: Faces, colour: number, couplings: ArrayLike<number>): Tiling {
  const { sides } = faces;
  const bonds = new Uint32Array(couplings.length);
  const taken = new Uint8Array(bonds.length);
  let next = 0;
  faces.colours.forEach((own, face) => {
    const round = faces.bonds.subarray(sides * face, sides * (face + 1));
    const sign = round.reduce((product, bond) => product * Math.sign(couplings[bond]), 1);
    // Across an odd periodic side, two faces of one colour meet.
    if (own !== colour || sign >= 0 || round.some((bond) => taken[bond])) return;
    for (const bond of round) taken[(bonds[next++] = bond)] = 1;
  });
  const tiles = next / sides;
  taken.forEach((isTaken, bond) => isTaken || (bonds[next++] = bond));
  return { bonds, tiles };
}

/** One for each colour of the checkerboard. `whole` if they use every face of the lattice. */
export function tilingsOf(
  plane: Geometry,
  couplings: ArrayLike<number>,
): { sides: number; tilings: Tiling[]; whole: boolean } {
  const faces = facesOf(plane);
  const tilings = [0, 1].map((colour) => tilingOf(faces, colour, couplings));
  const whole = tilings[0].tiles + tilings[1].tiles === faces.colours.length;
  return { sides: faces.sides, tilings, whole };
}
