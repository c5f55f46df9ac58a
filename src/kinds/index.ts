import { heisenbergQuantum } from './heisenberg-quantum/index.js';
import type { ModelKind } from './kind.js';
import { twoWell } from './two-well.js';

export const MODEL_KINDS: Record<string, ModelKind> = {
  'heisenberg-quantum': heisenbergQuantum,
  'two-well': twoWell,
};
