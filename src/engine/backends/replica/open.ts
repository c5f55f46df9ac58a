import { isDeepStrictEqual } from 'node:util';
import { Failure } from '../../../base/errors.js';
import { NoCompilerError } from '../../native/compiler.js';
import type { CpuOptions } from '../../native/options.js';
import type { Engine } from '../../engine.js';
import { passesOf } from '../../moves/moves.js';
import type { SpinSystem } from '../../system.js';
import { runReference, type Runner } from './batch.js';
import { ReplicaEngine } from './replica-engine.js';
import { ruleOf, tallyCount } from '../../moves/table.js';

/** On a larger model, the check would keep a job waiting for long. */
const MOST_CHECKED_BONDS = 100_000;

/** All that can be seen of two sweeps of the system's own moves, on one hot replica. */
async function exercise(engine: Engine, system: SpinSystem): Promise<unknown> {
  const moves = system.moves.filter(ruleOf).map((move) => ({ ...move, every: 1 }));
  const tallies = new Float64Array(tallyCount(moves));
  const betas = [0.2 / system.typicalCoupling];
  engine.place([{ sample: 0, key: [1, 0xffff_ffff], first: 0x8000_001f, count: 1 }]);
  await engine.randomise();
  await engine.sweep({ betas, tallies, ...passesOf(moves, 0xffff_ffff, 2) });
  const row = engine.read(Uint32Array.of(0));
  engine.place([]);
  return [row, tallies];
}

async function compiled(system: SpinSystem, options: CpuOptions): Promise<Runner | undefined> {
  const rules = system.moves.flatMap((move) => ruleOf(move) ?? []);
  try {
    return (await import('./native.js')).nativeRunner(rules, options);
  } catch (error) {
    if (!(error instanceof NoCompilerError)) throw error;
    options.warn(`${error.message} Cluster moves run in JavaScript, which is far slower.`);
    return undefined;
  }
}

/** The engine, able to make its system's moves on single replicas. Compiled ones pass a known-answer check. */
export async function withReplicaMoves(inner: Engine, system: SpinSystem): Promise<Engine> {
  if (!system.moves.some(ruleOf)) return inner;
  const reference = new ReplicaEngine(inner, system, runReference);
  const runner = inner.native && (await compiled(system, inner.native));
  if (!runner) return reference;
  const engine = new ReplicaEngine(inner, system, runner);
  if (system.model.links > MOST_CHECKED_BONDS) return engine;
  if (isDeepStrictEqual(await exercise(engine, system), await exercise(reference, system)))
    return engine;
  throw new Failure(
    `the compiled moves give wrong answers on ${inner.device}, so they are refused. ` +
      'Name another compiler in CC, or use --backend reference.',
  );
}
