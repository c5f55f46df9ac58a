import { gcd } from '../../base/math.js';
import { attemptsIn } from '../../engine/moves/moves.js';
import { reservoirBytes } from '../../engine/reservoirs.js';
import type { ModelSize } from '../../model/model.js';
import { slotsBySample, withFewerSamples } from '../method.js';
import type { Footprint, Method, MethodKind, Setting } from '../method.js';
import { betaOf, QUENCH_KEYS, quenchSchema, timesOf, type QuenchConfig } from './config.js';
import { QuenchCoordinator, type QuenchState } from './coordinator.js';
import { Groups, leastGroupsFor } from './groups.js';
import { QUENCH_KERNELS, SUM } from './kernels.js';
import { QuenchRank } from './rank.js';

/** A sample with fewer replicas than the widest tile has slots shares its tiles with others. */
const TILE_SLOTS = 512;
/** C4 at one site and distance, for one group, takes about as long as this many flips. */
const CORRELATION_FLIPS = 12;

function groupsOf(config: QuenchConfig, { seed, model }: Setting): Groups {
  const { samples, first_sample: firstSample } = model;
  const { replicas, least_groups: leastGroups = leastGroupsFor(samples) } = config;
  return new Groups({ seed, firstSample, samples, replicas, leastGroups });
}

function footprint(config: QuenchConfig, setting: Setting, size: ModelSize): Footprint {
  const { sites } = size;
  const { model } = setting;
  const groups = groupsOf(config, setting).count;
  const slots = model.samples * config.replicas;
  const reach =
    'shape' in model && model.lattice === 'hypercubic' ? Math.max(...model.shape) / 2 : 0;
  const sumBytes = 8 * groups * (SUM.c4 + reach);
  const stateBytes = model.samples * (sites / 8 + 60);
  const flips = slots * sites * attemptsIn(config.moves, 0, config.sweeps);
  const bytesPerSlot = (sumBytes + stateBytes) / slots;
  return {
    slots,
    bytesPerSlot,
    deviceBytesPerSlot: bytesPerSlot,
    coordinatorBytes: 3 * (sumBytes + stateBytes) + model.samples * (3 * sites + 400),
    checkpointBytes: slots * (sites / 8 + reservoirBytes(size, config.moves)) + stateBytes,
    resultBytes: model.samples * sites,
    trafficPerStep: () => sumBytes + stateBytes,
    flips,
    work: flips + timesOf(config).length * groups * sites * reach * CORRELATION_FLIPS,
    keys: model.samples > 1 ? 'method.replicas or model.samples' : 'method.replicas',
  };
}

function methodOf(config: QuenchConfig): Method {
  return {
    config,
    moves: config.moves,
    sources: [QUENCH_KERNELS],
    share: ({ model }) =>
      model.samples > 1 && config.replicas < TILE_SLOTS ? gcd(32, config.replicas) : undefined,
    forSlices: ({ model }) => methodOf({ least_groups: leastGroupsFor(model.samples), ...config }),
    shrunk(whole, share) {
      const setting = withFewerSamples(whole, share);
      const rest = (share * whole.model.samples) / setting.model.samples;
      const replicas = Math.max(2, Math.ceil(config.replicas * rest));
      // A trial sees only the first sweeps, where measurements are far denser than in the whole job.
      return { setting, method: methodOf({ ...config, replicas, times_per_decade: 1 }) };
    },
    footprint: (setting, size) => footprint(config, setting, size),
    rankHalf: (engine, model, peers) => new QuenchRank(engine, model, peers),
    coordinatorHalf: (setting, model, ranks, saved) =>
      new QuenchCoordinator(
        config,
        groupsOf(config, setting),
        model,
        ranks,
        saved as QuenchState | undefined,
      ),
    slots: (setting, saved) =>
      slotsBySample(
        setting,
        [{ beta: betaOf(config), sweeps: (saved as QuenchState).sweeps }],
        config.replicas,
      ),
  };
}

export const quench: MethodKind = { keys: QUENCH_KEYS, schema: quenchSchema.transform(methodOf) };
