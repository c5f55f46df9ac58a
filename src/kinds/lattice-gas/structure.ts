// The structure factor, S(k) = |Σ n exp(i k·x)|² / N.

import { cosTurns, sinTurns, square } from '../../base/math.js';
import type { Geometry } from '../../model/lattice.js';
import { longestAxes } from '../lattices/graph.js';

type Factor = (state: Uint8Array) => number;

/** At k = 2π/L, averaged over the axes of the longest side L. It sees the phases separate. */
function longestWave(shape: number[]): Factor {
  const { side, strides } = longestAxes(shape);
  const cos = Float64Array.from({ length: side }, (_, x) => cosTurns(x / side));
  const sin = Float64Array.from({ length: side }, (_, x) => sinTurns(x / side));
  return (state) => {
    let total = 0;
    for (const stride of strides) {
      let real = 0;
      let imaginary = 0;
      for (let site = 0, x = 0; site < state.length; x = x + 1 < side ? x + 1 : 0) {
        let count = 0;
        for (const end = site + stride; site < end; site++) count += state[site];
        real += count * cos[x];
        imaginary += count * sin[x];
      }
      total += square(real) + square(imaginary);
    }
    return total / (strides.length * state.length);
  };
}

/** At k = (π, …, π). It sees the checkerboard of a repulsive gas. */
function staggered(shape: number[], sites: number): Factor {
  const signs = new Int8Array(sites).fill(1);
  let stride = 1;
  for (const side of shape) {
    for (let site = stride; site < stride * side; site++) signs[site] = -signs[site - stride];
    stride *= side;
  }
  return (state) => {
    let total = 0;
    for (let site = 0; site < sites; site++) total += signs[site] * state[site];
    return square(total) / sites;
  };
}

export function structureFactors(
  { lattice, shape }: Geometry,
  sites: number,
): (state: Uint8Array) => Record<string, number> {
  const longest = longestWave(shape);
  if (lattice !== 'hypercubic' || shape.some((side) => side > 1 && side % 2 === 1))
    return (state) => ({ structure_factor: longest(state) });
  const shortest = staggered(shape, sites);
  return (state) => ({
    structure_factor: longest(state),
    structure_factor_staggered: shortest(state),
  });
}
