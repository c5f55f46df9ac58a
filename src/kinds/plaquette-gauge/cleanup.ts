// The moves that drive out the last defects: the N-fold way on the walls of defective cubes, under
// an attraction between those cubes. They break detailed balance.

import { exp, power, square } from '../../base/math.js';
import type { Random } from '../../custom/interface.js';
import type { Flips } from './flips.js';

/** The energy of two defects at each displacement, by the nearest image; 0 at none. */
function pairEnergies(shape: number[], attraction: number, exponent: number): Float64Array {
  const [nx, ny, nz] = shape;
  const along = (steps: number, side: number): number => square(Math.min(steps, side - steps));
  return Float64Array.from({ length: nx * ny * nz }, (_, k) => {
    const [x, y, z] = [k % nx, Math.floor(k / nx) % ny, Math.floor(k / (nx * ny))];
    const squared = along(x, nx) + along(y, ny) + along(z, nz);
    return k === 0 ? 0 : -attraction / power(squared, exponent / 2);
  });
}

export class Cleanup {
  private readonly pairs: Float64Array;
  /** At each cube, the energy of a defect there with all the others. */
  private readonly potential: Float64Array;
  private readonly candidates: Int32Array;
  private readonly weights: Float64Array;
  private defectiveCubes = 0;

  constructor(
    private readonly flips: Flips,
    attraction: number,
    exponent: number,
  ) {
    const { shape, cubes, count } = flips.walls;
    this.pairs = pairEnergies(shape, attraction, exponent);
    this.potential = new Float64Array(cubes);
    this.candidates = new Int32Array(count);
    this.weights = new Float64Array(count);
  }

  sweep(state: Int8Array, beta: number, kappa: number, random: Random): void {
    const { flips } = this;
    const { cubes, count, touched } = flips.walls;
    flips.findDefects(state);
    this.potential.fill(0);
    this.defectiveCubes = 0;
    for (let cube = 0; cube < cubes; cube++) if (flips.signs[cube] < 0) this.noteChange(cube);

    for (let round = 0; round < count; round++) {
      flips.tryEdge(state, beta, random);
      // Bad planes without a bad cube offer nothing to move: only a new pair can mend them.
      const wall =
        this.defectiveCubes > 0
          ? this.moveDefect(state, beta, kappa, random)
          : flips.tryWall(state, beta, kappa, random);
      if (wall < 0) continue;
      this.noteChange(touched[3 * wall]);
      this.noteChange(touched[3 * wall + 1]);
    }
  }

  /** Follows a cube that has just gained or lost its defect. */
  private noteChange(cube: number): void {
    const { pairs, potential } = this;
    const { shape } = this.flips.walls;
    const nx = shape[0];
    const ny = shape[1];
    const nz = shape[2];
    const cx = cube % nx;
    const cy = ((cube / nx) | 0) % ny;
    const cz = (cube / (nx * ny)) | 0;
    const gain = -this.flips.signs[cube];
    this.defectiveCubes += gain;
    for (let z = 0, other = 0; z < nz; z++) {
      for (let y = 0; y < ny; y++) {
        const row = nx * (Math.abs(y - cy) + ny * Math.abs(z - cz));
        for (let x = 0; x < nx; x++) potential[other++] += gain * pairs[row + Math.abs(x - cx)];
      }
    }
  }

  /** Lists the walls of the defective cubes, with the cost of each or 0. Returns how many. */
  private listCandidates(state: Int8Array, kappa: number): number {
    const { flips, potential } = this;
    const { signs } = flips;
    const { cubes, ofCube, touched } = flips.walls;
    let listed = 0;
    for (let cube = 0; cube < cubes; cube++) {
      if (signs[cube] > 0) continue;
      for (let k = 6 * cube; k < 6 * cube + 6; k++) {
        const wall = ofCube[k];
        const other = touched[3 * wall] + touched[3 * wall + 1] - cube;
        // A wall between two defects is listed once.
        if (signs[other] < 0 && other < cube) continue;
        // Only a hop feels the attraction, less that to its own old place. If a pair had to pay
        // for the attraction that vanishes with it, defects would clump and never go.
        const pull = signs[other] > 0 ? potential[other] - this.pairs[1] - potential[cube] : 0;
        this.candidates[listed] = wall;
        this.weights[listed++] = Math.max(0, flips.costOfWall(state, kappa, wall) + pull);
      }
    }
    return listed;
  }

  /** Flips one of those walls, picked in proportion to its Metropolis chance, and returns it. */
  private moveDefect(state: Int8Array, beta: number, kappa: number, random: Random): number {
    const { weights } = this;
    const listed = this.listCandidates(state, kappa);
    // Costs count from the least, or in a deep trap every weight would round to 0.
    let least = Infinity;
    for (let k = 0; k < listed; k++) least = Math.min(least, weights[k]);
    let total = 0;
    for (let k = 0; k < listed; k++) weights[k] = total += exp(beta * (least - weights[k]));
    const pointer = random.uniform() * total;
    let pick = 0;
    while (pick < listed - 1 && weights[pick] <= pointer) pick++;
    this.flips.flipWall(state, this.candidates[pick]);
    return this.candidates[pick];
  }
}
