import type { ReplicaMove } from '../../moves/rule.js';
import { ruleOf } from '../../moves/table.js';

export const DRIVER_SOURCE = 'src/engine/backends/replica/driver.c';

/** The C files that these moves need. */
export function sourcesFor(moves: readonly ReplicaMove[]): string[] {
  const own = moves.flatMap((move) => ruleOf(move)?.source ?? []);
  return own.length > 0 ? [DRIVER_SOURCE, ...new Set(own)] : [];
}
