import { quantumRiseAt, type ReservoirPlan } from '../../engine/reservoirs.js';
import { energyUnit } from '../../model/fixed-point.js';
import type { IsingModel } from '../../model/model.js';
import type { Jackknife } from '../../stats/jackknife.js';
import type { TimeRow } from '../../store/results.js';
import { SUM } from './kernels.js';

/** The reservoirs' mean energy, and the temperature at which a fresh one would hold as much. */
export function thermometerOf(
  jackknife: Jackknife,
  plan: ReservoirPlan,
  model: IsingModel,
): Pick<TimeRow, 'reservoir_energy' | 'reservoir_temperature'> {
  const quantum = 2 * plan.quantum * energyUnit(model);
  const quanta = (sums: number[]): number => sums[SUM.quanta] / sums[SUM.replicas];
  return {
    reservoir_energy: jackknife.estimate((sums) => quantum * quanta(sums)),
    reservoir_temperature: jackknife.estimate(
      (sums) => quantum / quantumRiseAt(plan, quanta(sums)),
    ),
  };
}
