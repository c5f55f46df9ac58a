// Invaded clusters (Machta et al. 1995): satisfied bonds are taken at random until a cluster winds
// around the lattice. The share that was taken settles at Swendsen and Wang's 1 − e^(−2β_c J).

import * as z from 'zod';
import { counting } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { log, square } from '../../base/math.js';
import { table } from '../../config/fields.js';
import type { ModelConfig } from '../../config/model.js';
import { crossingsOf, INVASION, scratchWordsOf } from './invasion.js';
import { openLoop } from '../../engine/native/own-loop.js';
import { isingConfig } from '../../model/build.js';
import { COMMON_KEYS, type Finder } from './finder.js';

export const invadedClusterTable = table({ name: z.literal('invaded-cluster'), ...COMMON_KEYS });

const SUM = { count: 0, share: 1, share2: 2 };

function objectionTo(model: ModelConfig): string | undefined {
  if (!('shape' in model) || model.lattice === 'complete' || model.boundary !== 'periodic')
    return 'waits for a cluster to wind around the lattice, so it needs a periodic one. Use "pseudocritical" for this model';
  if (model.couplings !== 'ferromagnetic')
    return 'finds where clusters percolate, which is the transition only if no bond is frustrated, and it takes all bonds to be alike. Set model.couplings = "ferromagnetic"';
  if (model.field !== 0 || model.random_field !== 0)
    return 'flips clusters freely, which a field forbids. Remove the fields';
  if (model.shape.length < 2 || model.shape.some((side) => side < 3 || side !== model.shape[0]))
    return 'needs two or more equal sides of at least 3: a chain has no transition, and clusters wind around a short side too soon. Change model.shape';
  return undefined;
}

export const invadedClusterFinder: Finder = {
  sources: [INVASION.source],
  purpose: 'invasion',
  width: Object.keys(SUM).length,
  slowest: [SUM.share, SUM.share2],
  rounds: [1],
  cost: 500,

  refuse({ model }) {
    const objection = objectionTo(isingConfig(model));
    if (objection) throw new InputError(`method "invaded-cluster" ${objection}.`);
  },

  firstCourse: () => ({}),
  nextCourse: (course) => course,

  // A ferromagnet has one sample, so a rank has one segment at most.
  async sweeper(engine, model, [segment], { model: config }) {
    const invade = await openLoop(INVASION, engine);
    const { sites, ends, links: bonds } = model;
    const slots = counting(0, segment.count);
    const threads = Math.min(engine.native?.threads ?? 0, slots.length);
    const task = {
      sites,
      bonds,
      ends,
      crossings: crossingsOf(ends, 'shape' in config ? config.shape : []),
      key0: segment.key[0],
      key1: segment.key[1],
      firstSlot: segment.first,
      slots: slots.length,
      shares: new Float64Array(slots.length),
      scratch: new Uint32Array(threads * scratchWordsOf({ sites, bonds })),
    };
    return async (sweep, _, sums) => {
      const rows = engine.read(slots);
      invade({ ...task, sweep, rows });
      engine.write(0, rows);
      // No moves: this only measures the energies, for the best state.
      await engine.sweep({ moves: [], from: 0, to: 0, betas: Array.from(slots, () => 0) });
      task.shares.forEach((share, slot) => {
        sums[slot][SUM.count]++;
        sums[slot][SUM.share] += share;
        sums[slot][SUM.share2] += square(share);
      });
    };
  },

  estimate: (_, sums) => ({
    beta: -log(1 - sums[SUM.share] / sums[SUM.count]) / 2,
    bond_share: sums[SUM.share] / sums[SUM.count],
  }),

  symptoms: [],
};
