import type { z } from 'zod';
import { gcd, sum } from '../../base/math.js';
import type { ModelSize } from '../../model/model.js';
import { slotsBySample, withFewerSamples } from '../method.js';
import type { Footprint, Method, MethodKind, Setting } from '../method.js';
import { checkLengths, extensible, warmupOf, type TimedRun } from '../timed-run.js';
import { FinderCoordinator, type FinderState } from './coordinator.js';
import type { Finder } from './finder.js';
import { invadedClusterFinder, invadedClusterTable } from './invaded-cluster.js';
import { planOf, type Plan } from './plan.js';
import { pseudocriticalFinder, pseudocriticalTable } from './pseudocritical.js';
import { FinderRank } from './rank.js';

type Config = TimedRun & { copies: number };

function footprint(
  plan: Plan,
  sweeps: number,
  { cost }: Finder,
  { sites, bonds }: ModelSize,
): Footprint {
  const slots = plan.samples * plan.copies;
  const bytes = 8 * plan.series.blocks * plan.series.width + sites / 8;
  return {
    slots,
    // An invasion's clusters and bonds are for each thread, which has a slot or more.
    bytesPerSlot: bytes + (8 * (sites + bonds)) / plan.copies,
    coordinatorBytes: plan.samples * (3 * sites + 500) + 16 * plan.copies * bytes,
    checkpointBytes: slots * (bytes + sites / 8),
    resultBytes: slots * bytes,
    trafficPerStep: () => 0,
    flips: slots * sites * sweeps,
    work: cost * slots * sites * sweeps,
    parts: slots,
    keys: plan.samples > 1 ? 'model.samples or method.copies' : 'method.copies',
  };
}

function kindOf<Own extends Config>(
  table: z.ZodType<Own> & { shape: object },
  finderFor: (config: Own) => Finder,
): MethodKind {
  function methodOf(config: Own): Method {
    const { copies, sweeps } = config;
    const [finder, warmup] = [finderFor(config), warmupOf(config)];
    const planFor = (setting: Setting): Plan => planOf(copies, warmup, finder.width, setting);
    return {
      config: { ...config, warmup },
      ...extensible(config, methodOf),
      moves: finder.moves,
      sources: finder.sources,
      refuse: finder.refuse,
      share: ({ model }) => (model.samples > 1 ? gcd(32, copies) : undefined),
      shrunk: (setting, share) => ({
        setting: withFewerSamples(setting, share),
        method: methodOf(config),
      }),
      footprint: (setting, size) => footprint(planFor(setting), sweeps, finder, size),
      rankHalf: (engine, model, peers) => new FinderRank(finder, engine, model, peers),
      coordinatorHalf: (setting, model, ranks, saved) =>
        new FinderCoordinator(
          finder,
          planFor(setting),
          sweeps,
          model,
          ranks,
          saved as FinderState | undefined,
        ),
      slots: (setting) => slotsBySample(setting, [{}], copies),
    };
  }

  const check = (config: Own, context: z.RefinementCtx): void => {
    if (context.issues.length > 0) return;
    checkLengths(
      config,
      context,
      { warmup: sum(finderFor(config).rounds), after: 1 },
      'for the search',
    );
  };
  return { keys: Object.keys(table.shape), schema: table.superRefine(check).transform(methodOf) };
}

export const pseudocritical = kindOf(pseudocriticalTable, pseudocriticalFinder);
export const invadedCluster = kindOf(invadedClusterTable, () => invadedClusterFinder);
