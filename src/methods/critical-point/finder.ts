// The two methods that look for a critical temperature run independent replicas in the same way.
// A finder is what sets one apart from the other.

import type * as z from 'zod';
import { whole } from '../../config/fields.js';
import type { Engine, Segment } from '../../engine/engine.js';
import type { IsingModel } from '../../model/model.js';
import type { Purpose } from '../../random/streams.js';
import type { Method, Setting } from '../method.js';
import type { Symptom } from '../symptoms.js';
import { SWEEPS } from '../timed-run.js';

export const COMMON_KEYS = {
  sweeps: SWEEPS,
  warmup: SWEEPS.optional(),
  copies: whole(1, 4096).default(4),
} satisfies z.ZodRawShape;

/** Where a sample's search stands. The warm-up may change it. */
export type Course = Record<string, number>;

/** One sweep of a rank's replicas. `courses` has one for each segment, and `sums` a block for each slot. */
export type Sweep = (sweep: number, courses: Course[], sums: Float64Array[]) => Promise<void>;

export interface Finder extends Pick<Method, 'moves' | 'sources' | 'refuse'> {
  purpose: Purpose;
  /** The sums in a block. The first is its count. */
  width: number;
  /** The columns of a quantity and of its square, by which its autocorrelation is judged. */
  slowest: [number, number];
  /** The lengths of the warm-up's rounds. The course is set anew after each but the last. */
  rounds: number[];
  /** A sweep of a spin takes about as long as this many flips of the vector kernels. */
  cost: number;
  firstCourse(model: IsingModel, sample: number): Course;
  nextCourse(course: Course, sums: number[]): Course;
  /** The engine holds these segments, and every slot is a rung of its own. */
  sweeper(
    engine: Engine,
    model: IsingModel,
    segments: Segment[],
    setting: Setting,
  ): Promise<Sweep> | Sweep;
  /** What some sums give, starting with the critical `beta`. */
  estimate(course: Course, sums: number[], model: IsingModel): Record<string, number>;
  symptoms: Symptom<{ course: Course; sums: number[] }>[];
}
