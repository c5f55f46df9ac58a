import { reservoirMovesSchema } from '../../dist/engine/moves/moves.js';
import { instanceModel } from '../../dist/model/instance.js';
import { parseInstance } from '../../dist/model/read-instance.js';
import { modelFrom } from './in-process.js';

export const fromText = (text, as = 'ising') =>
  instanceModel(parseInstance(text, 'test', { as }), as);

const star = Array.from({ length: 16 }, (_, k) => `1 ${k + 2} ${k % 3 ? 2 : -2}`).join('\n');
const cube = modelFrom({ shape: [4, 4, 6], couplings: 'bimodal' });
const torus = modelFrom({ shape: [5, 7], couplings: 'gaussian', random_field: 1 });

const irregular = fromText(`19\n${star}\n2 3 2\n3 4 -2\n18 18 2`);
export const microcanonical = (keys) =>
  reservoirMovesSchema.parse([{ name: 'microcanonical', ...keys }]);

/** The cases of the engine suite: a model, its kernel, how its words mix samples, and special moves. */
export const CASES = {
  '±J cube': [cube, 'sliced'],
  'Gaussian odd torus in fields': [torus, 'vector'],
  'walkers on a cube': [
    modelFrom({ shape: [6, 6, 6], couplings: 'bimodal' }),
    'sliced',
    undefined,
    microcanonical({ walkers: 6 }),
  ],
  'daemons on an irregular graph, in shared words': [
    irregular,
    'sliced',
    2,
    microcanonical({ daemons: 2, refresh: 3 }),
  ],
  'irregular ±J with a lone site': [irregular, 'sliced'],
  '±J of several bands': [modelFrom({ shape: [13, 14, 13], couplings: 'bimodal' }), 'sliced'],
  '±J complete graph': [
    modelFrom({ lattice: 'complete', shape: [40], couplings: 'bimodal' }),
    'vector',
  ],
  'QUBO of huge weights': [fromText('1 2 3e9\n2 3 -1e9\n1 1 -5e9\n3 4 7', 'qubo'), 'vector'],
  'Gaussian cube': [modelFrom({ shape: [5, 4, 6], couplings: 'gaussian' }), 'vector'],
  'Gaussian cube in a field': [
    modelFrom({ shape: [4, 4, 5], couplings: 'gaussian', field: 0.4 }),
    'vector',
  ],
  '±J in a weak field': [
    modelFrom({ shape: [8, 8, 8], couplings: 'bimodal', field: 0.3 }),
    'sliced',
  ],
  '±J in a field of two bonds': [
    modelFrom({ shape: [5, 6], couplings: 'bimodal', field: -2 }),
    'sliced',
  ],
  'open ±J in strong random fields': [
    modelFrom({
      shape: [24, 23],
      boundary: 'open',
      couplings: 'bimodal',
      random_field: 3.5,
      random_field_distribution: 'bimodal',
    }),
    'sliced',
    2,
  ],
  'dense ±J in a field': [
    modelFrom({ lattice: 'complete', shape: [20], couplings: 'bimodal', field: 0.1 }),
    'vector',
    4,
  ],
  'dense Gaussian': [
    modelFrom({ lattice: 'complete', shape: [19], couplings: 'gaussian' }),
    'vector',
  ],
  'open Gaussian plane': [
    modelFrom({ shape: [20, 21], boundary: 'open', couplings: 'gaussian' }),
    'vector',
  ],
  'Gaussian planes in runs of 4': [
    modelFrom({ shape: [16, 16], couplings: 'gaussian' }),
    'vector',
    4,
  ],
  '±J samples that share words': [cube, 'sliced', 2],
  'Gaussian samples in runs of 2': [torus, 'vector', 2],
  'Gaussian samples in runs of 16': [torus, 'vector', 16],
};
