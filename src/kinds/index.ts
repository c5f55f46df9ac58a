import type { ModelKind } from './kind.js';
import { twoWell } from './two-well.js';

export const MODEL_KINDS: Record<string, ModelKind> = {
  'two-well': twoWell,
};
