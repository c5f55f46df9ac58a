import * as z from 'zod';
import { complain, keysOf, oneOf, table, whole } from '../../config/fields.js';
import { GRID, gridOf, scaleOf } from '../../config/temperatures.js';
import { isPaired, reservoirMovesSchema } from '../../engine/moves/moves.js';
import { DETAILS } from '../chains/record.js';
import { checkLengths, risingBetas, SWEEPS } from '../timed-run.js';

const MAX_STEP = 1_000_000;
const MAX_RUNGS = 10_000;
/** With fewer steps for each temperature, some part of the warm-up would have none. */
export const LEAST_STEPS_PER_RUNG = 16;

export const temperingTable = table({
  name: z.literal('simulated-tempering'),
  sweeps: SWEEPS,
  warmup: SWEEPS.optional(),
  betas: GRID.betas.optional(),
  temperatures: GRID.temperatures.optional(),
  copies: whole(1, 1 << 20).default(2),
  exchange_every: whole(1, MAX_STEP).default(1),
  measure_every: whole(1, MAX_STEP).optional(),
  moves: reservoirMovesSchema,
  tune: oneOf(['stay-times', 'weights']).optional(),
  tune_sweeps: SWEEPS.optional(),
  tune_samples: whole(1, 1000).optional(),
  detail: oneOf(['auto', ...keysOf(DETAILS)]).default('auto'),
});

export type TemperingConfig = z.output<typeof temperingTable>;

/** Temperatures that are listed one by one are meant as they stand; a range is only a start. */
export function tuningOf(config: TemperingConfig): NonNullable<TemperingConfig['tune']> {
  const isFixed =
    Array.isArray(config.betas ?? config.temperatures) || risingBetas(config).length < 3;
  return config.tune ?? (isFixed ? 'weights' : 'stay-times');
}

export function leastWarmup(config: TemperingConfig): number {
  return LEAST_STEPS_PER_RUNG * risingBetas(config).length * config.exchange_every;
}

export function checkTempering(config: TemperingConfig, context: z.RefinementCtx): void {
  if (!gridOf(config, context)) return;
  const fault = (key: string, message: string): void => complain(context, [key], message);
  const { copies, exchange_every: step, measure_every: interval = step } = config;
  const rungs = risingBetas(config).length;
  const scale = scaleOf(config);
  if (rungs < 2) return fault(scale, 'needs two values or more. For one, use name = "canonical"');
  if (rungs > MAX_RUNGS) return fault(scale, `must have at most ${MAX_RUNGS} values`);
  if (copies > 1 && copies % 2 === 1)
    fault('copies', 'must be 1 or even, since copies change their temperature in pairs');
  if (copies < 2 && config.moves.some(isPaired))
    fault('copies', 'must be 2 or more for Houdayer moves, which act on pairs of copies');
  if (interval % step !== 0)
    fault('measure_every', `must be a multiple of the ${step} sweeps of method.exchange_every`);
  if (config.tune === 'stay-times' && rungs < 3)
    fault('tune', 'has nothing to move: it keeps both ends. Give three temperatures or more');
  for (const key of ['tune_sweeps', 'tune_samples'] as const) {
    if (config[key] !== undefined && tuningOf(config) === 'weights')
      fault(key, 'has no use unless temperatures move. Set tune = "stay-times", or remove it');
  }
  const least = { warmup: leastWarmup(config), after: interval };
  checkLengths(config, context, least, 'to tune the weights');
  if (config.tune_sweeps !== undefined && config.tune_sweeps < least.warmup)
    fault('tune_sweeps', `is too few to tune by. Raise it to ${least.warmup} or more`);
}
