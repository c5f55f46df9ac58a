// Which runs belong together.

import { InputError } from '../base/errors.js';
import { rounded } from '../base/text.js';
import { COLDEST_BETA } from '../config/temperatures.js';
import { identityOf } from '../job/job.js';
import type { Estimate } from '../stats/estimate.js';
import type { Results, Row } from '../store/results.js';
import type { Run } from './dataset.js';
import { freeKeysOf } from './method-keys.js';

const SLICE_KEYS = ['model.samples', 'model.first_sample'];

/** Whether its rows are averages in equilibrium. A custom model's always are, though it may have no specific heat. */
export function isThermal({
  results: { temperatures, observables },
}: Pick<Run, 'results'>): boolean {
  return temperatures.length > 0 && (observables ?? temperatures[0].specific_heat) !== undefined;
}

/** Whether a row has no averages: it is an optimiser's, too few replicas were free of defects, or the warm-up is not over. */
export function isBlank(row: Row): boolean {
  return !Number.isFinite((row.energy_per_spin as Estimate).mean);
}

export function isAnnealing({ results }: Run): boolean {
  return results.method === 'population-annealing';
}

/** Those above T = 0, which nothing can be reweighted to or from. */
export function warmRows({ temperatures }: Results): Row[] {
  return temperatures.filter(({ beta }) => beta < COLDEST_BETA);
}

function canBeMerged(run: Run): boolean {
  return isThermal(run) || run.results.search !== undefined || freeKeysOf(run) !== undefined;
}

const identities = new WeakMap<Run, Map<string, string>>();

/** The keys that must agree, with their values. */
export function essenceOf(run: Run): Map<string, string> {
  const free = freeKeysOf(run)?.map((key) => `method.${key}`);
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
  if (key === 'model.file' && (a.job.instance || b.job.instance))
    return 'their instance files have other bonds';
  if (key === 'model.module')
    return a.job.module && b.job.module
      ? 'the text of their model.module differs'
      : 'only one of them has a model.module';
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
