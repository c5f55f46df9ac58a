import * as z from 'zod';
import { complain, oneOf, real, table, whole } from '../../config/fields.js';
import { GRID, gridOf, scaleOf, type Grid } from '../../config/temperatures.js';
import { isPaired, movesSchema, type Move } from '../../engine/moves/moves.js';
import { risingBetas } from '../timed-run.js';
import { isLadder, VARIANTS } from './plan.js';

export const MAX_SWEEPS = 1_000_000_000_000;
export const MAX_ROUNDS = 40;
/** The slots of one sample's ladders must fit its share of a stream. */
const MAX_LADDER_SLOTS = 1 << 24;

const common = {
  betas: GRID.betas.optional(),
  temperatures: GRID.temperatures.optional(),
  check_every: whole(1, 1_000_000).optional(),
  moves: movesSchema,
  target: real(-Number.MAX_VALUE, Number.MAX_VALUE).optional(),
};

export const annealingTable = table({
  name: z.literal('simulated-annealing'),
  replicas: whole(1, 4_000_000_000),
  sweeps: whole(1, 1_000_000).default(10),
  ...common,
});

export const groundStateTable = table({
  name: z.literal('ground-state'),
  variant: oneOf(VARIANTS).default('genetic'),
  runs: whole(1, 10_000_000).default(1),
  sweeps: whole(1, MAX_SWEEPS).optional(),
  success: real(0.01, 0.9999).optional(),
  rounds: whole(1, MAX_ROUNDS).optional(),
  confirm_sweeps: whole(0, MAX_SWEEPS).default(0),
  ...common,
});

export type AnnealingConfig = z.output<typeof annealingTable>;
export type GroundStateConfig = z.output<typeof groundStateTable>;

type Temperatures = Partial<Record<'betas' | 'temperatures', Grid>>;

/** From hot to cold; undefined if the config has none. */
export function givenBetas(config: Temperatures): number[] | undefined {
  return (config.betas ?? config.temperatures) && risingBetas(config);
}

export function checkSearch(
  config: Temperatures & { moves: Move[] },
  context: z.RefinementCtx,
): void {
  if (config.betas && config.temperatures) gridOf(config, context);
  const other = config.moves.findIndex(isPaired);
  if (other >= 0)
    complain(
      context,
      ['moves', other],
      'cannot be made in a search, which has no pairs of copies. Remove it',
    );
}

export function checkGroundState(config: GroundStateConfig, context: z.RefinementCtx): void {
  checkSearch(config, context);
  if (context.issues.length > 0) return;
  const rungs = givenBetas(config)?.length;
  if (config.success !== undefined && config.sweeps !== undefined)
    complain(
      context,
      ['success'],
      'sets the sweeps, and cannot stand beside method.sweeps. Keep one of them',
    );
  else if (config.success !== undefined && !isLadder(config.variant))
    complain(
      context,
      ['success'],
      'plans the ladders of Romá et al. Set method.variant = "A", or remove it',
    );
  if (isLadder(config.variant) && rungs === 1)
    complain(context, [scaleOf(config)], 'needs two values or more for a ladder');
  if (isLadder(config.variant) && config.runs * (rungs ?? 20) > MAX_LADDER_SLOTS)
    complain(context, ['runs'], `times the temperatures must be at most ${MAX_LADDER_SLOTS}`);
}
