// Swendsen and Wang's move: freeze bonds, and flip each cluster with the chance ½. A field is a bond
// like any other, and the cluster of the spin that it leads to stays as it is.

import * as z from 'zod';
import { square } from '../../base/math.js';
import { table } from '../../config/fields.js';
import { adjacencyOf, boundaryOf, byEntry } from './adjacency.js';
import { accepts, bitWeights, bondKindsOf, e0, freezing, RISE_BITS } from './bond-rule.js';
import { CERTAIN } from './dice.js';
import { Forest } from './forest.js';
import { frustrationWarnings } from './frustration.js';
import { every, type Replica, type ReplicaRule } from './rule.js';

const schema = table({ name: z.literal('swendsen-wang'), every, e0 });

/** The sites of each cluster, by its lowest one. Bond b draws number b. */
function clustersOf(
  { spins, thresholds, dice }: Replica,
  ends: Uint32Array,
  codes: Uint32Array,
): number[][] {
  const forest = new Forest(spins.length);
  codes.forEach((code, bond) => {
    const [i, j] = [ends[2 * bond], ends[2 * bond + 1]];
    if (dice.draw(bond) < thresholds[code ^ Number(spins[i] !== spins[j])]) forest.unite(i, j);
  });
  return forest.clusters();
}

export const swendsenWang: ReplicaRule<z.output<typeof schema>> = {
  names: ['swendsen-wang'],
  schema,
  source: 'src/engine/moves/swendsen-wang.c',
  isErgodic: () => true,
  check: frustrationWarnings,

  prepare(move, { model, couplings, unit }) {
    const { sites, ends } = model;
    const kinds = bondKindsOf(couplings);
    const [bonds, weightsAt, interact] = [couplings.length, 2 * kinds.sizes.length, move.e0 < 1];
    const graph = adjacencyOf(model, interact ? bonds : 0);
    return {
      tables: {
        bonds,
        ends,
        codes: kinds.codes,
        weightsAt,
        interact: Number(interact),
        start: graph.start,
        neighbour: graph.neighbour,
        couplings: byEntry(graph, couplings),
      },
      scratchWords: 4 * (sites + 1),
      thresholds: (beta) =>
        freezing(
          kinds,
          unit,
          move.e0,
          beta,
          interact ? bitWeights((1 - move.e0) * unit, beta) : [],
        ),

      update(replica) {
        const { spins, dice, tallies } = replica;
        const weights = replica.thresholds.subarray(weightsAt);
        let [count, largest, held, squares, fourths, tried, taken] = [0, 0, 0, 0, 0, 0, 0];
        for (const cluster of clustersOf(replica, ends, kinds.codes)) {
          const isHeld = cluster.at(-1) === sites;
          const size = cluster.length - Number(isHeld);
          const moment = cluster.reduce((total, site) => total + spins[site], -Number(isHeld));
          count += Number(size > 0);
          largest = Math.max(largest, size);
          if (isHeld) {
            held = square(moment);
            continue;
          }
          squares += square(moment);
          fourths += square(square(moment));
          if (dice.draw(bonds + cluster[0]) >= CERTAIN / 2) continue;
          tried++;
          const first = bonds + sites + RISE_BITS * cluster[0];
          const rise = interact ? boundaryOf(new Set(cluster), spins, graph, couplings) : 0;
          if (!accepts(rise, weights, dice, first)) continue;
          taken++;
          for (const site of cluster) spins[site] *= -1;
        }
        // M² and M⁴, averaged over all the ways to flip the free clusters.
        const m4 = held * (held + 6 * squares) + (3 * square(squares) - 2 * fourths);
        [1, count, largest, held + squares, m4, tried, taken].forEach((x, k) => (tallies[k] += x));
      },
    };
  },

  tallies: ['passes', 'clusters', 'largest', 'm2', 'm4', 'tried', 'taken'],
  report: (move, { passes, clusters, largest, m2, m4, tried, taken }, { sites }) => ({
    sw_clusters: clusters / passes,
    sw_largest_share: largest / passes / sites,
    ...(move.e0 < 1
      ? { sw_acceptance: taken / tried }
      : { sw_m2: m2 / passes / square(sites), sw_m4: m4 / passes / square(square(sites)) }),
  }),
};
