import { InputError } from '../base/errors.js';
import { ruleOf } from '../engine/replica/table.js';
import { microcanonicalIn, reservoirPlanOf } from '../engine/reservoirs.js';
import { buildModel } from '../model/build.js';
import type { IsingModel } from '../model/model.js';
import type { Job } from './job.js';

/** About moves that are right for the job's model, but of no use there. It throws for one that is wrong. */
export function moveWarnings(job: Job, model: IsingModel): string[] {
  const { moves = [] } = job.method;
  const use = { model, sample: job.model.first_sample, moves };
  return moves.flatMap((move) => ruleOf(move)?.check(move, use) ?? []);
}

/** Refuses a move or method that would be wrong for the job's model. It may build the model, so memory is checked first. */
export function refuseUnfitMoves(job: Job): void {
  const { moves = [], refuse } = job.method;
  if (!refuse && !microcanonicalIn(moves) && !moves.some(ruleOf)) return;
  try {
    const model = buildModel(job);
    refuse?.(job, model);
    reservoirPlanOf(model, moves);
    moveWarnings(job, model);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${job.source}: ${error.message}`) : error;
  }
}
