// What should not be trusted in merged results.

import { plural, rounded } from '../base/text.js';
import { TOO_SMALL, warningsOf } from '../methods/population-annealing/warnings.js';
import type { Run } from './dataset.js';
import { coverageOf, isAnnealing, samplesOf } from './kinship.js';
import { populationsOf } from './method-keys.js';
import type { DisorderAverage } from './thermal-averages.js';

/** For the report, which may not import a method. */
export { LEAST_FAMILIES } from '../methods/population-annealing/warnings.js';

const MOST_WARNINGS = 12;

function nameOf(run: Run): string {
  const { first, end } = samplesOf(run);
  const samples = end - first > 1 ? `samples ${first} to ${end - 1}` : `sample ${first}`;
  return `the run with seed ${run.job.seed}, ${samples}`;
}

function inherited(runs: readonly Run[]): string[] {
  const sources = new Map<string, Run[]>();
  for (const run of runs) {
    for (const text of run.results.warnings.filter((text) => !text.startsWith(TOO_SMALL)))
      sources.set(text, [...(sources.get(text) ?? []), run]);
  }
  const own = [...sources].map(([text, from]) => {
    if (from.length === runs.length) return text;
    return `In ${from.length > 1 ? `${from.length} of the runs` : nameOf(from[0])}: ${text}`;
  });
  const more = own.splice(MOST_WARNINGS).length;
  return more > 0 ? [...own, `The runs' own results have ${plural(more, 'more warning')}.`] : own;
}

/** Populations that are each too small may be enough together, so they are judged again. */
function ofPopulations(runs: readonly Run[], averages: DisorderAverage[]): string[] {
  const populations = coverageOf(runs, populationsOf);
  const counts = [...populations.values()];
  // An optimiser's population may well come down to one family.
  const { optimiser_from: limit = Infinity } = runs[0].results;
  return warningsOf({
    betas: averages.map(({ numbers }) => numbers.beta[0]).filter((beta) => beta < limit),
    samples: [...populations.keys()],
    runs: (k) => counts[k],
    diagnostics(row, k) {
      const { population, rho_t, var_beta_f } = averages[row].numbers;
      return { population: population[k], rho_t: rho_t[k], var_beta_f: var_beta_f[k] };
    },
  });
}

function ofLaggard(runs: readonly Run[], averages: DisorderAverage[]): string[] {
  const rowsOf = ({ results }: Run): number => results.temperatures.length;
  const laggard = runs.find((run) => rowsOf(run) === averages.length);
  if (!laggard || runs.every((run) => rowsOf(run) === averages.length)) return [];
  const beta = rounded(laggard.results.temperatures[averages.length - 1].beta);
  return [
    `Temperatures beyond beta = ${beta} are left out, since ${nameOf(laggard)} has not reached them. Merge again when it has.`,
  ];
}

/** `averages` has one for each temperature, if the method has thermal averages. */
export function mergedWarnings(runs: readonly Run[], averages: DisorderAverage[]): string[] {
  return [
    ...inherited(runs),
    ...(isAnnealing(runs[0]) ? ofPopulations(runs, averages) : []),
    ...(averages.length > 0 ? ofLaggard(runs, averages) : []),
  ];
}
