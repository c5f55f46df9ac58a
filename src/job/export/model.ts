// A job's Hamiltonians and best states as arrays, from which any energy can be worked out again.

import { bytesOf } from '../../base/codec.js';
import type { IsingModel } from '../../model/model.js';
import { npyHeader } from '../../store/npy.js';
import type { Results } from '../../store/results.js';
import type { Job } from '../job.js';
import type { Files } from './files.js';

function fieldsOf({ sites, ends, links }: IsingModel, couplings: Float64Array): Float64Array {
  const fields = new Float64Array(sites);
  for (let bond = links; bond < couplings.length; bond++) fields[ends[2 * bond]] += couplings[bond];
  return fields;
}

function* bestSpins({ samples, spins }: Results): Generator<Uint8Array> {
  yield npyHeader([samples.length, spins], 'int8');
  for (const { best_state: state = '' } of samples)
    yield bytesOf(Int8Array.from(state, (sign) => (sign === '+' ? 1 : -1)));
}

export function modelFiles(job: Job, model: IsingModel, results: Results): Files {
  const { samples, first_sample: first } = job.model;
  const { sites, ends, links } = model;
  function* bySample(
    width: number,
    row: (couplings: Float64Array) => Float64Array,
  ): Generator<Uint8Array> {
    yield npyHeader([samples, width]);
    for (let k = 0; k < samples; k++) yield bytesOf(row(model.couplings(first + k)));
  }
  return {
    'bonds.npy': [npyHeader([links, 2], 'int32'), bytesOf(ends.subarray(0, 2 * links))],
    'couplings.npy': bySample(links, (couplings) => couplings.subarray(0, links)),
    'fields.npy': bySample(sites, (couplings) => fieldsOf(model, couplings)),
    'best_spins.npy': bestSpins(results),
  };
}
