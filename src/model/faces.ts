// The plaquettes of a two-dimensional lattice.

import { forEachBond, latticeSize, type Geometry } from './lattice.js';

export interface Faces {
  /** Of each face: 4, or 3 on the triangular lattice. */
  sides: number;
  /** The bonds of each face in turn, anticlockwise. Each bond has two faces, or on an open edge one. */
  bonds: Uint32Array;
  /** For each face, its colour on a checkerboard: 0 or 1. Triangles point one way or the other. */
  colours: Uint8Array;
  /** For each bond: 1 if it lies on the line x = 0, 2 if on y = 0. A path round a torus crosses one. */
  seams: Int8Array;
}

/** The geometry without its sides of 1, if that leaves a square or triangular lattice. */
export function planeOf({ lattice, shape, boundary }: Geometry): Geometry | undefined {
  const long = shape.filter((side) => side > 1);
  return long.length === 2 ? { lattice, shape: long, boundary } : undefined;
}

const [RIGHT, UP, DIAGONAL] = [0, 1, 2];

export function facesOf(plane: Geometry): Faces {
  const [width, height] = plane.shape;
  const bondFrom = new Uint32Array(3 * width * height);
  const seams = new Int8Array(latticeSize(plane).bonds);
  let bond = 0;
  forEachBond(plane, (site, neighbour, [x, y]) => {
    const [sameX, sameY] = [neighbour % width === x, Math.floor(neighbour / width) === y];
    seams[bond] = sameX && x === 0 ? 1 : sameY && y === 0 ? 2 : 0;
    bondFrom[3 * site + (sameY ? RIGHT : sameX ? UP : DIAGONAL)] = bond++;
  });
  const from = (x: number, y: number, direction: number): number =>
    bondFrom[3 * ((y % height) * width + (x % width)) + direction];

  const isSquare = plane.lattice === 'hypercubic';
  const [columns, rows] = plane.shape.map((side) => side - Number(plane.boundary === 'open'));
  const sides = isSquare ? 4 : 3;
  const colours = new Uint8Array((isSquare ? 1 : 2) * columns * rows);
  const bonds = new Uint32Array(sides * colours.length);
  let face = 0;
  const add = (colour: number, ...round: number[]): void => {
    bonds.set(round, sides * face);
    colours[face++] = colour;
  };
  for (let y = 0; y < rows; y++) {
    for (let x = 0; x < columns; x++) {
      const [bottom, right] = [from(x, y, RIGHT), from(x + 1, y, UP)];
      const [top, left] = [from(x, y + 1, RIGHT), from(x, y, UP)];
      if (isSquare) add((x + y) % 2, bottom, right, top, left);
      else {
        add(0, bottom, right, from(x, y, DIAGONAL));
        add(1, from(x, y, DIAGONAL), top, left);
      }
    }
  }
  return { sides, bonds, colours, seams };
}
