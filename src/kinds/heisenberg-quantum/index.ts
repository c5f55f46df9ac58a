// The spin-½ Heisenberg antiferromagnet with J = 1, by the loop algorithm. See docs/quantum-model.md.

import { square } from '../../base/math.js';
import { withCommas } from '../../base/text.js';
import { complain, listOf, oneOf, whole } from '../../config/fields.js';
import type { Model, Random } from '../../custom/interface.js';
import { latticeEnds, latticeSize } from '../../model/lattice.js';
import { modelKind } from '../kind.js';
import { Loops } from './loops.js';
import { COUNT, diagonalUpdate, roomFor, SPINS } from './world-lines.js';

/** At these limits a state takes 270 MB, and the work space four times as much. */
const [MAX_SITES, MAX_OPERATORS] = [1 << 22, 1 << 26];

export const heisenbergQuantum = modelKind({
  keys: {
    shape: listOf(whole(1, MAX_SITES), 'a list of sides, such as [16, 16]'),
    boundary: oneOf(['periodic', 'open']).default('periodic'),
  },

  check({ shape, boundary }, context) {
    if (boundary === 'periodic' && shape.some((side) => side > 1 && side % 2 === 1)) {
      const mend = 'Make the sides even, or set model.boundary = "open"';
      complain(context, ['shape'], `has an odd periodic side, which is a sign problem. ${mend}`);
    }
    if (latticeSize({ lattice: 'hypercubic', shape, boundary }).sites > MAX_SITES)
      complain(context, ['shape'], `has more than ${withCommas(MAX_SITES)} sites. Make it smaller`);
  },

  create({ shape, boundary }, { coldest }): Model<Int32Array> {
    const geometry = { lattice: 'hypercubic', shape, boundary } as const;
    const { sites, bonds } = latticeSize(geometry);
    const room = roomFor(bonds, coldest);
    if (room > MAX_OPERATORS) {
      const need = `${withCommas(bonds)} bonds at beta ${coldest} need room for ${withCommas(room)} operators`;
      const mend = 'Raise the coldest temperature, or make model.shape smaller';
      throw new Error(`${need}, and the most is ${withCommas(MAX_OPERATORS)}. ${mend}`);
    }
    const ends = latticeEnds(geometry);
    const redraw = diagonalUpdate(sites, ends, room);
    const loops = new Loops(sites, ends, room);

    function sweep(state: Int32Array, beta: number, random: Random): void {
      redraw(state, beta, random);
      loops.flip(state, random);
    }

    return {
      sites,
      state: new Int32Array(SPINS + sites + room),
      boltzmann: false,
      initialise(state, random) {
        for (let site = 0; site < sites; site++) state[SPINS + site] = 2 * random.below(2) - 1;
      },
      sweep,
      moves: { loop: sweep },
      energy(state, beta) {
        if (beta > 0) return bonds / 4 - state[COUNT] / beta;
        // At β = 0 that is 0/0. By symmetry ⟨S·S′⟩ is also 3⟨SᶻS′ᶻ⟩.
        let sum = 0;
        for (let end = 0; end < ends.length; end += 2)
          sum += state[SPINS + ends[end]] * state[SPINS + ends[end + 1]];
        return 0.75 * sum;
      },
      measure(state, beta) {
        const { uniform, staggered } = loops.squaredMoments(state);
        return {
          uniform_susceptibility: (beta * uniform) / sites,
          staggered_structure_factor: staggered / sites,
          operators: state[COUNT],
          operators2: square(state[COUNT]),
        };
      },
      derive: ({ operators, operators2 }) => ({
        specific_heat: (operators2 - square(operators) - operators) / sites,
      }),
    };
  },
});
