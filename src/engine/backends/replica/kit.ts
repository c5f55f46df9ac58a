import type { Segment } from '../../engine.js';
import { SampleCache } from '../../sample-cache.js';
import type { SpinSystem } from '../../system.js';
import type { Prepared, ReplicaMove, ReplicaRule } from '../../moves/rule.js';

/** A move, made ready for one sample at one temperature. */
export interface Setting {
  prepared: Prepared;
  thresholds: Float64Array;
}

/** One move's settings, kept while the engine holds their sample and temperature. */
export class Kit {
  private readonly samples: SampleCache<{ prepared: Prepared; byBeta: Map<number, Setting> }>;

  constructor(rule: ReplicaRule, move: ReplicaMove, system: SpinSystem) {
    const { model, unit } = system;
    this.samples = new SampleCache((sample) => ({
      prepared: rule.prepare(move, { model, couplings: system.couplings(sample), unit }),
      byBeta: new Map(),
    }));
  }

  settingFor(sample: number, betas: readonly number[], rung: number): Setting {
    const { prepared, byBeta } = this.samples.get(sample);
    const known = byBeta.get(betas[rung]);
    if (known) return known;
    if (byBeta.size >= 2 * betas.length) byBeta.clear(); // annealing never comes back to a β
    const setting = { prepared, thresholds: prepared.thresholds(betas[rung]) };
    byBeta.set(betas[rung], setting);
    return setting;
  }

  keepOnly(segments: readonly Segment[]): void {
    this.samples.keepOnly(segments);
  }
}
