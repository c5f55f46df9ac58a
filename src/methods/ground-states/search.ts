import { energyUnit } from '../../model/fixed-point.js';
import type { IsingModel } from '../../model/model.js';
import type { Plan } from './plan.js';

/** What either method's config comes to. */
export interface Search {
  /** The most that there may be. Each has twice the sweeps of the one before. */
  rounds: number;
  /** A round of fewer sweeps confirms nothing. */
  confirmFrom: number;
  /** Whether longer rounds also go longer between looks at the energies. */
  looksGrow: boolean;
  firstRound(model: IsingModel): Omit<Plan, 'seed' | 'round' | 'samples'>;
}

export type Ending = 'rounds' | 'confirmed' | 'target';

/** Energies this close count as one: fixed point can part two that the user's numbers make equal. */
export function toleranceOf(model: IsingModel): number {
  const unit = energyUnit(model);
  const isExact =
    model.commonSize !== undefined || model.couplings(0).every((J) => Number.isInteger(J / unit));
  return isExact ? unit / 2 : 2 * unit * Math.sqrt(model.ends.length / 2);
}
