import { concatenate } from '../../base/arrays.js';
import { plus, range, sum } from '../../base/math.js';
import { Ranks, type Caller } from '../../cluster/collectives.js';
import { attemptsIn } from '../../engine/moves/moves.js';
import { energyUnit, fixedCouplings } from '../../model/fixed-point.js';
import type { IsingModel } from '../../model/model.js';
import type { Findings, Tables } from '../../store/results.js';
import { Crews } from '../crews.js';
import type { CoordinatorHalf, Pace, Progress, Setting } from '../method.js';
import { attemptsPerSweep, risingBetas } from '../timed-run.js';
import type { TemperingConfig } from './config.js';
import { ownPlan, pilotPlan, type Plan } from './plan.js';
import type { Ladder, TemperingRank } from './rank.js';
import { reportOn } from './report.js';
import { betterWeights, carried, firstWeights, respaced, TALLY_WIDTH } from './tuning.js';

/** `weights` has every sample's, once the walkers have been down the ladder. */
export interface TemperingState extends Ladder {
  /** Whether the walkers are the pilot's. */
  isPilot: boolean;
  step: number;
}

export class TemperingCoordinator implements CoordinatorHalf {
  readonly state: TemperingState;
  private readonly ranks: Ranks<TemperingRank>;
  private readonly own: Plan;
  private readonly pilot: Plan | undefined;
  private readonly steps: number;

  constructor(
    config: TemperingConfig,
    setting: Setting,
    private readonly model: IsingModel,
    caller: Caller,
    private readonly saved?: TemperingState,
  ) {
    this.ranks = new Ranks(caller);
    [this.own, this.pilot] = [ownPlan(config, setting), pilotPlan(config, setting)];
    this.steps = Math.floor(config.sweeps / this.own.stepSweeps);
    const isPilot = this.pilot !== undefined;
    this.state = saved ?? { isPilot, step: 0, betas: risingBetas(config), weights: [] };
  }

  private get plan(): Plan {
    return (this.state.isPilot && this.pilot) || this.own;
  }

  private get crews(): Crews {
    return new Crews(this.plan, this.ranks.size);
  }

  private ladderOf(rank: number): Ladder {
    const { betas, weights } = this.state;
    return { betas, weights: this.crews.samplesOf(rank).flatMap((k) => weights[k] ?? []) };
  }

  async place(): Promise<void> {
    await this.ranks.all('place', this.plan);
    await this.ranks.each('weigh', (rank) => this.ladderOf(rank));
  }

  private async start(): Promise<void> {
    await this.place();
    await this.ranks.all('randomise', undefined);
  }

  async run(pace: Pace): Promise<void> {
    const { state } = this;
    if (!this.saved) await this.start();
    if (state.isPilot) {
      await this.walk(this.plan.warmupSteps, pace);
      pace.announce(`the ladder is tuned: betas = [${state.betas.join(', ')}]`);
      Object.assign(state, { isPilot: false, step: 0, weights: [] });
      await this.start();
    }
    await this.walk(this.steps, pace);
  }

  private async walk(steps: number, pace: Pace): Promise<void> {
    const { state, plan } = this;
    const spins = plan.samples * plan.copies * this.model.sites;
    const flips = spins * plan.stepSweeps * attemptsPerSweep(plan.moves, steps * plan.stepSweeps);
    while (state.step < steps) {
      const from = state.step;
      const tuning = plan.tunings.find((step) => step > from);
      const count = pace.slice((tuning ?? steps) - from, flips, 1);
      await this.ranks.all('advance', { from, to: from + count });
      state.step += count;
      if (state.step === tuning) await this.tune();
      const attempts = attemptsIn(plan.moves, from * plan.stepSweeps, count * plan.stepSweeps);
      await pace.pause(spins * attempts);
    }
  }

  /** Each sample's, summed over its crews in order. */
  private async tallies(): Promise<number[][]> {
    const all = concatenate(Float64Array, await this.ranks.all('tallies', undefined));
    const [width, { perSample }] = [this.plan.rungs * TALLY_WIDTH, this.crews];
    return range(this.plan.samples).map((sample) =>
      range(perSample)
        .map((crew) => (sample * perSample + crew) * width)
        .map((at) => [...all.subarray(at, at + width)])
        .reduce(plus),
    );
  }

  private async tune(): Promise<void> {
    const { state, plan } = this;
    const { betas, weights } = state;
    const tallies = await this.tallies();
    const isFirst = weights.length === 0;
    state.weights = tallies.map((own, sample) =>
      isFirst ? firstWeights(betas, own) : betterWeights(betas, weights[sample], own),
    );
    if (state.isPilot && !isFirst) {
      state.betas = respaced(betas, tallies);
      state.weights = state.weights.map((own) => carried(own, betas, state.betas));
    }
    await this.ranks.each('weigh', (rank) => this.ladderOf(rank));
    if (state.isPilot || state.step !== plan.tunings.at(-1)) return;
    await this.ranks.each('open', (rank) => ({
      ...this.ladderOf(rank),
      levels: this.crews.samplesOf(rank).map((k) => this.energyAllUp(plan.firstSample + k)),
    }));
  }

  /** One level of a sample's energy; the others differ from it by even numbers of units. */
  private energyAllUp(sample: number): number {
    const unit = energyUnit(this.model);
    return this.model.offset - unit * sum(fixedCouplings(this.model, sample, unit));
  }

  progress(): Progress {
    const { state, own, pilot } = this;
    const cost = ({ samples, copies }: Plan): number => Math.max(64, samples * copies);
    const before = pilot ? cost(pilot) * pilot.warmupSteps : 0;
    const done = (state.isPilot ? 0 : before) + cost(this.plan) * state.step;
    const share = done / (before + cost(own) * this.steps);
    if (state.isPilot) return { share, note: 'tuning the ladder' };
    const sweeps = state.step * own.stepSweeps;
    const phase = state.step <= own.warmupSteps ? 'tuning the weights' : 'measuring';
    return { share, sweeps, note: `${phase}, sweep ${sweeps}` };
  }

  async findings(tables: Tables): Promise<Findings> {
    const { isPilot, step, betas } = this.state;
    if (isPilot || step <= this.own.warmupSteps)
      return { temperatures: [], samples: [], warnings: [] };
    const walk = { plan: this.own, betas, steps: step, model: this.model };
    const findings = await reportOn(walk, (width) => this.crews.books(this.ranks, width), tables);
    return { tuned: this.pilot && { betas }, ...findings };
  }
}
