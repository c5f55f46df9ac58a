import { fluid } from './fluid/index.js';
import { heisenbergQuantum } from './heisenberg-quantum/index.js';
import type { ModelKind } from './kind.js';
import { latticeGas } from './lattice-gas/index.js';
import { plaquetteGauge } from './plaquette-gauge/index.js';
import { potts } from './potts/index.js';
import { twoWell } from './two-well.js';
import { vector } from './vector/index.js';

export const MODEL_KINDS: Record<string, ModelKind> = {
  potts,
  vector,
  'lattice-gas': latticeGas,
  fluid,
  'plaquette-gauge': plaquetteGauge,
  'heisenberg-quantum': heisenbergQuantum,
  'two-well': twoWell,
};
