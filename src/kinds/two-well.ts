// The two-well model of Machta and Ellis (2011): a free energy with two minima, and no way between
// them below the critical point. A state is a well, 1 for the deep one, and an energy.

import { exp, square } from '../base/math.js';
import { complain, real } from '../config/fields.js';
import type { Model, Random } from '../custom/interface.js';
import { modelKind } from './kind.js';

const [WELL, ENERGY] = [0, 1];
/** A critical point that was given as a temperature may have been rounded. */
const ROUNDING = 1 + 1e-12;

export const twoWell = modelKind({
  keys: { k: real(1e-6, 1e12), h: real(-1e12, 1e12).default(0), beta_c: real(0, 1e6).default(1) },

  check({ k, h }, context) {
    if (Math.abs(h) >= 2 * k)
      complain(context, ['h'], 'must be smaller in size than twice model.k. Lower it');
  },

  create({ k, h, beta_c: critical }): Model<Float64Array> {
    function sweep(state: Float64Array, beta: number, random: Random): void {
      const x = beta - critical;
      // At the critical point this is the paper's fair coin.
      if (beta <= critical * ROUNDING)
        state[WELL] = Number(random.uniform() * (1 + exp((-square(x) * h) / 2)) < 1);
      const variance = k + (state[WELL] - 0.5) * h;
      state[ENERGY] = -x * variance + Math.sqrt(variance) * random.normal();
    }

    return {
      sites: 1,
      state: new Float64Array(2),
      start: { beta: critical, logZ: 0 },
      initialise: (state, random) => sweep(state, critical, random),
      sweep,
      energy: (state) => state[ENERGY],
      measure: (state) => ({ deep_share: state[WELL] }),
    };
  },
});
