import { clamp, cut } from '../../base/math.js';
import type { Segment } from '../../engine/engine.js';
import { sharedStream } from '../../random/streams.js';

/** A lone sample's error bars come from the scatter of its groups, so it needs many. */
export function leastGroupsFor(samples: number): number {
  return samples > 1 ? 1 : 16;
}

/** The replicas of a job. */
export interface Ensemble {
  seed: number;
  firstSample: number;
  samples: number;
  replicas: number;
  /** Of each sample. */
  leastGroups: number;
}

/**
 * A group is 2 to 32 replicas of one sample. C4 is measured on all pairs within a group, so groups
 * are independent. They stand in one line, sample by sample, and each rank holds a stretch of it.
 */
export class Groups {
  readonly perSample: number;
  readonly count: number;

  constructor(readonly ensemble: Ensemble) {
    const { samples, replicas, leastGroups } = ensemble;
    this.perSample = clamp(leastGroups, Math.ceil(replicas / 32), Math.floor(replicas / 2));
    this.count = samples * this.perSample;
  }

  /** Counted from the job's first. */
  sampleOf(group: number): number {
    return Math.floor(group / this.perSample);
  }

  firstSlot(group: number): number {
    const { replicas } = this.ensemble;
    return this.sampleOf(group) * replicas + cut(replicas, this.perSample, group % this.perSample);
  }

  /** A slot's place in the streams follows from its sample's own number, not from the job's first. */
  segments(from: number, to: number): Segment[] {
    const { seed, firstSample, replicas } = this.ensemble;
    const segments: Segment[] = [];
    for (let slot = this.firstSlot(from), end = this.firstSlot(to); slot < end;) {
      const [sample, replica] = [firstSample + Math.floor(slot / replicas), slot % replicas];
      const count = Math.min(replicas - replica, end - slot);
      const { key, place } = sharedStream(seed, 'quench', sample);
      segments.push({
        sample,
        key,
        first: place * replicas + replica,
        count,
      });
      slot += count;
    }
    return segments;
  }
}
