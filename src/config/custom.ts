// The [model] table of a custom model: a built-in `kind`, or a user's `module`.

import { isTable } from './fields.js';
import type { ModelConfig, Samples } from './model.js';

export interface CustomConfig extends Samples {
  kind?: string;
  module?: string;
  /** The checksum of the run directory's text of the module, which this one only mends. */
  amends?: string;
  /** The model's own. In a config they stand beside the others, but they may have any name. */
  keys: Record<string, unknown>;
}

export type AnyModelConfig = ModelConfig | CustomConfig;

export function isCustom(model: AnyModelConfig): model is CustomConfig {
  return 'keys' in model;
}

/** Whether a [model] table, not yet checked, is that of a custom model. */
export function looksCustom(model: unknown): model is Record<string, unknown> {
  return isTable(model) && ('kind' in model || 'module' in model);
}

export function customConfigOf(table: Omit<CustomConfig, 'keys'>): CustomConfig {
  const { kind, module, amends, samples, first_sample, disorder_seed, ...keys } = table;
  return { kind, module, amends, samples, first_sample, disorder_seed, keys };
}

/** Any model's table, as a config has it. */
export function tableOf(model: AnyModelConfig): Record<string, unknown> {
  if (!isCustom(model)) return model;
  const { kind, module, keys, samples, first_sample, disorder_seed } = model;
  return { kind, module, ...keys, samples, first_sample, disorder_seed };
}
