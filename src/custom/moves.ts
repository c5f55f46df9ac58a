import * as z from 'zod';
import { byShape, isTable, listOf, table, text, whole } from '../config/fields.js';

/** An entry of `method.moves`. It names the model's `sweep`, or one of its `moves`. */
export interface CustomMove {
  name: string;
  /** It is made in every sweep whose number, from 1, is a multiple of this, and then so many times. */
  every: number;
  times?: number;
}

export const SWEEP = 'sweep';

const count = whole(1, 1_000_000_000).default(1);
const entry = table({ name: text(), every: count, times: count });
const bare = text()
  .transform((name): unknown => ({ name }))
  .pipe(entry);

export const customMovesSchema = listOf(
  byShape((input): z.ZodType<CustomMove> => (isTable(input) ? entry : bare), [bare, entry]),
  'a list of the model’s moves, such as ["sweep"]',
)
  .max(255, { error: 'must have at most 255 moves' })
  .prefault([SWEEP]);
