import { fluid } from './fluid/index.js';
import { heisenbergQuantum } from './heisenberg-quantum/index.js';
import type { ModelKind } from './kind.js';
import { plaquetteGauge } from './plaquette-gauge/index.js';
import { twoWell } from './two-well.js';

export const MODEL_KINDS: Record<string, ModelKind> = {
  fluid,
  'heisenberg-quantum': heisenbergQuantum,
  'plaquette-gauge': plaquetteGauge,
  'two-well': twoWell,
};
