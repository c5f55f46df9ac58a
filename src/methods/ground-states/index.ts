import { InputError } from '../../base/errors.js';
import { powerOfTwo, range } from '../../base/math.js';
import { attemptsIn } from '../../engine/moves/moves.js';
import { isingConfig } from '../../model/build.js';
import type { ModelSize } from '../../model/model.js';
import {
  withFewerSamples,
  type Footprint,
  type Method,
  type MethodKind,
  type Setting,
} from '../method.js';
import {
  annealingTable,
  checkGroundState,
  checkSearch,
  givenBetas,
  groundStateTable,
} from './config.js';
import { MAX_ROUNDS, MAX_SWEEPS, type AnnealingConfig, type GroundStateConfig } from './config.js';
import { SearchCoordinator, type SearchState } from './coordinator.js';
import { ENERGY_SUMS, SEARCH_KERNELS } from './kernels.js';
import { AGREEING_ROUNDS } from './ledger.js';
import { ANNEALING_TEMPERATURES, isLadder, shapeOf, shareOf, type Plan } from './plan.js';
import { plannedSteps } from './planner.js';
import { SearchRank } from './rank.js';
import { betasFor } from './scales.js';
import { toleranceOf, type Search } from './search.js';
import { annealedSlots } from './slots.js';

type Config = AnnealingConfig | GroundStateConfig;

/** Romá's ladder, even in T from 1.6 to 0.1. It is for couplings of size 1. */
const ROMA_BETAS = range(20).map((k) => 19 / (1.6 * (19 - k) + 0.1 * k));
/** Of the first round: at each temperature of an anneal, and the steps of a ladder. */
const FIRST_SWEEPS = { anneal: 2, ladder: 100 };
/** The bookkeeping of a slot at each look takes about as long as this many flips. */
const LOOK_FLIPS = 1000;

/** All of a first round that needs no couplings. Its betas may be stand-ins, of the right number. */
function outlineOf(config: Config, { model }: Setting): Omit<Plan, 'seed' | 'round' | 'samples'> {
  const isSearch = config.name === 'ground-state';
  const variant = isSearch ? config.variant : 'annealing';
  const ladder = isLadder(variant);
  const betas = givenBetas(config) ?? (ladder ? ROMA_BETAS : range(ANNEALING_TEMPERATURES));
  let sweeps = config.sweeps ?? FIRST_SWEEPS[ladder ? 'ladder' : 'anneal'];
  if (isSearch && config.success !== undefined) {
    sweeps = plannedSteps(isingConfig(model), betas.length, config.success) ?? NaN;
    if (!(sweeps <= MAX_SWEEPS)) {
      throw new InputError(
        sweeps > 0
          ? `method.success would take over ${MAX_SWEEPS} sweeps on this lattice. Use method.variant = "genetic" instead.`
          : 'method.success is known only for periodic square and cubic glasses with no field. Give method.sweeps instead.',
      );
    }
  }
  if (config.target !== undefined && model.samples > 1)
    throw new InputError(
      'method.target is the energy of one sample, but model.samples is more. Remove one of them.',
    );
  return {
    variant,
    runs: isSearch ? config.runs : config.replicas,
    betas,
    sweeps,
    checkEvery: config.check_every ?? (ladder ? 1 : sweeps),
    moves: config.moves,
    measures: !isSearch,
    target: config.target ?? -Infinity,
  };
}

function searchOf(config: Config, setting: Setting): Search {
  const outline = outlineOf(config, setting);
  const ladder = isLadder(outline.variant);
  const isSearch = config.name === 'ground-state';
  const doubles = isSearch && config.success === undefined;
  // The sweeps of a round are counted in the streams, and must not run out.
  const most = range(MAX_ROUNDS).filter(
    (round) => outline.sweeps * outline.betas.length * powerOfTwo(round) <= 100 * MAX_SWEEPS,
  ).length;
  return {
    rounds: Math.min(Math.max(1, most), (isSearch && config.rounds) || (doubles ? MAX_ROUNDS : 1)),
    confirmFrom: isSearch ? config.confirm_sweeps : 0,
    looksGrow: !ladder && config.check_every === undefined,
    firstRound: (model) => ({
      ...outline,
      betas: ladder || givenBetas(config) ? outline.betas : betasFor(model, ANNEALING_TEMPERATURES),
      target: outline.target + toleranceOf(model),
    }),
  };
}

