import * as z from 'zod';
import { byShape, complain, isTable, keysOf, listOf } from '../../config/fields.js';
import { oneOf, real, table, whole } from '../../config/fields.js';
import { GRID, gridOf, gridPoints, POINT, toBeta } from '../../config/temperatures.js';
import type { Grid, Scale } from '../../config/temperatures.js';
import { customMovesSchema } from '../../custom/moves.js';
import { isPaired, reservoirMovesSchema } from '../../engine/moves/moves.js';
import { DETAILS } from '../chains/record.js';
import { SCHEMES } from './schemes.js';

/** A family is named by its founder's slot, in 32 bits. */
const MAX_REPLICAS = 4_000_000_000;
const MAX_SWEEPS = 100_000_000;

/**
 * Steps as long as the energy histograms keep an overlap, or as cull a share of the replicas; or so
 * that the families, exp(S_f)/R, shrink evenly to a given share in so many steps.
 */
export interface Adaptive {
  from: number;
  to: number;
  overlap?: number;
  culled?: number;
  families?: number;
  steps?: number;
}

const RULES = ['overlap', 'culled', 'families'];

export function isAdaptive(schedule: unknown): schedule is Adaptive {
  return isTable(schedule) && RULES.some((rule) => rule in schedule);
}

function scheduleSchema(scale: Scale): z.ZodType<Grid | Adaptive> {
  const adaptive = table({
    from: POINT[scale],
    to: POINT[scale],
    overlap: real(0.05, 0.999).optional(),
    culled: real(0.001, 0.95).optional(),
    families: real(0.001, 0.999).optional(),
    steps: whole(1, 100_000).optional(),
    count: z.unknown().optional(),
  }).superRefine((schedule, context) => {
    if ([...RULES, 'count'].filter((key) => key in schedule).length !== 1) {
      complain(
        context,
        [],
        'needs just one of count, overlap, culled and families, beside from and to',
      );
    } else if ('families' in schedule !== 'steps' in schedule) {
      complain(
        context,
        [],
        'needs families and steps together, as in families = 0.05, steps = 100',
      );
    }
  });
  const isGrid = (input: unknown): boolean =>
    !isTable(input) || ('count' in input && !isAdaptive(input));
  return byShape((input) => (isGrid(input) ? GRID[scale] : adaptive), [GRID[scale], adaptive]);
}

/** A value that holds from this temperature on, towards the cold. */
export interface Stage {
  beta?: number;
  temperature?: number;
  value: number;
}

/** One value, or one for each temperature, or a ramp that is linear in β, or stages. */
export type Varying = number | number[] | { from: number; to: number } | Stage[];

export function isStages(value: unknown): value is Stage[] {
  return Array.isArray(value) && isTable(value[0]);
}

export function stageBeta({ beta, temperature }: Stage): number {
  return beta ?? toBeta('temperatures', temperature ?? Infinity);
}

function varyingSchema(value: z.ZodNumber): z.ZodType<Varying> {
  const stage = table(
    { beta: POINT.betas.optional(), temperature: POINT.temperatures.optional(), value },
    'a table, like the first entry',
  ).superRefine(({ beta, temperature }, context) => {
    if ((beta === undefined) === (temperature === undefined)) {
      complain(context, [], 'needs either beta or temperature, as in { beta = 1.0, value = 50 }');
    }
  });
  const stages = z.array(stage).superRefine((list, context) => {
    const back = list.findIndex((_, k) => k > 0 && stageBeta(list[k]) <= stageBeta(list[k - 1]));
    if (back > 0) complain(context, [back], 'is not colder than the one before. List hot to cold');
  });
  const list = listOf(value, 'a number, or a list with one for each temperature');
  const ramp = table({ from: value, to: value });
  return byShape(
    (input): z.ZodType<Varying> => {
      if (Array.isArray(input)) return isStages(input) ? stages : list;
      return isTable(input) ? ramp : value;
    },
    [value, list, ramp, stages],
  );
}

const common = {
  name: z.literal('population-annealing'),
  replicas: varyingSchema(whole(2, MAX_REPLICAS)),
  sweeps: varyingSchema(whole(1, MAX_SWEEPS)).default(10),
  betas: scheduleSchema('betas').optional(),
  temperatures: scheduleSchema('temperatures').optional(),
  resampling: oneOf(keysOf(SCHEMES)).default('systematic'),
  runs: whole(1, 1_000_000).default(1),
};

const keys = {
  ...common,
  moves: reservoirMovesSchema,
  detail: oneOf(['auto', ...keysOf(DETAILS)]).default('auto'),
  overlap_pairs: whole(0, 100_000_000).default(16_384),
};

export const ANNEALING_KEYS = Object.keys(keys);

const spinTable = table(keys);
type OfSpins = 'detail' | 'overlap_pairs';
export type AnnealingConfig = Omit<z.output<typeof spinTable>, OfSpins> &
  Partial<Pick<z.output<typeof spinTable>, OfSpins>>;

function checkAnnealing(config: AnnealingConfig, context: z.RefinementCtx): void {
  const schedule = gridOf(config, context);
  if (!schedule) return;
  const paired = config.moves.findIndex(isPaired);
  if (paired >= 0) {
    complain(
      context,
      ['moves', paired],
      'acts on pairs of copies, and a population has none. Remove it, or use parallel-tempering',
    );
  }
  for (const key of ['replicas', 'sweeps'] as const) {
    const list = config[key];
    if (!Array.isArray(list) || isStages(list)) continue;
    const count = isAdaptive(schedule) ? undefined : gridPoints(schedule).length;
    if (list.length === count) continue;
    const stages = 'give stages such as [{ beta = 0, value = 10 }, { beta = 1, value = 50 }]';
    const fault = count
      ? `has ${list.length} values for ${count} temperatures. Give one for each, or ${stages}`
      : `cannot have a value for each temperature of an adaptive schedule: ${stages}`;
    complain(context, [key], fault);
  }
}

export const annealingSchema = spinTable.superRefine(checkAnnealing);

/** The same beside a custom model, which has no overlaps and no sums by energy. */
export const customAnnealingSchema = table({ ...common, moves: customMovesSchema }).superRefine(
  checkAnnealing,
);
