import { InputError } from '../../base/errors.js';
import type { CustomModel } from '../../custom/model.js';
import { CustomEngine } from '../../engine/backends/custom-engine.js';
import type { Engine } from '../../engine/engine.js';
import { attemptsIn } from '../../engine/moves/moves.js';
import { reservoirBytes } from '../../engine/reservoirs.js';
import { stateBytesOf, type IsingModel, type ModelSize } from '../../model/model.js';
import { BIN_SUMS } from '../../stats/histogram.js';
import {
  withFewerSamples,
  type AnyMethod,
  type Footprint,
  type MethodKind,
  type Setting,
} from '../method.js';
import { overlapBins, OverlapStatistics } from '../overlap-statistics.js';
import { sampleOf } from './cohort.js';
import {
  ANNEALING_KEYS,
  annealingSchema,
  customAnnealingSchema,
  type AnnealingConfig,
} from './config.js';
import { AnnealingCoordinator, type AnnealingState } from './coordinator.js';
import { ANNEALING_KERNELS } from './kernels.js';
import { binsFor } from './layout.js';
import { pilotCohort } from './pilot.js';
import { CustomProbe, SpinProbe } from './probes.js';
import { AnnealingRank } from './rank.js';
import { largestOf, Schedule } from './schedule.js';
import { energyBlocksFor } from './series.js';
import { subjectOf } from './subject.js';
import { summaryWidth } from './summary.js';

/** A slot has a weight, a number of copies, a parent and a family. A pair has two slots, three overlaps and an energy. */
const SLOT_BYTES = 20;
const PAIR_BYTES = 40;
/** The rows of a bin and a group: on a rank, in the coordinator, and in messages. */
const PIECE_BYTES = 600;
const PIECE_COORDINATOR_BYTES = 400;
const PIECE_TRAFFIC = 150;
/** About so many bins of E and of E₁ + E₂ are not empty. */
const CELLS_PER_BLOCK = 48;
/** The bookkeeping of a replica's step takes about as long as this many flips. */
const STEP_FLIPS = 1000;
/** A summary has about so many estimates, beside those that a custom model measures. */
const ESTIMATES = 13;

function footprint(config: AnnealingConfig, setting: Setting, size: ModelSize): Footprint {
  const [{ sites, custom }, state] = [size, stateBytesOf(size)];
  const { samples } = setting.model;
  const schedule = new Schedule(config);
  const replicas = largestOf(config.replicas);
  const populations = samples * config.runs;
  const pilot = schedule.legs.length > 0 ? pilotCohort(replicas).founders : 0;
  const slots = Math.max(populations * replicas, pilot);
  const pieces = populations * 2 * binsFor(replicas);
  const pairs = populations * Math.min(config.overlap_pairs ?? 0, replicas / 2);
  const bytesPerSlot = SLOT_BYTES + (PAIR_BYTES * pairs + PIECE_BYTES * pieces) / slots;
  // A checkpoint holds a second copy of the ledger while it is written.
  const cells = Math.min(
    replicas * config.runs,
    CELLS_PER_BLOCK * energyBlocksFor(config, samples),
  );
  const perStep =
    summaryWidth(ESTIMATES + (custom?.measured.length ?? 0)) +
    (custom ? 0 : overlapBins(sites)) +
    cells * (1 + BIN_SUMS);
  const ledgerBytes = samples * (2 * 8 * perStep * schedule.roughSteps() + 32 * state);
  const flips =
    populations * sites * schedule.roughSweeps() * (attemptsIn(config.moves, 0, 5040) / 5040);
  return {
    slots,
    bytesPerSlot,
    deviceBytesPerSlot: bytesPerSlot,
    coordinatorBytes: pieces * PIECE_COORDINATOR_BYTES + ledgerBytes,
    checkpointBytes: slots * (state + 4 + reservoirBytes(size, config.moves)) + ledgerBytes / 2,
    resultBytes: ledgerBytes / 2,
    trafficPerStep(ranks) {
      // The bins' sums; and for each population that is cut, migrants and partners for overlaps.
      const rows =
        (ranks - 1) * Math.sqrt(replicas) +
        Math.min(ranks - 1, populations) * Math.min(config.overlap_pairs ?? 0, replicas / 2);
      return pieces * PIECE_TRAFFIC + rows * (state + 8);
    },
    flips,
    work: flips + slots * schedule.roughSteps() * STEP_FLIPS,
    keys: ['method.replicas', config.runs > 1 && 'method.runs', samples > 1 && 'model.samples']
      .filter(Boolean)
      .join(', '),
  };
}

function refuseCustom(hottest: number, { name, first: { boltzmann, start } }: CustomModel): void {
  if (boltzmann === false) {
    throw new InputError(
      `${name} does not weigh its states by exp(-beta E), so they cannot be resampled. Set method.name = "canonical".`,
    );
  }
  if (!start) {
    throw new InputError(
      `${name} has no start: no beta at which it draws states in equilibrium, as annealing needs. Set method.name = "parallel-tempering".`,
    );
  }
  if (hottest < start.beta) {
    throw new InputError(
      `the schedule begins at beta = ${hottest}, but ${name} starts at beta = ${start.beta}. Begin method.betas there.`,
    );
  }
}

function methodOf(config: AnnealingConfig): AnyMethod {
  const { first: hottest, last: coldest } = new Schedule(config);
  return {
    config,
    moves: config.moves,
    sources: [ANNEALING_KERNELS],
    custom: { span: { hottest, coldest }, refuse: (model) => refuseCustom(hottest, model) },
    shrunk(whole, share) {
      const setting = withFewerSamples(whole, share);
      const rest = (share * whole.model.samples) / setting.model.samples;
      const runs = Math.ceil(config.runs * rest);
      const replicas = Math.ceil((largestOf(config.replicas) * rest * config.runs) / runs);
      const { overlap_pairs: all } = config;
      const pairs = all && Math.ceil((all * replicas) / largestOf(config.replicas));
      return {
        setting,
        method: methodOf({
          ...config,
          runs,
          replicas: Math.max(2, replicas),
          overlap_pairs: pairs,
        }),
      };
    },
    footprint: (setting, size) => footprint(config, setting, size),
    rankHalf: (engine, model, peers) =>
      new AnnealingRank(
        engine,
        subjectOf(model),
        (work) =>
          engine instanceof CustomEngine
            ? new CustomProbe(engine, work)
            : new SpinProbe(engine as Engine, work, new OverlapStatistics(model as IsingModel)),
        peers,
      ),
    coordinatorHalf: (setting, model, ranks, saved) =>
      new AnnealingCoordinator(
        config,
        setting,
        subjectOf(model),
        ranks,
        saved as AnnealingState | undefined,
      ),
    slots(_, saved) {
      const { populations, betas, step } = (saved as AnnealingState).descent;
      const { cohort, sizes } = populations;
      if (cohort.pilot) return undefined;
      return Array.from(sizes, (count, k) => ({
        labels: { sample: sampleOf(cohort, k), run: k % cohort.runs, beta: betas[step] },
        count,
      }));
    },
  };
}

export const populationAnnealing: MethodKind = {
  keys: ANNEALING_KEYS,
  schema: annealingSchema.transform(methodOf),
  custom: customAnnealingSchema.transform(methodOf),
};
