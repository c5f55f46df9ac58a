import { rounded } from '../base/text.js';
import { typeOf } from '../custom/contract.js';
import { CustomModel } from '../custom/model.js';
import type { AnyModel } from '../methods/method.js';
import { roundingShare } from '../model/fixed-point.js';
import { RESULTS_FORMAT, type Facts, type Findings, type Results } from '../store/results.js';
import type { Job } from './job.js';

const MOST_ROUNDING = 1e-3;

/** What is wrong with the model itself, whatever the method finds. */
export function modelWarnings(job: Job, model: AnyModel): string[] {
  if (model instanceof CustomModel) return [];
  const share = roundingShare(model, job.model.first_sample);
  if (share <= MOST_ROUNDING) return [];
  return [
    `The couplings span too wide a range for fixed point: rounding moves some by ${rounded(100 * share, 2)}% ` +
      'of the median size. Best energies use your own numbers, but thermal averages use the rounded ones.',
  ];
}

function factsOf(model: AnyModel): Facts {
  if (!(model instanceof CustomModel)) return { labels: model.labels && [...model.labels] };
  const { state, optimiserFrom } = model.first;
  return {
    observables: [...model.measured, ...model.derived],
    state: { type: String(typeOf(state)?.name), length: state.length },
    disordered: model.hasDisorder,
    optimiser_from: optimiserFrom,
  };
}

export function resultsOf(
  job: Job,
  model: AnyModel,
  findings: Findings,
  complete: boolean,
): Results {
  return {
    format: RESULTS_FORMAT,
    method: job.method.config.name,
    complete,
    spins: model.sites,
    seed: job.seed,
    ...factsOf(model),
    ...findings,
  };
}
