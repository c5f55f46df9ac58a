// The ways to write a set of temperatures that every method shares.

import * as z from 'zod';
import { power, range } from '../base/math.js';
import { byShape, complain, listOf, oneOf, real, table, whole } from './fields.js';

/** The key under which temperatures are given: as inverse temperatures, or as they are. */
export type Scale = 'betas' | 'temperatures';

export function scaleOf(method: Partial<Record<Scale, unknown>>): Scale {
  return method.betas ? 'betas' : 'temperatures';
}

const MAX_TEMPERATURES = 1_000_000;

const coldest =
  'must be a number above 0, or inf. Only the canonical method takes T = 0: give a small one';

/** The largest β. It stands for T = 0, since infinity would spoil sums and could not be stored. */
export const COLDEST_BETA = 1e100;

export const POINT: Record<Scale, z.ZodType<number>> = {
  betas: real(0, COLDEST_BETA),
  temperatures: z
    .custom<number>((value) => typeof value === 'number' && value >= 1e-100, coldest)
    .meta({ type: 'number', minimum: 1e-100 }),
};

export function toBeta(scale: Scale, value: number): number {
  return scale === 'betas' ? value : value === 0 ? COLDEST_BETA : 1 / value;
}

export function temperatureOf(beta: number): number {
  return beta < COLDEST_BETA ? 1 / beta : 0;
}

/** A list, or points between two ends. */
export type Grid = number[] | Spaced;

interface Spaced {
  from: number;
  to: number;
  count: number;
  spacing?: 'linear' | 'geometric' | 'power';
  exponent?: number;
}

/** The point that is `k` of `steps` steps from `from`. */
function pointOf({ from, to, spacing, exponent = 1 }: Spaced, k: number, steps: number): number {
  if (spacing === 'geometric') return from * power(to / from, k / steps);
  if (spacing !== 'power') return (from * (steps - k) + to * k) / steps;
  // Kumar et al. (2020) count from the lower end, whichever is written first.
  return (
    Math.min(from, to) + Math.abs(to - from) * power((from < to ? k : steps - k) / steps, exponent)
  );
}

/** The points of a grid, in the order written. */
export function gridPoints(grid: Grid): number[] {
  if (Array.isArray(grid)) return grid;
  const steps = grid.count - 1;
  // Rounding turns 0.30000000000000004 into the 0.3 that was meant.
  const inner = (k: number): number => Number(pointOf(grid, k, steps).toPrecision(15));
  return range(grid.count).map((k) => (k === 0 ? grid.from : k === steps ? grid.to : inner(k)));
}

function faultOf({ from, to, count, spacing, exponent }: Spaced): [string, string] | undefined {
  if (!Number.isFinite(from + to))
    return [from > to ? 'from' : 'to', 'cannot be inf. Give betas from 0 instead'];
  if (count === 1 && from !== to) return ['count', 'must be 2 or more, since it counts both ends'];
  if (spacing === 'geometric' && from * to === 0)
    return ['spacing', 'cannot be geometric from 0. Start above it'];
  if (spacing === 'power' && exponent === undefined)
    return ['exponent', 'is missing. A power law needs one, such as 1.5'];
  if (spacing !== 'power' && exponent !== undefined)
    return ['exponent', 'needs spacing = "power" beside it'];
  return undefined;
}

function checkGrid(scale: Scale, grid: Grid, context: z.RefinementCtx): void {
  if (context.issues.length > 0) return;
  const fault = Array.isArray(grid) ? undefined : faultOf(grid);
  if (fault) return complain(context, [fault[0]], fault[1]);
  const seen = new Set<number>();
  const twice = gridPoints(grid).find((x) => seen.size === seen.add(toBeta(scale, x)).size);
  if (twice !== undefined) complain(context, [], `has ${twice} twice. Give each value once`);
}

function gridOn(scale: Scale, point = POINT[scale]): z.ZodType<Grid> {
  const expected = 'a list, or a table such as { from = 0.5, to = 2.0, count = 31 }';
  const keys = {
    from: point,
    to: point,
    count: whole(1, MAX_TEMPERATURES),
    spacing: oneOf(['linear', 'geometric', 'power']).default('linear'),
    exponent: real(0.05, 20).optional(),
  };
  const [list, spaced] = [listOf(point, expected), table(keys, expected)].map(
    (form: z.ZodType<Grid>) => form.superRefine((grid, context) => checkGrid(scale, grid, context)),
  );
  return byShape((input) => (Array.isArray(input) ? list : spaced), [list, spaced]);
}

export const GRID: Record<Scale, z.ZodType<Grid>> = {
  betas: gridOn('betas'),
  temperatures: gridOn('temperatures'),
};

/** Temperatures that may include 0. */
export const GRID_TO_ZERO = gridOn(
  'temperatures',
  z
    .custom<number>(
      (value) => value === 0 || POINT.temperatures.safeParse(value).success,
      'must be 0, a number from 1e-100 up, or inf',
    )
    .meta({ type: 'number', minimum: 0 }),
);

/** The one of a method's `betas` and `temperatures` that is given; undefined if it has a fault. */
export function gridOf<Form>(
  method: Partial<Record<Scale, Form>>,
  context: z.RefinementCtx,
): Form | undefined {
  const { betas, temperatures } = method;
  if (betas && temperatures)
    complain(context, ['temperatures'], 'cannot stand beside method.betas. Keep one of them');
  if (!betas && !temperatures) {
    complain(
      context,
      ['betas'],
      'is missing. Give it or temperatures, as in betas = { from = 0.1, to = 2.0, count = 20 }',
    );
  }
  return context.issues.length > 0 ? undefined : (betas ?? temperatures);
}
