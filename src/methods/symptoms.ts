import type { Divisible } from '../stats/divisible.js';
import { nameSamples } from './sample-names.js';

/** A sign that a sample's numbers cannot be trusted, in words that end with the mend. */
export interface Symptom<Evidence> {
  shows(evidence: Evidence): boolean;
  words: string;
}

/** Collects the samples that show each of some symptoms. */
export class Symptoms<Evidence> implements Divisible<number[][]> {
  private readonly patients: number[][];

  constructor(
    private readonly symptoms: Symptom<Evidence>[],
    private readonly samples: number,
  ) {
    this.patients = symptoms.map(() => []);
  }

  /** Whether the sample shows none. */
  examine(sample: number, evidence: Evidence): boolean {
    const shown = this.patients.filter((_, k) => this.symptoms[k].shows(evidence));
    for (const patients of shown) patients.push(sample);
    return shown.length === 0;
  }

  part(): number[][] {
    return this.patients;
  }

  join(part: number[][]): void {
    part.forEach((samples, k) => samples.forEach((sample) => this.patients[k].push(sample)));
  }

  warnings(): string[] {
    return this.patients.flatMap((patients, k) =>
      patients.length > 0
        ? `Not equilibrated${nameSamples(patients, this.samples)}: ${this.symptoms[k].words}.`
        : [],
    );
  }
}

const LEAST_TRIPS = 20;

/** Of walkers that must cross a range again and again. `what` names the range. */
export function fewRoundTrips(what: string): Symptom<Record<'trips' | 'walkers', number>> {
  return {
    shows: ({ trips, walkers }) => trips < Math.max(LEAST_TRIPS, walkers),
    words: `the walkers made fewer than ${LEAST_TRIPS} round trips through ${what}, or less than one each. Raise method.sweeps`,
  };
}
