import { cube, GRID, type Fluid } from './fluid.js';

const NONE = -1;
const HALF = GRID / 2;
/** What `near` gives once it meets a core. */
export const OVERLAP = -1;

/**
 * The cell list of one species. Its cells suit that species alone, and a search covers as many of
 * them as its radius needs. So a small particle looks at a few cells of each list, at any size ratio.
 */
export class Cells {
  /** What the last search found: the particles, and their squared distances. */
  readonly found: Int32Array;
  readonly squares: Float64Array;
  private readonly side: number;
  /** For each point of the grid. */
  private readonly layers: number;
  private readonly heads: Int32Array;
  /** By a particle's number within the species. */
  private readonly next: Int32Array;
  private readonly first: number;
  private readonly unit: number;
  private state: Int32Array = new Int32Array(0);

  constructor({ species, pairs, box, unit }: Fluid, a: number) {
    const { first, count } = species[a];
    // Two particles or more to a cell, so that a rebuild is cheap however dilute they are.
    let side = 1;
    while (2 * cube(side + 1) <= count && (side + 1) * pairs[a][a].range <= 2 * box) side++;
    this.side = side;
    this.layers = side / GRID;
    this.first = first;
    this.unit = unit;
    this.heads = new Int32Array(cube(side));
    this.next = new Int32Array(count);
    this.found = new Int32Array(count);
    this.squares = new Float64Array(count);
  }

  /** Forgets the last state, and lists the particles of this one. */
  load(state: Int32Array): void {
    this.state = state;
    this.heads.fill(NONE);
    for (let k = 0; k < this.next.length; k++) this.insert(this.first + k);
  }

  insert(i: number): void {
    const cell = this.cellOf(i);
    this.next[i - this.first] = this.heads[cell];
    this.heads[cell] = i;
  }

  /** The particle must be where it was when it was inserted. */
  remove(i: number): void {
    const { heads, next, first } = this;
    const cell = this.cellOf(i);
    let before = heads[cell];
    if (before === i) {
      heads[cell] = next[i - first];
      return;
    }
    while (next[before - first] !== i) before = next[before - first];
    next[before - first] = next[i - first];
  }

  move(i: number, x: number, y: number, z: number): void {
    this.remove(i);
    this.state[3 * i] = x;
    this.state[3 * i + 1] = y;
    this.state[3 * i + 2] = z;
    this.insert(i);
  }

  /**
   * Finds the particles but `self` within `radius` of a point, and gives their number; or OVERLAP,
   * if the squared distance of one is below `core`.
   */
  near(x: number, y: number, z: number, radius: number, self: number, core: number): number {
    const { side, heads, next, first, state, found, squares } = this;
    const reach = Math.ceil(radius / this.unit);
    const area = this.unit * this.unit;
    const limit = radius * radius;
    const x0 = this.layerOf(x - reach);
    const y0 = this.layerOf(y - reach);
    const z0 = this.layerOf(z - reach);
    // A search that is wider than the box still takes each cell once.
    const x1 = Math.min(this.layerOf(x + reach), x0 + side - 1);
    const y1 = Math.min(this.layerOf(y + reach), y0 + side - 1);
    const z1 = Math.min(this.layerOf(z + reach), z0 + side - 1);
    let count = 0;
    for (let cx = x0; cx <= x1; cx++)
      for (let cy = y0; cy <= y1; cy++) {
        const row = (wrapped(cx, side) * side + wrapped(cy, side)) * side;
        for (let cz = z0; cz <= z1; cz++)
          for (let j = heads[row + wrapped(cz, side)]; j !== NONE; j = next[j - first]) {
            if (j === self) continue;
            const dx = (state[3 * j] - x) | 0;
            const dy = (state[3 * j + 1] - y) | 0;
            const dz = (state[3 * j + 2] - z) | 0;
            const r2 = (dx * dx + dy * dy + dz * dz) * area;
            if (r2 < core) return OVERLAP;
            // Written always and kept sometimes, since a branch here cannot be predicted.
            found[count] = j;
            squares[count] = r2;
            count += +(r2 < limit);
          }
      }
    return count;
  }

  /** The same around a particle of any species, with no regard for cores. */
  around(i: number, radius: number): number {
    const { state } = this;
    return this.near(state[3 * i], state[3 * i + 1], state[3 * i + 2], radius, i, 0);
  }

  /** Beyond the box it is below 0, or `side` and more. The arithmetic is exact. */
  private layerOf(coordinate: number): number {
    return Math.floor((coordinate + HALF) * this.layers) | 0;
  }

  private cellOf(i: number): number {
    const { state, side } = this;
    const row = this.layerOf(state[3 * i]) * side + this.layerOf(state[3 * i + 1]);
    return row * side + this.layerOf(state[3 * i + 2]);
  }
}

function wrapped(layer: number, side: number): number {
  return layer < 0 ? layer + side : layer >= side ? layer - side : layer;
}
