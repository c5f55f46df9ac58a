// Wolff's move: grow one cluster from a random site, and flip it. Fields take no part in the growth;
// they, and the boundary if clusters interact, decide by Metropolis's test whether it is flipped.

import * as z from 'zod';
import { table, whole } from '../../config/fields.js';
import { isSymmetric } from '../../model/model.js';
import { adjacencyOf, boundaryOf, byEntry, type Adjacency } from './adjacency.js';
import { accepts, bitWeights, bondKindsOf, e0, freezing, RISE_BITS } from './bond-rule.js';
import { CERTAIN } from './dice.js';
import { frustrationWarnings } from './frustration.js';
import { every, type Replica, type ReplicaRule, type Sample } from './rule.js';
import { stencilsOf } from './stencils.js';

const schema = table({
  name: z.literal('wolff'),
  every,
  clusters: whole(1, 1_000_000).default(1),
  e0,
});

/** A cluster's draws are one for its seed, those of two tests, and then one for each entry of the graph. */
const ENTRY_DRAWS = 1 + 2 * RISE_BITS;

/** Each entry has its own draw, so the order of growth does not change the cluster. */
function grow(
  { spins, thresholds, dice }: Replica,
  { start, neighbour, bond }: Adjacency,
  codes: Uint32Array,
  first: number,
): Set<number> {
  const cluster = new Set([dice.below(first, spins.length - 1)]);
  for (const site of cluster) {
    for (let entry = start[site]; entry < start[site + 1]; entry++) {
      const other = neighbour[entry];
      const threshold = thresholds[codes[bond[entry]] ^ Number(spins[site] !== spins[other])];
      if (dice.draw(first + ENTRY_DRAWS + entry) < threshold) cluster.add(other);
    }
  }
  return cluster;
}

/** By site; empty if the model has none. */
function fieldsOf({ model, couplings }: Sample): Int32Array {
  const { sites, links, ends } = model;
  const fields = new Int32Array(isSymmetric(model) ? 0 : sites);
  for (let bond = links; bond < couplings.length; bond++) fields[ends[2 * bond]] += couplings[bond];
  return fields;
}

export const wolff: ReplicaRule<z.output<typeof schema>> = {
  names: ['wolff'],
  schema,
  source: 'src/engine/moves/wolff.c',
  isErgodic: () => true,
  check: frustrationWarnings,

  prepare(move, sample) {
    const { model, couplings, unit } = sample;
    const graph = adjacencyOf(model);
    const { start, neighbour } = graph;
    const kinds = bondKindsOf(couplings.subarray(0, model.links));
    const fields = fieldsOf(sample);
    const [weightsAt, interact] = [2 * kinds.sizes.length, move.e0 < 1];
    // In a pure ferromagnet, bonds join only like spins, and all by the same chance.
    const isPure = move.e0 <= 1 && kinds.codes.every((code) => code === 0);
    const stencils = isPure ? stencilsOf(graph, model.sites) : undefined;
    return {
      tables: {
        clusters: move.clusters,
        mostDegree: start.reduce(
          (most, end, k) => Math.max(most, end - start[Math.max(0, k - 1)]),
          0,
        ),
        ...(stencils ?? { degree: 0, stencilOf: 0, steps: 0 }),
        start,
        neighbour,
        codes: stencils ? 0 : byEntry(graph, kinds.codes),
        weightsAt,
        interact: Number(interact),
        couplings: interact ? byEntry(graph, couplings) : 0,
        fields: fields.length > 0 ? fields : 0,
      },
      scratchWords: model.sites + 1,
      thresholds: (beta) =>
        freezing(
          kinds,
          unit,
          move.e0,
          beta,
          interact || fields.length > 0
            ? [2, Math.max(0, 1 - move.e0)].flatMap((step) => bitWeights(step * unit, beta))
            : [],
        ),

      update(replica) {
        const { spins, dice, tallies } = replica;
        const weights = replica.thresholds.subarray(weightsAt);
        // With always the same number of clusters, a chain of single sites at β = 0, or of whole
        // lattices at low T, would keep a parity for ever. So one pass in 16 makes one fewer.
        for (let k = Number(dice.draw(0) < CERTAIN / 16); k < move.clusters; k++) {
          const first = 1 + k * (ENTRY_DRAWS + neighbour.length);
          const cluster = grow(replica, graph, kinds.codes, first);
          let [moment, inField] = [0, 0];
          for (const site of cluster) {
            moment += spins[site];
            inField += (fields.at(site) ?? 0) * spins[site];
          }
          const boundary = interact ? boundaryOf(cluster, spins, graph, couplings) : 0;
          const taken =
            accepts(inField, weights, dice, first + 1) &&
            accepts(boundary, weights.subarray(RISE_BITS), dice, first + 1 + RISE_BITS);
          if (taken) for (const site of cluster) spins[site] *= -1;
          [1, cluster.size, (moment * moment) / cluster.size, Number(taken)].forEach(
            (value, column) => (tallies[column] += value),
          );
        }
      },
    };
  },

  tallies: ['clusters', 'size', 'm2', 'taken'],
  report: (move, { clusters, size, m2, taken }, model) => ({
    wolff_cluster_share: size / clusters / model.sites,
    ...(move.e0 < 1 || !isSymmetric(model)
      ? { wolff_acceptance: taken / clusters }
      : { wolff_m2: m2 / clusters / model.sites }),
  }),
};
