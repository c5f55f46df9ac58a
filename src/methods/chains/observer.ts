import type { Passes } from '../../engine/engine.js';
import type { Recorder } from './recorder.js';

/** Numbers that are kept for each cell beside its record. There may be none. */
export interface CellSums {
  readonly width: number;
  readonly sums: Float64Array;
}

/** The part of a rank's step that depends on the family of the model: spins, or a custom one. */
export interface Observer {
  readonly recorder: Recorder;
  readonly tallies: CellSums;
  sweep(passes: Passes): Promise<void>;
  /** Notes the state after a step, for the records. */
  measure(step: number): Promise<void> | void;
}
