import * as z from 'zod';
import { complain, table, whole } from '../../config/fields.js';
import { GRID, gridOf, scaleOf } from '../../config/temperatures.js';
import { checkLengths, risingBetas, SWEEPS } from '../timed-run.js';

const MAX_TEMPERATURES = 10_000;
/** With fewer steps, some round of the tuning would have none. */
export const LEAST_WARMUP_STEPS = 160;

const WHY_LOCAL = 'other moves rely on Boltzmann weights, which this method replaces';
const oneMove = { error: `must be ["metropolis"] or ["heat-bath"]: ${WHY_LOCAL}` };
const move = z.enum(['metropolis', 'heat-bath'], {
  error: `must be "metropolis" or "heat-bath": ${WHY_LOCAL}`,
});

export const multicanonicalTable = table({
  name: z.literal('multicanonical'),
  sweeps: SWEEPS,
  warmup: SWEEPS.optional(),
  betas: GRID.betas.optional(),
  temperatures: GRID.temperatures.optional(),
  copies: whole(1, 1 << 16).default(16),
  measure_every: whole(1, 1_000_000).default(1),
  moves: z.array(move, oneMove).length(1, oneMove).default(['metropolis']),
});

export type MulticanonicalConfig = z.output<typeof multicanonicalTable>;

export function checkMulticanonical(config: MulticanonicalConfig, context: z.RefinementCtx): void {
  if (!gridOf(config, context)) return;
  if (risingBetas(config).length > MAX_TEMPERATURES)
    complain(context, [scaleOf(config)], `must have at most ${MAX_TEMPERATURES} values`);
  const least = { warmup: LEAST_WARMUP_STEPS * config.measure_every, after: config.measure_every };
  checkLengths(config, context, least, 'to tune the weights');
}
