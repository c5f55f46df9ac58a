import type { Geometry } from '../../model/lattice.js';
import { longestAxes } from '../lattices/graph.js';

/** C(r) along the axes of the longest side, as a sum over the spins' projections on a frame. */
export class Correlations {
  private readonly names: string[];
  private readonly sums: Float64Array;
  private readonly axes: { side: number; strides: number[] };

  constructor(
    private readonly geometry: Geometry,
    private readonly distances: number[],
    suffix = '',
  ) {
    this.names = distances.map((distance) => `correlation_${distance}${suffix}`);
    this.sums = new Float64Array(distances.length);
    this.axes = longestAxes(geometry.shape);
  }

  clear(): void {
    this.sums.fill(0);
  }

  /** A pair of sites with unlike labels counts as 0. */
  add(projections: Float64Array, labels: Int32Array): void {
    for (let k = 0; k < this.sums.length; k++)
      this.sums[k] += this.meanProduct(projections, labels, this.distances[k]);
  }

  enter(found: Record<string, number>): Record<string, number> {
    for (let k = 0; k < this.sums.length; k++) found[this.names[k]] = this.sums[k];
    return found;
  }

  private meanProduct(values: Float64Array, labels: Int32Array, distance: number): number {
    const { side, strides } = this.axes;
    const starts = this.geometry.boundary === 'periodic' ? side : side - distance;
    let total = 0;
    for (const stride of strides) {
      // The sites of a block agree in all later coordinates.
      const block = side * stride;
      for (let base = 0; base < values.length; base += block) {
        for (let site = base, end = base + starts * stride; site < end; site++) {
          let other = site + distance * stride;
          if (other >= base + block) other -= block;
          total += values[site] * values[other] * Number(labels[site] === labels[other]);
        }
      }
    }
    return total / (strides.length * (values.length / side) * starts);
  }
}
