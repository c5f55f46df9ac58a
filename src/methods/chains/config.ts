import * as z from 'zod';
import { maximum } from '../../base/math.js';
import { byShape, complain, keysOf, listOf, oneOf, table, whole } from '../../config/fields.js';
import { GRID, GRID_TO_ZERO, gridOf, gridPoints, toBeta } from '../../config/temperatures.js';
import { customMovesSchema } from '../../custom/moves.js';
import { isPaired, reservoirMovesSchema } from '../../engine/moves/moves.js';
import { warmupOf } from '../timed-run.js';
import { DETAILS } from './record.js';

/** The sweep counter of the streams has 48 bits, and passes are numbered in a double. */
const MAX_SWEEPS = 10_000_000_000_000;
const MAX_STEP = 1_000_000;
const MAX_SLOTS = 1 << 24;
const MAX_LAGS = 10_000;
const DEFAULT_STEP = 10;

const common = {
  sweeps: whole(1, MAX_SWEEPS),
  warmup: whole(0, MAX_SWEEPS).optional(),
  betas: GRID.betas.optional(),
  temperatures: GRID.temperatures.optional(),
  copies: whole(1, MAX_SLOTS).default(2),
  measure_every: whole(1, MAX_STEP).optional(),
  lags: whole(1, MAX_LAGS).optional(),
  distribute: oneOf(['auto', 'samples', 'temperatures']).default('auto'),
  detail: oneOf(['auto', ...keysOf(DETAILS)]).default('auto'),
};

const oneStep = whole(1, MAX_STEP);
const stepList = listOf(oneStep, 'a number, or one for each temperature');
const tunedSteps = oneOf(['autocorrelation']);
const exchangeEvery = byShape(
  (input) => (typeof input === 'string' ? tunedSteps : Array.isArray(input) ? stepList : oneStep),
  [oneStep, stepList, tunedSteps],
);

const tempering = {
  name: z.literal('parallel-tempering'),
  ...common,
  exchange_every: exchangeEvery.default(DEFAULT_STEP),
  tune: oneOf(['acceptance', 'feedback', 'round-trips']).optional(),
  tune_sweeps: whole(1, MAX_SWEEPS).optional(),
  tune_samples: whole(1, 1000).optional(),
};
const canonical = { name: z.literal('canonical'), ...common };
const ofSpins = { moves: reservoirMovesSchema, start: oneOf(['random', 'up']).optional() };

export const temperingTable = table({ ...tempering, ...ofSpins });
export const canonicalTable = table({
  ...canonical,
  ...ofSpins,
  temperatures: GRID_TO_ZERO.optional(),
});

/** The same beside a custom model. */
export const customTemperingTable = table({ ...tempering, moves: customMovesSchema });
export const customCanonicalTable = table({ ...canonical, moves: customMovesSchema });

type Tempering = z.output<typeof temperingTable>;
export type ChainConfig = Omit<Tempering, 'name' | 'exchange_every'> &
  Partial<Pick<Tempering, 'exchange_every'>> & { name: string };

/** Temperatures from hot to cold, and the sweeps that each makes in a step. */
export interface Ladder {
  betas: number[];
  sweeps: number[];
  /** Of a power law that was tuned. */
  exponent?: number;
}

/** The ladder as the config gives it, before any tuning. */
export function givenLadder(config: ChainConfig): Ladder {
  const { exchange_every: every = config.measure_every ?? DEFAULT_STEP } = config;
  const scale = config.betas ? 'betas' : 'temperatures';
  const rungs = gridPoints(config[scale] ?? [])
    .map((value, place) => ({
      beta: toBeta(scale, value),
      sweeps: every === 'autocorrelation' ? 1 : Array.isArray(every) ? every[place] : every,
    }))
    .sort((a, b) => a.beta - b.beta);
  return { betas: rungs.map(({ beta }) => beta), sweeps: rungs.map(({ sweeps }) => sweeps) };
}

export function checkChain(config: ChainConfig, context: z.RefinementCtx): void {
  const fault = (key: string, message: string): void => complain(context, [key], message);
  const given = gridOf(config, context);
  if (!given) return;
  const { sweeps, copies, exchange_every: every, measure_every: interval, tune } = config;
  const ladder = givenLadder(config);
  const rungs = ladder.betas.length;
  if (Array.isArray(every) && every.length !== rungs) {
    return fault(
      'exchange_every',
      `has ${every.length} values for ${rungs} temperatures. Give one for each`,
    );
  }

  const step = maximum(ladder.sweeps);
  if (warmupOf(config) >= sweeps) {
    fault(
      'warmup',
      `is ${config.warmup}, and must be less than method.sweeps, which counts it too`,
    );
  } else if (Math.floor(sweeps / step) <= Math.floor(warmupOf(config) / step)) {
    fault('sweeps', `leaves no step of ${step} sweeps to measure after the warm-up. Raise it`);
  }
  if (interval !== undefined && interval % step !== 0) {
    fault('measure_every', `must be a multiple of the ${step} sweeps between exchanges`);
  }
  if (interval !== undefined && interval > sweeps - warmupOf(config)) {
    fault('measure_every', 'is longer than all the sweeps after the warm-up. Lower it');
  }
  if (config.lags && 2 * config.lags * (interval ?? step) > sweeps - warmupOf(config))
    fault('lags', 'is more than half of the measurements. Lower it, or raise method.sweeps');
  if (rungs * copies > MAX_SLOTS)
    fault('copies', `times the temperatures must be at most ${MAX_SLOTS}`);
  if (copies < 2 && config.moves.some(isPaired)) {
    fault('copies', 'must be 2 or more for Houdayer moves, which act on pairs of copies');
  }
  if (tune && rungs < 3)
    fault('tune', 'has nothing to move: it keeps both ends. Give three temperatures or more');
  if (tune === 'round-trips' && ladder.betas[0] === 0) {
    fault('tune', 'tries power laws in T, which cannot reach beta = 0. Start above it');
  }
  if (config.tune_sweeps !== undefined && !tune && every !== 'autocorrelation') {
    fault('tune_sweeps', 'has no use unless something is tuned. Set method.tune, or remove it');
  }
}
