import * as z from 'zod';
import { power } from '../../base/math.js';
import { byShape, complain, table, whole } from '../../config/fields.js';
import { GRID, gridOf, gridPoints, POINT, scaleOf, toBeta } from '../../config/temperatures.js';
import type { Grid, Scale } from '../../config/temperatures.js';
import { isPaired, reservoirMovesSchema } from '../../engine/moves/moves.js';
import { SWEEPS } from '../timed-run.js';

const MAX_REPLICAS = 1 << 24;

/** The one temperature may stand alone, or in any form that other methods take. */
function temperatureSchema(scale: Scale): z.ZodType<Grid> {
  const alone = POINT[scale].transform((only) => [only]);
  return byShape(
    (input): z.ZodType<Grid> => (typeof input === 'number' ? alone : GRID[scale]),
    [alone, GRID[scale]],
  );
}

const keys = {
  name: z.literal('quench'),
  replicas: whole(2, MAX_REPLICAS),
  sweeps: SWEEPS,
  betas: temperatureSchema('betas').optional(),
  temperatures: temperatureSchema('temperatures').optional(),
  moves: reservoirMovesSchema,
  least_groups: whole(1, MAX_REPLICAS).optional(),
  times_per_decade: whole(1, 100).default(5),
};

export const QUENCH_KEYS = Object.keys(keys);

export const quenchSchema = table(keys).superRefine((config, context) => {
  const grid = gridOf(config, context);
  if (!grid) return;
  const { length } = gridPoints(grid);
  if (length > 1) {
    complain(
      context,
      [scaleOf(config)],
      `has ${length} values, but a quench has one temperature. Run a job for each`,
    );
  }
  const paired = config.moves.findIndex(isPaired);
  if (paired >= 0) {
    complain(
      context,
      ['moves', paired],
      'acts on pairs of copies, and the replicas of a quench must stay independent. Remove it',
    );
  }
});

export type QuenchConfig = z.output<typeof quenchSchema>;

export function betaOf(config: QuenchConfig): number {
  const scale = scaleOf(config);
  return toBeta(scale, gridPoints(config[scale] ?? [])[0]);
}

/** The sweeps after which it measures: evenly in ln t, and after the last. */
export function timesOf({ sweeps, times_per_decade: perDecade }: QuenchConfig): number[] {
  const times = new Set<number>();
  for (let decade = 1; decade < sweeps; decade *= 10) {
    for (let k = 0; k < perDecade; k++)
      times.add(Math.min(sweeps, Math.round(decade * power(10, k / perDecade))));
  }
  return [...times.add(sweeps)];
}
