import type { LatticeConfig } from '../config/model.js';

export type Geometry = Pick<LatticeConfig, 'lattice' | 'shape' | 'boundary'>;

/** Of a periodic hypercubic lattice: its longest side, and the strides of the axes that have it. */
export interface Period {
  side: number;
  strides: number[];
}

/** The axes that each kind of bond steps along, by one site. */
function directionsOf({ lattice, shape }: Geometry): number[][] {
  const axes = shape.map((_, axis) => [axis]);
  const all = lattice === 'triangular' ? [...axes, [0, 1]] : axes;
  return all.filter((direction) => direction.every((axis) => shape[axis] > 1));
}

function stridesOf(shape: number[]): number[] {
  return shape.map((_, axis) => shape.slice(0, axis).reduce((a, b) => a * b, 1));
}

export function periodOf({ lattice, shape, boundary }: Geometry): Period | undefined {
  const side = Math.max(...shape);
  if (lattice !== 'hypercubic' || boundary !== 'periodic' || side < 2) return undefined;
  return { side, strides: stridesOf(shape).filter((_, axis) => shape[axis] === side) };
}

export function latticeSize(geometry: Geometry): { sites: number; bonds: number } {
  const { shape, boundary } = geometry;
  const sites = shape.reduce((product, side) => product * side, 1);
  if (geometry.lattice === 'complete') return { sites, bonds: (sites * (sites - 1)) / 2 };
  const lost = boundary === 'open' ? 1 : 0;
  let bonds = 0;
  for (const direction of directionsOf(geometry)) {
    bonds += direction.reduce((count, axis) => (count / shape[axis]) * (shape[axis] - lost), sites);
  }
  return { sites, bonds };
}

/**
 * Visits the bonds in the order that numbers them: by site, the first axis running fastest, then
 * by direction. On a periodic side of 2, each of a pair's sites has its own bond to the other.
 */
export function forEachBond(
  geometry: Geometry,
  visit: (site: number, neighbour: number, coordinates: number[], axis: number) => void,
): void {
  const { shape } = geometry;
  const { sites } = latticeSize(geometry);
  const coordinates = shape.map(() => 0);
  const strides = stridesOf(shape);
  const directions = directionsOf(geometry);
  for (let site = 0; site < sites; site++) {
    if (geometry.lattice === 'complete') {
      for (let other = site + 1; other < sites; other++) visit(site, other, coordinates, 0);
      continue;
    }
    for (const direction of directions) {
      let neighbour = site;
      let wraps = false;
      for (const axis of direction) {
        const last = coordinates[axis] === shape[axis] - 1;
        neighbour += strides[axis] * (last ? 1 - shape[axis] : 1);
        wraps ||= last;
      }
      if (!wraps || geometry.boundary === 'periodic') {
        visit(site, neighbour, coordinates, direction[0]);
      }
    }
    for (let axis = 0; axis < shape.length && ++coordinates[axis] === shape[axis]; axis++) {
      coordinates[axis] = 0;
    }
  }
}

export function latticeEnds(geometry: Geometry): Uint32Array {
  const ends = new Uint32Array(2 * latticeSize(geometry).bonds);
  let next = 0;
  forEachBond(geometry, (site, neighbour) => {
    ends[next++] = site;
    ends[next++] = neighbour;
  });
  return ends;
}
