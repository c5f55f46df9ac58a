// The moves that work on one replica at a time. A new one is a .ts file, a .c file and a line here.

import { sum } from '../../base/math.js';
import { recordOf } from '../../base/records.js';
import type { IsingModel } from '../../model/model.js';
import { plaquette } from './plaquette.js';
import { randomOrder } from './random-order.js';
import type { ReplicaMove, ReplicaRule } from './rule.js';
import { swendsenWang } from './swendsen-wang.js';
import { wolff } from './wolff.js';
import { worm } from './worm.js';

export const REPLICA_RULES: readonly ReplicaRule[] = [
  randomOrder,
  swendsenWang,
  wolff,
  plaquette,
  worm,
];

/** The rule for an entry of `moves`; undefined for the moves of the vector kernels, and Houdayer's. */
export function ruleOf(entry: { name?: unknown }): ReplicaRule | undefined {
  return REPLICA_RULES.find(
    (rule) => rule.names.some((name) => name === entry.name) && (rule.claims?.(entry) ?? true),
  );
}

/** How many sums these moves keep for a slot. Each move's follow those of the one before. */
export function tallyCount(moves: readonly ReplicaMove[]): number {
  return sum(moves.map((move) => ruleOf(move)?.tallies.length ?? 0));
}

/** The fields of the results that follow from such sums. */
export function reportOnMoves(
  moves: readonly ReplicaMove[],
  sums: readonly number[],
  model: IsingModel,
): Record<string, number> {
  const fields: Record<string, number> = {};
  let first = 0;
  for (const move of moves) {
    const rule = ruleOf(move);
    if (!rule) continue;
    const own = recordOf(rule.tallies, (_, k) => sums[first + k]);
    Object.assign(fields, rule.report(move, own, model));
    first += rule.tallies.length;
  }
  return fields;
}
