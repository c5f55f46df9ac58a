import type { CustomModel } from '../custom/model.js';
import { spinsOfRow } from '../engine/rows.js';
import { energyOf, type IsingModel } from '../model/model.js';
import type { SampleResult } from '../store/results.js';

export function bestResult(model: IsingModel, sample: number, row: Uint32Array): SampleResult {
  const spins = spinsOfRow(row, model.sites);
  const signs = spins.map((spin) => (spin > 0 ? '+' : '-').charCodeAt(0));
  return {
    index: sample,
    best_energy: energyOf(model, sample, spins),
    best_objective: model.objective?.(spins),
    best_state: Buffer.from(signs).toString('latin1'),
  };
}

/** Unless a state's weight follows from its energy, the lowest seen is only the noise of an estimator. */
export function bestOfCustom(
  model: CustomModel,
  sample: number,
  row: Uint32Array,
  energy: number,
): SampleResult {
  if (model.first.boltzmann === false) return { index: sample, best_energy: NaN };
  return { index: sample, best_energy: energy, best_state: model.describe(sample, row) };
}