function footprint(config: Config, setting: Setting, { sites, bonds }: ModelSize): Footprint {
  const plan = outlineOf(config, setting);
  const { samples } = setting.model;
  const { trials, width } = shapeOf(plan);
  const slots = samples * trials * width;
  const ladder = isLadder(plan.variant);
  // How long a search goes on is not known. This is the least that confirms a minimum.
  const { rounds, confirmFrom } = searchOf(config, setting);
  const length =
    Math.max(plan.sweeps, confirmFrom) * (powerOfTwo(Math.min(rounds, AGREEING_ROUNDS)) - 1);
  const sweeps = length * (ladder ? 1 + Number(plan.variant === 'A') : plan.betas.length);
  const flips = slots * sites * attemptsIn(plan.moves, 0, sweeps);
  const trialBytes = 300 + sites / 8 + (plan.measures ? 8 * ENERGY_SUMS * plan.betas.length : 0);
  const bytesPerSlot = 12 + trialBytes / width + (plan.variant === 'A' ? sites / 8 : 0);
  // A breeder holds its graph, and a byte for each spin of each member.
  const breeding = plan.variant === 'genetic' ? sites / 4 + (24 * bonds) / (trials * width) : 0;
  const resultBytes = samples * (3 * sites + 600);
  return {
    slots,
    bytesPerSlot: bytesPerSlot + breeding,
    deviceBytesPerSlot: bytesPerSlot,
    coordinatorBytes: 2 * resultBytes,
    checkpointBytes: slots * (sites / 8 + bytesPerSlot),
    resultBytes,
    trafficPerStep: () => 0,
    flips,
    work: flips + (slots * sweeps * LOOK_FLIPS) / plan.checkEvery,
    parts: Math.min(samples * trials, Math.ceil(slots / 512)),
    keys: `model.samples or method.${config.name === 'ground-state' ? 'runs' : 'replicas'}`,
  };
}

function methodOf(config: Config): Method {
  return {
    config,
    moves: config.moves,
    sources: [SEARCH_KERNELS],
    share: (setting) =>
      setting.model.samples > 1 ? shareOf(outlineOf(config, setting)) : undefined,
    shrunk(whole, share) {
      const setting = withFewerSamples(whole, share);
      const fewer = (count: number): number =>
        Math.ceil((count * share * whole.model.samples) / setting.model.samples);
      const counts =
        config.name === 'ground-state'
          ? { runs: fewer(config.runs) }
          : { replicas: fewer(config.replicas) };
      return { setting, method: methodOf({ ...config, ...counts }) };
    },
    footprint: (setting, size) => footprint(config, setting, size),
    rankHalf: (engine, model, peers) => new SearchRank(engine, model, peers),
    coordinatorHalf: (setting, model, ranks, saved) =>
      new SearchCoordinator(
        searchOf(config, setting),
        setting,
        model,
        ranks,
        saved as SearchState | undefined,
      ),
    // A search's slots are scratch space, and a target stops each rank's at another step.
    slots:
      config.name === 'ground-state' || config.target !== undefined
        ? undefined
        : (_, saved) => annealedSlots(saved as SearchState),
  };
}

export const simulatedAnnealing: MethodKind = {
  keys: Object.keys(annealingTable.shape),
  schema: annealingTable.superRefine(checkSearch).transform(methodOf),
};

export const groundState: MethodKind = {
  keys: Object.keys(groundStateTable.shape),
  schema: groundStateTable.superRefine(checkGroundState).transform(methodOf),
};
