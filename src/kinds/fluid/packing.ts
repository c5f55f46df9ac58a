// A first state for hard cores: scatter them, and push overlapping pairs apart until none is left.
// It is random, so copies start independently, and it serves any mixture. It is not in equilibrium.

import type { Random } from '../../custom/interface.js';
import type { Cells } from './cells.js';
import { cube, scatter, speciesOf, type Fluid } from './fluid.js';

/** A pair is pushed by so many times its overlap, and a little more, or the end would never come. */
const OVERSHOOT = 1.4;
const MARGIN = 1e-3;
const ROUNDS = 2000;
/** A few spheres may jam well below the density at which many do: they get this / N starts. */
const PATIENCE = 2000;

export function pack(fluid: Fluid, cells: Cells[], state: Int32Array, random: Random): void {
  for (let start = 0; start * fluid.particles < PATIENCE; start++) {
    scatter(state, random);
    for (const list of cells) list.load(state);
    for (let round = 0; round < ROUNDS; round++) if (pushApart(fluid, cells, state) === 0) return;
  }
  throw new Error(
    `it found no way to fit ${fluid.particles} hard cores into the box. Raise model.box, or lower model.density or model.packing_fraction`,
  );
}

/** Gives the number of overlaps that it met. */
function pushApart(fluid: Fluid, cells: Cells[], state: Int32Array): number {
  const { species, pairs, unit } = fluid;
  const margin = (MARGIN * species[0].diameter) / unit;
  let overlaps = 0;
  for (let i = 0; i < fluid.particles; i++) {
    const a = speciesOf(fluid, i);
    for (let b = a; b < cells.length; b++) {
      const { diameter } = pairs[a][b];
      // The lighter one gives way.
      const share = 1 / (1 + cube(species[a].diameter / species[b].diameter));
      const count = cells[b].around(i, diameter);
      overlaps += count;
      for (let k = 0; k < count; k++) {
        const j = cells[b].found[k];
        const dx = (state[3 * j] - state[3 * i]) | 0;
        const dy = (state[3 * j + 1] - state[3 * i + 1]) | 0;
        const dz = (state[3 * j + 2] - state[3 * i + 2]) | 0;
        const r = Math.sqrt(dx * dx + dy * dy + dz * dz);
        const push = (OVERSHOOT * Math.max(diameter / unit - r, 0) + margin) / r;
        const [back, forth] = [-push * share, push * (1 - share)];
        cells[a].move(
          i,
          state[3 * i] + back * dx,
          state[3 * i + 1] + back * dy,
          state[3 * i + 2] + back * dz,
        );
        cells[b].move(
          j,
          state[3 * j] + forth * dx,
          state[3 * j + 1] + forth * dy,
          state[3 * j + 2] + forth * dz,
        );
      }
    }
  }
  return overlaps;
}
