import type { z } from 'zod';
import { InputError } from '../../base/errors.js';
import { gcd, maximum } from '../../base/math.js';
import type { CustomModel } from '../../custom/model.js';
import { CustomEngine } from '../../engine/backends/custom-engine.js';
import type { Engine, SlotEngine } from '../../engine/engine.js';
import { attemptsIn } from '../../engine/moves/moves.js';
import { ruleOf } from '../../engine/moves/table.js';
import { stateBytesOf, type IsingModel, type ModelSize } from '../../model/model.js';
import {
  slotsBySample,
  withFewerSamples,
  type AnyMethod,
  type AnyModel,
  type Footprint,
  type MethodKind,
  type Setting,
} from '../method.js';
import { extensible, warmupOf } from '../timed-run.js';
import { laggedWidth } from './autocorrelation.js';
import {
  canonicalTable,
  checkChain,
  customCanonicalTable,
  customTemperingTable,
  givenLadder,
  temperingTable,
  type ChainConfig,
} from './config.js';
import { ChainCoordinator, type ChainState } from './coordinator.js';
import { CustomObserver } from './custom-observer.js';
import { CHAIN_KERNELS } from './kernels.js';
import { notesFor } from './measurements.js';
import type { Observer } from './observer.js';
import { stepSweeps } from './plan.js';
import { sharedPilotSamples } from './programme.js';
import { ChainRank } from './rank.js';
import { detailFor, RecordLayout } from './record.js';
import type { Share } from './share.js';
import { SpinObserver } from './spin-observer.js';
import { roundsFor } from './tuning.js';

/** The bookkeeping of a slot's step takes about as long as this many flips. */
const STEP_FLIPS = 2000;
/** A slot's swap, parent, journeys, pair, seed and overlaps; and a cell's counts, marks and winner. */
const [SLOT_BYTES, CELL_BYTES] = [40, 60];

function footprint(config: ChainConfig, { model }: Setting, size: ModelSize): Footprint {
  const [{ sites }, state, measured] = [size, stateBytesOf(size), size.custom?.measured];
  const ladder = givenLadder(config);
  const rungs = ladder.betas.length;
  const slots = model.samples * rungs * config.copies;
  const { width } = new RecordLayout(
    detailFor(config.detail, model.samples, rungs),
    sites,
    measured,
  );
  const record = 8 * (width + laggedWidth({ ...config, measured }));
  const notes = notesFor({ copies: config.copies, measured }, width);
  const cell = record + state + 8 * notes.width * notes.most + CELL_BYTES;
  const bytesPerSlot = SLOT_BYTES + cell / config.copies;
  return {
    slots,
    bytesPerSlot,
    deviceBytesPerSlot: bytesPerSlot,
    coordinatorBytes: model.samples * (3 * sites + 400 + 64 * rungs) + 4 * rungs * record,
    checkpointBytes: slots * (state + 4 + (record + state) / config.copies),
    resultBytes: model.samples * rungs * record,
    // Energies and swaps, and the configurations at the ends of shards. Whole ladders send nothing.
    trafficPerStep: (ranks) =>
      ranks === 1 || model.samples >= 4 * ranks ? 0 : 9 * slots + ranks * config.copies * state,
    flips: slots * sites * attemptsIn(config.moves, 0, config.sweeps),
    work: slots * config.sweeps * (sites + STEP_FLIPS / stepSweeps({ ladder })),
    ...((size.custom || config.moves.some(ruleOf)) && { parts: model.samples * rungs }),
    keys:
      model.samples > 1
        ? 'model.samples or method.detail'
        : 'method.copies or the number of temperatures',
  };
}

function observerOf(share: Share, engine: SlotEngine, model: AnyModel): Observer {
  return engine instanceof CustomEngine
    ? new CustomObserver(share, engine)
    : new SpinObserver(share, engine as Engine, model as IsingModel);
}

function refuseCustom(config: ChainConfig, { name, first }: CustomModel): void {
  if (first.boltzmann === false && config.name !== 'canonical') {
    throw new InputError(
      `${name} does not weigh its states by exp(-beta E), so they cannot be swapped. Set method.name = "canonical".`,
    );
  }
  if (first.relaxed || first.optimiserFrom !== undefined) {
    throw new InputError(
      `${name} has ${first.relaxed ? 'defects that must be annealed away' : 'moves that only optimise'}. Set method.name = "population-annealing".`,
    );
  }
}

function methodOf(config: ChainConfig): AnyMethod {
  const { betas } = givenLadder(config);
  const filled = { ...config, warmup: warmupOf(config) };
  return {
    config: filled,
    ...extensible(config, methodOf),
    free: ['sweeps', 'distribute'],
    moves: config.moves,
    sources: [CHAIN_KERNELS],
    custom: {
      span: { hottest: betas[0], coldest: maximum(betas) },
      refuse: (model) => refuseCustom(config, model),
    },
    forSlices: ({ model }) =>
      methodOf({
        ...filled,
        detail: detailFor(config.detail, model.samples, betas.length),
        tune_samples:
          roundsFor(config).length > 0 ? sharedPilotSamples(config, model.samples) : undefined,
      }),
    shrunk(setting, share) {
      const untuned = { ...config, tune: undefined, tune_sweeps: undefined };
      const detail = detailFor(config.detail, setting.model.samples, betas.length);
      return {
        setting: withFewerSamples(setting, share),
        method: methodOf({ ...untuned, detail }),
      };
    },
    share: ({ model }) => (model.samples > 1 ? gcd(32, betas.length * config.copies) : undefined),
    footprint: (setting, size) => footprint(config, setting, size),
    rankHalf: (engine, model, peers, writePart) =>
      new ChainRank(engine, model, (share) => observerOf(share, engine, model), peers, writePart),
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

function kindOf(
  table: z.ZodType<ChainConfig> & { shape: object },
  customTable: z.ZodType<ChainConfig>,
): MethodKind {
  const [schema, custom] = [table, customTable].map((each) =>
    each.superRefine(checkChain).transform(methodOf),
  );
  return { keys: Object.keys(table.shape), schema, custom };
}

export const parallelTempering = kindOf(temperingTable, customTemperingTable);
export const canonical = kindOf(canonicalTable, customCanonicalTable);
