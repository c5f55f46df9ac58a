import type { Job } from '../job/job.js';
import type { Results } from '../store/results.js';
import type { RunDirectory } from '../store/run-directory.js';
import type { RunRecord } from '../store/run-record.js';

/** One run directory, as it stood when it was read. Unknown numbers are NaN again, not null. */
export interface Run {
  directory: RunDirectory;
  /** Where it was run: for a part of a merge, not where it now is. */
  source: string;
  job: Job;
  results: Results;
  record: RunRecord | undefined;
}

/** Runs of one model, by one method, at the same temperatures: all that `lehr merge` would join. */
export interface Dataset {
  /** For tables and legends, such as "L = 8". No other dataset of a study has it. */
  name: string;
  /** L: the longest side of a lattice. An instance file has none, nor a custom model with no `shape`. */
  side: number | undefined;
  runs: Run[];
  /** Those of the one run, or the averages over all. */
  results: Results;
}

/** What some directories hold. Datasets are in order of size. */
export interface Study {
  datasets: Dataset[];
  /** What was passed over, such as an array's task that has not begun. */
  warnings: string[];
}
