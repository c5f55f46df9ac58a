import { isSymmetric, type IsingModel } from '../../model/model.js';
import { adjacencyOf } from './adjacency.js';
import type { ReplicaMove, Use } from './rule.js';

/** Whether no state satisfies all of the model's first `bonds` bonds. */
function isFrustrated(model: IsingModel, couplings: Float64Array, bonds: number): boolean {
  if (couplings.subarray(0, bonds).every((coupling) => coupling >= 0)) return false;
  const { start, neighbour, bond } = adjacencyOf(model, bonds);
  const spins = new Int8Array(model.sites + 1);
  const queue = new Uint32Array(spins.length);
  for (let seed = 0, head = 0, tail = 0; seed < spins.length; seed++) {
    if (spins[seed] !== 0) continue;
    spins[(queue[tail++] = seed)] = 1;
    for (; head < tail; head++) {
      const site = queue[head];
      for (let entry = start[site]; entry < start[site + 1]; entry++) {
        const [other, wanted] = [neighbour[entry], spins[site] * Math.sign(couplings[bond[entry]])];
        if (wanted === 0 || spins[other] === wanted) continue;
        if (spins[other] !== 0) return true;
        spins[(queue[tail++] = other)] = wanted;
      }
    }
  }
  return false;
}

/** For moves that freeze bonds one by one: on a frustrated model their clusters percolate too soon. */
export function frustrationWarnings({ name }: ReplicaMove, { model, sample }: Use): string[] {
  const couplings = model.couplings(sample);
  if (isFrustrated(model, couplings, model.links)) {
    return [
      `Slow move: "${name}" is correct here, but the bonds are frustrated, so one cluster fills the sample ` +
        'well above any transition. Use "metropolis", with tempering or annealing.',
    ];
  }
  if (isSymmetric(model) || !isFrustrated(model, couplings, couplings.length)) return [];
  return [
    `Slow move: "${name}" is correct here, but the fields compete with the bonds, and pin large clusters. ` +
      'Unless they are weak, use "metropolis", with tempering or annealing.',
  ];
}
