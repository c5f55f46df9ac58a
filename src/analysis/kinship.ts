// Which runs belong together, and how much each of them counts.

import { InputError } from '../base/errors.js';
import { rounded } from '../base/text.js';
import { COLDEST_BETA } from '../config/temperatures.js';
import { identityOf } from '../job/job.js';
import { largestOf } from '../methods/population-annealing/schedule.js';
import type { Varying } from '../methods/population-annealing/config.js';
import type { Results, Row } from '../store/results.js';
import type { Run } from './dataset.js';

/** What these methods measure depends on all their other keys. In equilibrium, only the temperatures matter. */
const MAY_DIFFER: Record<string, string[] | undefined> = {
  quench: ['replicas', 'least_groups'],
  'simulated-annealing': ['replicas'],
  pseudocritical: ['copies', 'warmup', 'clusters', 'start_beta'],
  'invaded-cluster': ['copies', 'warmup'],
};

const SLICE_KEYS = ['model.samples', 'model.first_sample'];

/** Whether its rows are averages in equilibrium. */
export function isThermal({ results }: Pick<Run, 'results'>): boolean {
  return results.temperatures.at(0)?.specific_heat !== undefined;
}

export function isAnnealing({ results }: Run): boolean {
  return results.method === 'population-annealing';
}

/** Of an anneal: those of each sample. */
export function populationsOf({ job }: Run): number {
  return (job.method.config as { runs?: number }).runs ?? 1;
}

/** Those above T = 0, which nothing can be reweighted to or from. */
export function warmRows({ temperatures }: Results): Row[] {
  return temperatures.filter(({ beta }) => beta < COLDEST_BETA);
}

function canBeMerged(run: Run): boolean {
  const { method, search } = run.results;
  return isThermal(run) || search !== undefined || method in MAY_DIFFER;
}

const identities = new WeakMap<Run, Map<string, string>>();

/** The keys that must agree, with their values. */
export function essenceOf(run: Run): Map<string, string> {
  const free = MAY_DIFFER[run.results.method]?.map((key) => `method.${key}`);
  const matters = ([key]: [string, string]): boolean =>
    key.startsWith('model.')
      ? !SLICE_KEYS.includes(key)
      : key === 'method.name' || (key !== 'seed' && free?.includes(key) === false);
  const essence = identities.get(run) ?? new Map([...identityOf(run.job)].filter(matters));
  identities.set(run, essence);
  return essence;
}

/** An unfinished anneal has only the first of its temperatures. */
function gridDifference(a: Run, b: Run): string | undefined {
  const [short, long] = [a, b]
    .map(({ results }) => results)
    .sort((x, y) => x.temperatures.length - y.temperatures.length);
  const [here, there] = [a, b].map(({ results }) => results.temperatures.map(({ beta }) => beta));
  const place = short.temperatures.findIndex((_, k) => here[k] !== there[k]);
  if (place >= 0)
    return `their temperatures differ: one has beta = ${rounded(here[place], 15)} where the other has ${rounded(there[place], 15)}`;
  if (short.complete && short.temperatures.length < long.temperatures.length)
    return `their temperatures differ: one has ${here.length} and the other ${there.length}`;
  return undefined;
}

/** Why two runs cannot be averaged; undefined if they can. */
export function differenceOf(a: Run, b: Run): string | undefined {
  const [here, there] = [a, b].map(essenceOf);
  const key = [...here.keys(), ...there.keys()].find((key) => here.get(key) !== there.get(key));
  if (key === 'model.file') return 'their instance files have other bonds';
  if (key !== undefined)
    return `${key} is ${here.get(key) ?? 'not given'} in one and ${there.get(key) ?? 'not given'} in the other`;
  if (!canBeMerged(a) || !canBeMerged(b))
    return `runs of ${a.results.method} have no averages to join`;
  return gridDifference(a, b);
}

export function samplesOf({ job: { model } }: Run): { first: number; end: number } {
  return { first: model.first_sample, end: model.first_sample + model.samples };
}

/** By sample and then seed, so that the order on the command line changes no digit. */
export function inOrder(runs: readonly Run[]): Run[] {
  return runs.toSorted(
    (a, b) => samplesOf(a).first - samplesOf(b).first || a.job.seed - b.job.seed,
  );
}

/** Such runs drew the same random numbers, and would count twice. */
export function refuseRepeats(runs: readonly Run[]): void {
  const latest = new Map<number, Run>();
  for (const run of inOrder(runs)) {
    const { seed } = run.job;
    const before = latest.get(seed);
    if (before && samplesOf(before).end > samplesOf(run).first) {
      throw new InputError(
        `${before.directory.root} and ${run.directory.root} both have sample ${samplesOf(run).first} with seed ${seed}, ` +
          'so they are not independent. Leave one out, or run it again with another seed or model.first_sample.',
      );
    }
    latest.set(seed, run);
  }
}

/** How many runs have each sample, by its number; each counts `times` times. */
export function coverageOf(
  runs: readonly Run[],
  times: (run: Run) => number = () => 1,
): Map<number, number> {
  const coverage = new Map<number, number>();
  for (const run of inOrder(runs)) {
    const { first, end } = samplesOf(run);
    for (let k = first; k < end; k++) coverage.set(k, times(run) + (coverage.get(k) ?? 0));
  }
  return coverage;
}

/**
 * The weight of a run among others of its sample: its replicas, or its measured sweeps. Weights from
 * the error bars would be correlated with the means, and bias them.
 */
export function effortOf({ job, results }: Run): number {
  const config = job.method.config as Partial<Record<'runs' | 'copies' | 'warmup', number>> & {
    replicas?: Varying;
  };
  if (config.replicas) return largestOf(config.replicas) * (config.runs ?? 1);
  const measured = results.sweeps === undefined ? 1 : results.sweeps - (config.warmup ?? 0);
  return (config.copies ?? 1) * Math.max(1, measured);
}
