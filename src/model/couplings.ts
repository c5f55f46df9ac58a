import { sum } from '../base/math.js';
import { hasRandomBonds, type LatticeConfig } from '../config/model.js';
import { normal, NORMAL_BOUND } from '../random/distributions.js';
import { Stream, streamKey } from '../random/streams.js';
import { planeOf } from './faces.js';
import { forEachBond, latticeEnds, latticeSize, periodOf } from './lattice.js';
import type { IsingModel } from './model.js';

/** Fills in one sample's couplings, at unit scale. */
type Draw = (values: Float64Array, stream: Stream, config: LatticeConfig, sample: number) => void;

const DRAWS: Record<LatticeConfig['couplings'], Draw> = {
  ferromagnetic: (values) => values.fill(1),
  antiferromagnetic: (values) => values.fill(-1),

  bimodal(values, stream, { negative_share }) {
    for (let k = 0; k < values.length; k++) values[k] = stream.uniform() < negative_share ? -1 : 1;
  },

  gaussian(values, stream, { negative_share }) {
    for (let k = 0; k < values.length; k++) {
      values[k] = Math.abs(normal(stream)) * (stream.uniform() < negative_share ? -1 : 1);
    }
  },

  balanced(values, stream, { negative_share }, sample) {
    // Half of an odd count is rounded down in even samples and up in odd ones.
    let negative = Math.floor(negative_share * values.length + (sample % 2 === 0 ? 0.25 : 0.75));
    for (let k = 0; k < values.length; k++) {
      values[k] = stream.uniform() * (values.length - k) < negative ? -1 : 1;
      if (values[k] < 0) negative--;
    }
  },

  'fully-frustrated'(values, _stream, config) {
    values.fill(-1); // this frustrates every triangle
    if (config.lattice !== 'hypercubic') return;
    // Villain's pattern in any dimension: the sign alternates along every earlier axis.
    let bond = 0;
    forEachBond(config, (_site, _neighbour, coordinates, axis) => {
      const steps = sum(coordinates.slice(0, axis));
      values[bond++] = steps % 2 === 0 ? 1 : -1;
    });
  },
};

/** On a complete graph, couplings shrink with its size, so that the energy stays extensive. */
function scaleOf(config: LatticeConfig, sites: number): number {
  if (config.lattice !== 'complete') return 1;
  return hasRandomBonds(config) ? 1 / Math.sqrt(sites) : 1 / sites;
}

/** A lattice with its couplings, and no fields. */
export function latticeModel(config: LatticeConfig): IsingModel {
  const { sites, bonds } = latticeSize(config);
  const scale = scaleOf(config, sites);
  const gaussian = config.couplings === 'gaussian';
  return {
    sites,
    ends: latticeEnds(config),
    links: bonds,
    couplings(sample) {
      const values = new Float64Array(bonds);
      const stream = new Stream(streamKey(config.disorder_seed, 'bonds', sample));
      DRAWS[config.couplings](values, stream, config, sample);
      for (let k = 0; k < bonds; k++) values[k] *= scale;
      return values;
    },
    largest: () => (gaussian ? NORMAL_BOUND : 1) * scale,
    commonSize: gaussian ? undefined : scale,
    offset: 0,
    period: periodOf(config),
    plane: planeOf(config),
    gaussianVariance: gaussian && config.negative_share === 0.5 ? scale * scale : undefined,
  };
}
