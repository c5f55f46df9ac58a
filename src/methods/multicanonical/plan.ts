import { range } from '../../base/math.js';
import { recordOf } from '../../base/records.js';
import { TRIPS } from './walk.js';
import type { LocalMove } from '../../engine/moves/local-moves.js';
import type { Series } from '../../stats/binning.js';
import { blocksPerCrew, crewSize, musterOf, type Muster } from '../crews.js';
import type { Setting } from '../method.js';
import { risingBetas, roundEnds, warmupOf } from '../timed-run.js';
import type { MulticanonicalConfig } from './config.js';

/** Of a sample. Each has a histogram of its own. */
const MOST_CREWS = 64;

/** The tuning starts with so many rounds at falling temperatures, which take a fifth of it. */
export const COOLING_ROUNDS = 32;
/** The lengths of the rounds on flat weights. The last one tunes nothing, and lets the walkers settle. */
const FLAT_ROUNDS = [...range(16).map(() => 1), 2, 2, 2, 2, 4, 4, 8, 16, 8];

export interface Plan extends Muster {
  move: LocalMove;
  /** β = 0, which anchors ln Z, and then the config's. */
  betas: number[];
  /** A step is so many sweeps, and a measurement. */
  stepSweeps: number;
  warmupSteps: number;
  /** The steps at which the weights are tuned. */
  tunings: number[];
}

export function planOf(config: MulticanonicalConfig, setting: Setting): Plan {
  const { copies, measure_every: stepSweeps } = config;
  const warmupSteps = Math.floor(warmupOf(config) / stepSweeps);
  const cooled = Math.floor(warmupSteps / 5);
  const cooling = range(COOLING_ROUNDS).map(() => 1);
  return {
    ...musterOf(setting, copies, crewSize(copies, Math.max(2, copies / MOST_CREWS))),
    move: config.moves[0],
    betas: [0, ...risingBetas(config)],
    stepSweeps,
    warmupSteps,
    tunings: [
      ...roundEnds(0, cooled, cooling),
      ...roundEnds(cooled, warmupSteps, FLAT_ROUNDS).slice(0, -1),
    ],
  };
}

/** The sums at each temperature. Those of one walker carry its weight w, and those of a pair w w′. */
const NAMES = ['weight', 'e', 'e2', 'm', 'absM', 'm2', 'm4', 'pairWeight', 'q2', 'q4'] as const;
export const SUM = recordOf(NAMES, (_, k) => k);
export const SUMS = NAMES.length;

/** A crew's record: its round trips, then in blocks of time its sums, and its histogram. */
export interface Layout {
  sums: Series;
  histogram: Series;
  width: number;
}

export function layoutOf({ copies, crew, betas }: Plan, bins: number): Layout {
  const blocks = blocksPerCrew(copies / crew);
  const sums = { at: TRIPS + 1, blocks, width: SUMS * betas.length };
  const histogram = { at: sums.at + blocks * sums.width, blocks, width: bins };
  return { sums, histogram, width: histogram.at + blocks * bins };
}
