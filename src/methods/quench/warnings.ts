import { plural } from '../../base/text.js';
import { isSymmetric, type IsingModel } from '../../model/model.js';
import type { TimeRow } from '../../store/results.js';
import type { Groups } from './groups.js';

/** With fewer independent blocks, an error bar is itself uncertain by more than a quarter. */
const FEW_BLOCKS = 8;
/** Domains feel the boundary once the side is less than about so many coherence lengths. */
const LENGTHS_PER_SIDE = 7;

function lengthWarning(times: TimeRow[], model: IsingModel): string | undefined {
  if (!model.period) return 'C4 and xi_12 are left out: they need a periodic hypercubic lattice.';
  if (!isSymmetric(model)) return 'xi_12 is left out: in a field, C4 does not decay to zero.';
  const { side } = model.period;
  const felt = times.find(({ xi_12 }) => xi_12 && LENGTHS_PER_SIDE * xi_12.mean > side);
  return (
    felt &&
    `At sweep ${felt.sweeps} xi_12 passes 1/${LENGTHS_PER_SIDE} of the side, so later times depend on the size of the lattice. ` +
      'Raise model.shape to study an infinite one.'
  );
}

function errorWarning({ ensemble: { samples }, count }: Groups): string | undefined {
  if (samples > 1 && samples < FEW_BLOCKS)
    return `The error bars are rough: they rest on ${samples} samples. Raise model.samples.`;
  if (count < FEW_BLOCKS)
    return `The error bars are rough: they rest on ${plural(count, 'pair')} of replicas. Raise method.replicas.`;
  return undefined;
}

export function warningsOf(times: TimeRow[], groups: Groups, model: IsingModel): string[] {
  return [lengthWarning(times, model), errorWarning(groups)].filter((text) => text !== undefined);
}
