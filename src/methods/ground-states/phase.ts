import type { Trials } from './trials.js';

/** A phase, as it is on one rank. */
export interface Worker {
  /** Called once, right after the last step of the phase before. */
  begin?(): void;
  /** `step` counts from the start of the phase, and `time` from that of the round. */
  step(step: number, time: number): Promise<void>;
}

export interface Phase {
  steps: number;
  /** The slots of a trial, whether they are on a ladder, and the sweeps of each in all the steps. */
  width: number;
  onLadder: boolean;
  sweeps: number;
  /** Called for all phases at once, so that they can `keep` what they need. */
  workerFor(trials: Trials): Worker;
}
