import type { z } from 'zod';
import { gcd } from '../../base/math.js';
import { attemptsIn } from '../../engine/moves.js';
import { ruleOf } from '../../engine/replica/table.js';
import type { ModelSize } from '../../model/model.js';
import {
  slotsBySample,
  withFewerSamples,
  type Footprint,
  type Method,
  type MethodKind,
  type Setting,
} from '../method.js';
import { extensible, warmupOf } from '../timed-run.js';
import { laggedWidth } from './autocorrelation.js';
import {
  canonicalTable,
  checkChain,
  givenLadder,
  temperingTable,
  type ChainConfig,
} from './config.js';
import { ChainCoordinator, type ChainState } from './coordinator.js';
import { stepSweeps } from './plan.js';
import { sharedPilotSamples } from './programme.js';
import { ChainRank } from './rank.js';
import { detailFor, RecordLayout } from './record.js';
import { roundsFor } from './tuning.js';

/** The bookkeeping of a slot's step takes about as long as this many flips. */
const STEP_FLIPS = 2000;

function footprint(config: ChainConfig, { model }: Setting, { sites }: ModelSize): Footprint {
  const ladder = givenLadder(config);
  const rungs = ladder.betas.length;
  const slots = model.samples * rungs * config.copies;
  const { width } = new RecordLayout(detailFor(config.detail, model.samples, rungs), sites);
  const record = 8 * (width + laggedWidth(config));
  return {
    slots,
    bytesPerSlot: 40 + (record + sites / 8) / config.copies,
    coordinatorBytes: model.samples * (3 * sites + 400) + 4 * rungs * record,
    checkpointBytes: slots * (sites / 8 + 4 + (record + sites / 8) / config.copies),
    resultBytes: model.samples * rungs * record,
    // Energies and swaps, and the configurations at the ends of shards. Whole ladders send nothing.
    trafficPerStep: (ranks) =>
      ranks === 1 || model.samples >= 4 * ranks
        ? 0
        : 9 * slots + (ranks * config.copies * sites) / 8,
    flips: slots * sites * attemptsIn(config.moves, 0, config.sweeps),
    work: slots * config.sweeps * (sites + STEP_FLIPS / stepSweeps({ ladder })),
    ...(config.moves.some(ruleOf) && { parts: model.samples * rungs }),
    keys:
      model.samples > 1
        ? 'model.samples or method.detail'
        : 'method.copies or the number of temperatures',
  };
}

function methodOf(config: ChainConfig): Method {
  const filled = { ...config, warmup: warmupOf(config) };
  return {
    config: filled,
    ...extensible(config, methodOf),
    free: ['sweeps', 'distribute'],
    moves: config.moves,
    forSlices: ({ model }) =>
      methodOf({
        ...filled,
        detail: detailFor(config.detail, model.samples, givenLadder(config).betas.length),
        tune_samples:
          roundsFor(config).length > 0 ? sharedPilotSamples(config, model.samples) : undefined,
      }),
    shrunk(setting, share) {
      const untuned = { ...config, tune: undefined, tune_sweeps: undefined };
      const detail = detailFor(
        config.detail,
        setting.model.samples,
        givenLadder(config).betas.length,
      );
      return {
        setting: withFewerSamples(setting, share),
        method: methodOf({ ...untuned, detail }),
      };
    },
    share: ({ model }) =>
      model.samples > 1 ? gcd(32, givenLadder(config).betas.length * config.copies) : undefined,
    footprint: (setting, size) => footprint(config, setting, size),
    rankHalf: (engine, model, peers) => new ChainRank(engine, model, peers),
    coordinatorHalf: (setting, model, ranks, saved) =>
      new ChainCoordinator(filled, setting, model, ranks, saved as ChainState | undefined),
    slots(setting, saved) {
      const { ladder, outcomes } = saved as ChainState;
      if (outcomes.length < roundsFor(config).length) return undefined;
      const rungs = ladder.betas.map((beta) => ({ beta }));
      return slotsBySample(setting, rungs, config.copies);
    },
  };
}

function kindOf(table: z.ZodType<ChainConfig> & { shape: object }): MethodKind {
  return {
    keys: Object.keys(table.shape),
    schema: table.superRefine(checkChain).transform(methodOf),
  };
}

export const parallelTempering = kindOf(temperingTable);
export const canonical = kindOf(canonicalTable);
