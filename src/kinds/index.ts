import { fluid } from './fluid/index.js';
import { heisenbergQuantum } from './heisenberg-quantum/index.js';
import type { ModelKind } from './kind.js';
import { twoWell } from './two-well.js';

export const MODEL_KINDS: Record<string, ModelKind> = {
  fluid,
  'heisenberg-quantum': heisenbergQuantum,
  'two-well': twoWell,
};
