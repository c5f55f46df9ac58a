import { InputError } from '../../base/errors.js';
import { maximum } from '../../base/math.js';
import { rounded } from '../../base/text.js';
import { scaleOf } from '../../config/temperatures.js';
import { spectrumOf } from './spectrum.js';
import { WALK } from './walk.js';
import type { IsingModel, ModelSize } from '../../model/model.js';
import { slotsBySample, withFewerSamples } from '../method.js';
import type { Footprint, Method, MethodKind, Setting } from '../method.js';
import { extensible, risingBetas, warmupOf } from '../timed-run.js';
import { checkMulticanonical, LEAST_WARMUP_STEPS, multicanonicalTable } from './config.js';
import type { MulticanonicalConfig } from './config.js';
import { MulticanonicalCoordinator, type MulticanonicalState } from './coordinator.js';
import { layoutOf, planOf } from './plan.js';
import { MulticanonicalRank } from './rank.js';
import { greatestBeta } from './reweighter.js';

/** An attempt of one walker takes about as long as this many flips of the vector kernels. */
const ATTEMPT_FLIPS = 40;

function footprint(config: MulticanonicalConfig, setting: Setting, size: ModelSize): Footprint {
  const plan = planOf(config, setting);
  const { sites, bonds, oneSize } = size;
  const bins = Math.min(1 << 18, oneSize ? bonds : 3 * bonds);
  const recordBytes = 8 * layoutOf(plan, bins).width;
  const slots = plan.samples * plan.copies;
  const crews = slots / plan.crew;
  const flips = slots * sites * config.sweeps;
  return {
    slots,
    bytesPerSlot: 2 * sites + (recordBytes + 8 * bonds + 4 * bins) / plan.crew,
    coordinatorBytes:
      plan.samples * (3 * sites + 400 + 52 * bins) + (5 * crews * recordBytes) / plan.samples,
    checkpointBytes: (slots * sites) / 4 + crews * recordBytes + 16 * plan.samples * bins,
    resultBytes: crews * recordBytes,
    trafficPerStep: () => 0,
    flips,
    work: ATTEMPT_FLIPS * flips,
    parts: crews,
    keys: plan.samples > 1 ? 'model.samples or method.copies' : 'method.copies',
  };
}

function refuseTooCold(config: MulticanonicalConfig, model: IsingModel, sample: number): void {
  const greatest = greatestBeta(spectrumOf(model, sample)[0]);
  if (maximum(risingBetas(config)) <= greatest) return;
  throw new InputError(
    `method.${scaleOf(config)} is too cold for the bins of these couplings' energies. ` +
      `Keep beta below about ${rounded(greatest, 2)}, or use "ground-state".`,
  );
}

function methodOf(config: MulticanonicalConfig): Method {
  return {
    config: { ...config, warmup: warmupOf(config) } as MulticanonicalConfig,
    ...extensible(config, methodOf),
    sources: [WALK.source],
    refuse: (setting, model) => refuseTooCold(config, model, setting.model.first_sample),
    shrunk: (setting, share) => ({
      setting: withFewerSamples(setting, share),
      // The warm-up reweights nothing, so it is faster than the rest.
      method: methodOf({ ...config, warmup: LEAST_WARMUP_STEPS * config.measure_every }),
    }),
    footprint: (setting, size) => footprint(config, setting, size),
    rankHalf: (engine, model, peers) => new MulticanonicalRank(engine, model, peers),
    coordinatorHalf: (setting, model, ranks, saved) =>
      new MulticanonicalCoordinator(
        planOf(config, setting),
        Math.floor(config.sweeps / config.measure_every),
        model,
        ranks,
        saved as MulticanonicalState | undefined,
      ),
    slots: (setting) => slotsBySample(setting, [{}], config.copies),
  };
}

export const multicanonical: MethodKind = {
  keys: Object.keys(multicanonicalTable.shape),
  schema: multicanonicalTable.superRefine(checkMulticanonical).transform(methodOf),
};
