// A job's model, of either family: Ising spins, or a custom model. The rest of a job need not know which.

import { InputError } from '../base/errors.js';
import { remembered } from '../base/records.js';
import { isCustom, type CustomConfig } from '../config/custom.js';
import { NO_DISORDER } from '../config/model.js';
import { CustomModel, ModelFault } from '../custom/model.js';
import { loadModule } from '../custom/module.js';
import { rehearse } from '../custom/rehearsal.js';
import { openEngine, type BackendName, type EngineOptions } from '../engine/backends/index.js';
import { CustomEngine } from '../engine/backends/custom-engine.js';
import type { SlotEngine } from '../engine/engine.js';
import { ruleOf } from '../engine/moves/table.js';
import { microcanonicalIn, reservoirPlanOf } from '../engine/reservoirs.js';
import { spinSystemOf } from '../engine/system.js';
import { MODEL_KINDS } from '../kinds/index.js';
import type { AnyModel } from '../methods/method.js';
import { buildModel, modelSize } from '../model/build.js';
import type { ModelSize } from '../model/model.js';
import type { Job } from './job.js';

/** A fault that shows before the work has begun is bad input. */
function atOutset<Value>(action: () => Value): Value {
  try {
    return action();
  } catch (error) {
    throw error instanceof ModelFault ? new InputError(error.message) : error;
  }
}

/** This runs a module's code. */
export const customModelOf = remembered(({ model, module, method }: Job): CustomModel => {
  const config = model as CustomConfig;
  const { kind = '', module: path = '' } = config;
  const definition = module
    ? loadModule(path, module.text)
    : { name: `model.kind = "${kind}"`, create: MODEL_KINDS[kind].create };
  const span = method.custom?.span;
  if (!span) throw new Error(`${method.config.name} takes no custom model`);
  return atOutset(() => new CustomModel(definition, config, span));
});

export function modelOf(job: Job): AnyModel {
  return isCustom(job.model) ? customModelOf(job) : buildModel(job);
}

export function sizeOf(job: Job): ModelSize {
  if (!isCustom(job.model)) return modelSize(job);
  const { sites, rowWords, measured } = customModelOf(job);
  return { sites, bonds: 0, custom: { stateBytes: 4 * rowWords, measured } };
}

/** `kernel` names the kind of couplings that an engine of spins was built for. */
export async function engineFor(
  job: Job,
  model: AnyModel,
  backend: BackendName,
  options: EngineOptions,
): Promise<{ engine: SlotEngine; kernel?: string }> {
  if (model instanceof CustomModel) {
    if (backend === 'opencl' || options.threads > 1)
      options.warn(
        'this model runs as JavaScript, on one CPU thread a rank. Give it ranks, not threads or GPUs.',
      );
    return { engine: new CustomEngine(model) };
  }
  const system = spinSystemOf(model, job.method.share?.(job), job.method.moves);
  return { engine: await openEngine(backend, system, options), kernel: system.kernel };
}

/** About moves that are right for the job's model, but of no use there. It throws for one that is wrong. */
export function moveWarnings(job: Job, model: AnyModel): string[] {
  if (model instanceof CustomModel) return [];
  const { moves = [] } = job.method;
  const use = { model, sample: job.model.first_sample, moves };
  return moves.flatMap((move) => ruleOf(move)?.check(move, use) ?? []);
}

function refuseCustom(job: Job): void {
  const model = customModelOf(job);
  if (job.model.samples > 1 && !model.hasDisorder)
    throw new InputError(`model.samples ${NO_DISORDER}.`);
  job.method.custom?.refuse(model);
  atOutset(() => rehearse(model, job.method.moves ?? []));
}

function refuseSpins(job: Job): void {
  const { moves = [], refuse } = job.method;
  if (!refuse && !microcanonicalIn(moves) && !moves.some(ruleOf)) return;
  const model = buildModel(job);
  refuse?.(job, model);
  reservoirPlanOf(model, moves);
  moveWarnings(job, model);
}

/** Refuses a move or method that would be wrong for the job's model. It may build the model, so memory is checked first. */
export function refuseUnfit(job: Job): void {
  try {
    (isCustom(job.model) ? refuseCustom : refuseSpins)(job);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${job.source}: ${error.message}`) : error;
  }
}
