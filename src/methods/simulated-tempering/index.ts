import { gcd } from '../../base/math.js';
import { attemptsIn } from '../../engine/moves/moves.js';
import type { ModelSize } from '../../model/model.js';
import { RecordLayout } from '../chains/record.js';
import { slotsBySample, withFewerSamples } from '../method.js';
import type { Footprint, Method, MethodKind, Setting } from '../method.js';
import { extensible, warmupOf } from '../timed-run.js';
import {
  checkTempering,
  leastWarmup,
  temperingTable,
  tuningOf,
  type TemperingConfig,
} from './config.js';
import { TemperingCoordinator, type TemperingState } from './coordinator.js';
import { ownPlan, pilotPlan, pilotSamples } from './plan.js';
import { TemperingRank } from './rank.js';

/** The bookkeeping of a slot's step takes about as long as this many flips. */
const STEP_FLIPS = 2000;

function footprint(config: TemperingConfig, setting: Setting, { sites }: ModelSize): Footprint {
  const { samples, copies, crew, rungs, detail = 'minimal' } = ownPlan(config, setting);
  const pilot = pilotPlan(config, setting);
  const slots = samples * copies;
  const ladderBytes = 8 * rungs * new RecordLayout(detail, sites).width;
  const bytesPerSlot = 16 + (ladderBytes + sites / 8) / crew;
  const pilotSweeps = pilot
    ? pilot.samples * pilot.copies * pilot.warmupSteps * pilot.stepSweeps
    : 0;
  const sweeps = slots * config.sweeps + pilotSweeps;
  return {
    slots,
    bytesPerSlot,
    coordinatorBytes: samples * (3 * sites + 400 + 100 * rungs) + (4 + copies / crew) * ladderBytes,
    checkpointBytes: slots * (sites / 8 + bytesPerSlot),
    resultBytes: (slots / crew) * ladderBytes,
    trafficPerStep: () => 0,
    flips: Math.round(
      (sweeps * sites * attemptsIn(config.moves, 0, config.sweeps)) / config.sweeps,
    ),
    work: sweeps * (sites + STEP_FLIPS / config.exchange_every),
    parts: Math.ceil(slots / Math.max(crew, 64)),
    keys: samples > 1 ? 'model.samples or method.detail' : 'method.copies or method.detail',
  };
}

function methodOf(config: TemperingConfig): Method {
  const filled = { ...config, warmup: warmupOf(config), tune: tuningOf(config) };
  return {
    config: filled,
    ...extensible(config, methodOf),
    moves: config.moves,
    forSlices: (setting) =>
      methodOf({
        ...filled,
        detail: ownPlan(config, setting).detail ?? config.detail,
        tune_samples: pilotSamples(config, setting.model.samples),
      }),
    shrunk: (setting, share) => ({
      setting: withFewerSamples(setting, share),
      // The warm-up keeps no records, so it is faster than the rest.
      method: methodOf({
        ...config,
        warmup: leastWarmup(config),
        tune: 'weights',
        tune_sweeps: undefined,
        tune_samples: undefined,
        detail: ownPlan(config, setting).detail ?? config.detail,
      }),
    }),
    share: ({ model }) => (model.samples > 1 ? gcd(32, config.copies) : undefined),
    footprint: (setting, size) => footprint(config, setting, size),
    rankHalf: (engine, model, peers) => new TemperingRank(engine, model, peers),
    coordinatorHalf: (setting, model, ranks, saved) =>
      new TemperingCoordinator(filled, setting, model, ranks, saved as TemperingState | undefined),
    slots(setting, saved) {
      const { isPilot, betas } = saved as TemperingState;
      const beta = { column: 'rungs', each: ownPlan(filled, setting).walker, values: betas };
      return isPilot ? undefined : slotsBySample(setting, [{}], config.copies, { beta });
    },
  };
}

export const simulatedTempering: MethodKind = {
  keys: Object.keys(temperingTable.shape),
  schema: temperingTable.superRefine(checkTempering).transform(methodOf),
};
