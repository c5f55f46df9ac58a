// Couplings as whole numbers, so that energies are exact in any order of summation.

import { exponentOf, maximum, powerOfTwo } from '../base/math.js';
import type { IsingModel } from './model.js';

/** The energy of 1 in fixed point: as fine as a 32-bit local field and a 53-bit total allow. */
export function energyUnit(model: IsingModel): number {
  if (model.commonSize !== undefined) return model.commonSize;
  const local = new Float64Array(model.sites + 1);
  let total = 0;
  for (let bond = 0; 2 * bond < model.ends.length; bond++) {
    const largest = model.largest(bond);
    local[model.ends[2 * bond]] += largest;
    local[model.ends[2 * bond + 1]] += largest;
    total += largest;
  }
  const strongest = maximum(local.subarray(0, model.sites));
  const finest = Math.max(strongest / powerOfTwo(30), total / powerOfTwo(52), 1e-200);
  return powerOfTwo(exponentOf(finest) + 1);
}

export function fixedCouplings(model: IsingModel, sample: number, unit: number): Int32Array {
  const couplings = model.couplings(sample);
  const fixed = new Int32Array(couplings.length);
  // Halves round away from zero, so that J and −J stay opposite.
  for (let k = 0; k < fixed.length; k++)
    fixed[k] = Math.sign(couplings[k]) * Math.round(Math.abs(couplings[k]) / unit);
  return fixed;
}

/** The largest change that fixed point makes to a coupling, as a share of the median |J|. */
export function roundingShare(model: IsingModel, sample: number): number {
  if (model.commonSize !== undefined) return 0;
  const unit = energyUnit(model);
  const couplings = model.couplings(sample);
  const fixed = fixedCouplings(model, sample, unit);
  const sizes = couplings.map(Math.abs).filter(Boolean).sort();
  if (sizes.length === 0) return 0;
  const errors = couplings.map((J, bond) => Math.abs(J - fixed[bond] * unit));
  return maximum(errors) / sizes[Math.floor(sizes.length / 2)];
}
