import type { Key } from '../../random/philox.js';
import { streamKey } from '../../random/streams.js';
import type { SchemeName } from './schemes.js';

/** Populations that are annealed side by side: `runs` of them for each sample. */
export interface Cohort {
  seed: number;
  /** A pilot only finds a schedule, and has streams of its own. */
  pilot: boolean;
  firstSample: number;
  samples: number;
  runs: number;
  /** The size of each population at the start. */
  founders: number;
  resampling: SchemeName;
}

export function sampleOf(cohort: Cohort, population: number): number {
  return cohort.firstSample + Math.floor(population / cohort.runs);
}

const PILOT_PURPOSES = { spins: 'pilotSpins', resampling: 'pilotResampling' } as const;

export function keyOf(cohort: Cohort, population: number, use: 'spins' | 'resampling'): Key {
  const purpose = cohort.pilot ? PILOT_PURPOSES[use] : use;
  return streamKey(cohort.seed, purpose, sampleOf(cohort, population), population % cohort.runs);
}
