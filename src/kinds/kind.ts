import type * as z from 'zod';
import type { CreateModel, State } from '../custom/interface.js';

/** The values of some keys of [model], once they are checked. */
export type KeysOf<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>>;

/** A built-in model: what a user's module would export, but with a validator for each key. */
export interface ModelKind {
  keys: z.ZodRawShape;
  check?: (keys: Record<string, unknown>, context: z.RefinementCtx) => void;
  create: CreateModel;
}

/** `check` complains of faults that involve several keys. */
export function modelKind<Shape extends z.ZodRawShape, S extends State>(kind: {
  keys: Shape;
  check?: (keys: KeysOf<Shape>, context: z.RefinementCtx) => void;
  create: CreateModel<KeysOf<Shape>, S>;
}): ModelKind {
  // The two functions only ever get what `keys` has let through, and states of their own type.
  return kind as unknown as ModelKind;
}
