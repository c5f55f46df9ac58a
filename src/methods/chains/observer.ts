import type { Passes } from '../../engine/engine.js';

/** Numbers that are kept for each cell beside its record. There may be none. */
export interface CellSums {
  readonly width: number;
  readonly sums: Float64Array;
}

/** The part of a rank's step that depends on the family of the model: spins, or a custom one. */
export interface Observer {
  readonly tallies: CellSums;
  sweep(passes: Passes): Promise<void>;
  /** Enters the state after a step in the records. */
  measure(step: number): Promise<void> | void;
}
