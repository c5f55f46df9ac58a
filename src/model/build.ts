import { isCustom, type AnyModelConfig } from '../config/custom.js';
import type { ModelConfig } from '../config/model.js';
import { latticeModel } from './couplings.js';
import { hasEvenFields, hasFields, withFields } from './fields.js';
import { instanceModel, type Instance } from './instance.js';
import { latticeSize } from './lattice.js';
import type { IsingModel, ModelSize } from './model.js';

/** All that defines a model: its config, and for a file model what the file held. */
export interface ModelSource {
  model: AnyModelConfig;
  instance?: Instance;
}

export function isingConfig(model: AnyModelConfig): ModelConfig {
  if (isCustom(model)) throw new Error('a custom model has no spins and bonds');
  return model;
}

function required(instance: Instance | undefined): Instance {
  if (!instance) throw new Error('a file model needs its instance');
  return instance;
}

/** A start asks for the first two samples several times over, and drawing them is much of its time. */
function remembering(model: IsingModel): IsingModel {
  const recent = new Map<number, Float64Array>();
  const couplings = (sample: number): Float64Array => {
    const values = recent.get(sample) ?? model.couplings(sample);
    if (recent.set(sample, values).size > 2) recent.delete(recent.keys().next().value as number);
    return values;
  };
  return { ...model, couplings };
}

export function buildModel({ model, instance }: ModelSource): IsingModel {
  const config = isingConfig(model);
  const bare =
    'file' in config ? instanceModel(required(instance), config.as) : latticeModel(config);
  return remembering(withFields(bare, config));
}

/** The size of a model, or a little more, without building it. */
export function modelSize({ model, instance }: ModelSource): ModelSize {
  const config = isingConfig(model);
  if ('file' in config) {
    const { labels, weights } = required(instance);
    return { sites: labels.length, bonds: weights.length + 2 * labels.length };
  }
  const { sites, bonds } = latticeSize(config);
  const oneSize = config.couplings !== 'gaussian' && hasEvenFields(config);
  return { sites, bonds: bonds + (hasFields(config) ? sites : 0), oneSize };
}
