// The low tail of the distribution of ground-state energies over the disorder, by a guided walk over
// the bonds (Körner, Katzgraber and Hartmann 2006).

import * as z from 'zod';
import { InputError } from '../../base/errors.js';
import { real, table, whole } from '../../config/fields.js';
import { isingConfig } from '../../model/build.js';
import type { ModelSize } from '../../model/model.js';
import type { Footprint, Method, MethodKind, Setting } from '../method.js';
import { BondWalkCoordinator, type WalkState } from './coordinator.js';
import { BondWalkRank, RECORD_WIDTH } from './rank.js';

const schema = table({
  name: z.literal('ground-state-tail'),
  steps: whole(10, 1_000_000_000_000),
  walkers: whole(2, 100_000).default(32),
  pilot: whole(100, 1_000_000).default(2000),
  population: whole(2, 10_000).default(16),
  depth: real(1e-300, 1).default(1e-12),
});

type Config = z.output<typeof schema>;

/** A search takes about as long as so many flips, for each bond and each member. */
const SEARCH_FLIPS = 30_000;

function footprint(
  { steps, walkers, pilot, population }: Config,
  { model }: Setting,
  { bonds }: ModelSize,
): Footprint {
  const couplings = 'couplings' in model ? model.couplings : undefined;
  if (
    couplings === 'balanced' ||
    !(couplings === 'bimodal' || couplings === 'gaussian' || isingConfig(model).random_field > 0)
  ) {
    throw new InputError(
      'ground-state-tail redraws single bonds, so they must be random and independent. Set model.couplings to "gaussian" or "bimodal".',
    );
  }
  if (model.samples > 1)
    throw new InputError(
      'ground-state-tail draws its own samples. Remove model.samples; method.walkers sets how many walk.',
    );
  const bytes = 8 * (bonds + RECORD_WIDTH);
  return {
    slots: walkers,
    bytesPerSlot: bytes,
    coordinatorBytes: 32 * (walkers * RECORD_WIDTH + pilot),
    checkpointBytes: walkers * bytes + 9 * pilot,
    resultBytes: 8 * walkers * RECORD_WIDTH,
    trafficPerStep: () => 0,
    flips: 0,
    work: (pilot + walkers * steps) * bonds * population * SEARCH_FLIPS,
    parts: walkers,
    keys: 'method.walkers',
  };
}

function methodOf(config: Config): Method {
  const walk = { ...config, warmup: Math.floor(config.steps / 5) };
  return {
    config,
    shrunk: (setting) => ({ setting, method: methodOf(config) }),
    footprint: (setting, size) => footprint(config, setting, size),
    rankHalf: (_engine, model, peers) => new BondWalkRank(walk, model, peers),
    coordinatorHalf: ({ seed }, model, ranks, saved) =>
      new BondWalkCoordinator({ ...walk, seed }, model, ranks, saved as WalkState | undefined),
  };
}

export const groundStateTail: MethodKind = {
  keys: Object.keys(schema.shape),
  schema: schema.transform(methodOf),
};
