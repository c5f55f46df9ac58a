import type { Subject } from '../subject.js';

/** From the worst to the mildest. A note does not count against the numbers. */
export const LEVELS = ['bad', 'unfinished', 'caution', 'note'] as const;
export type Level = (typeof LEVELS)[number];

/** Its words are safe to print. */
export interface Finding {
  level: Level;
  problem: string;
  /** What to change. */
  mend?: string;
}

/** Something that was looked at, as the evidence for the verdict. */
export interface Measure {
  name: string;
  value: string;
  needed: string;
  /** Absent if it is as needed. */
  fault?: Finding;
  /** The run's own warnings that say the same in more detail, and replace the fault. */
  saidBy?: RegExp;
}

/** Undefined where the data that it needs do not exist. */
export type Check = (subject: Subject) => Measure | undefined;

export function unless(isSound: boolean, fault: Finding): Finding | undefined {
  return isSound ? undefined : fault;
}
