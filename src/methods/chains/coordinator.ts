import { maximum, prefixSums, range, sum } from '../../base/math.js';
import { Ranks, type Caller } from '../../cluster/collectives.js';
import { CustomModel } from '../../custom/model.js';
import { attemptsIn } from '../../engine/moves/moves.js';
import type { Findings, Tables } from '../../store/results.js';
import type { AnyModel, CoordinatorHalf, Pace, Progress, Setting } from '../method.js';
import { attemptsPerSweep } from '../timed-run.js';
import { givenLadder, type ChainConfig, type Ladder } from './config.js';
import { reportOn } from './findings.js';
import { historyOf, type History } from './history.js';
import { Ladders } from './ladders.js';
import { stepSweeps, wholeLaddersAreFaster } from './plan.js';
import { Programme, type Stage } from './programme.js';
import type { ChainRank } from './rank.js';
import { RecordLayout } from './record.js';
import { outcomeOf, type Outcome } from './tuning.js';

export interface ChainState {
  /** The best ladder so far, and what each finished round of the pilot saw. */
  ladder: Ladder;
  outcomes: Outcome[];
  /** The steps made in the present stage. */
  step: number;
}

export class ChainCoordinator implements CoordinatorHalf {
  readonly state: ChainState;
  private readonly ranks: Ranks<ChainRank>;
  private readonly programme: Programme;
  /** The rough work before each stage. */
  private readonly work: Float64Array;
  private stage: Stage;
  private ladders: Ladders;

  constructor(
    private readonly config: ChainConfig,
    setting: Setting,
    private readonly model: AnyModel,
    caller: Caller,
    private readonly saved?: ChainState,
  ) {
    this.ranks = new Ranks(caller);
    const measured = model instanceof CustomModel ? model.measured : undefined;
    this.programme = new Programme(config, setting, measured);
    this.state = saved ?? { ladder: givenLadder(config), outcomes: [], step: 0 };
    const stages = range(this.programme.rounds.length + 1).map((index) =>
      this.programme.stage(index),
    );
    this.work = prefixSums(
      stages.map(
        ({ plan, steps }) =>
          steps *
          stepSweeps(plan) *
          Math.max(512, plan.samples * plan.copies * plan.ladder.betas.length),
      ),
    );
    [this.stage, this.ladders] = this.enterStage();
  }

  private get isTuning(): boolean {
    return this.state.outcomes.length < this.programme.rounds.length;
  }

  private enterStage(): [Stage, Ladders] {
    const { distribute } = this.config;
    const stage = this.programme.stage(this.state.outcomes.length, this.state.ladder);
    const wholeLadders =
      distribute === 'auto'
        ? wholeLaddersAreFaster(stage.plan, this.model.sites, this.ranks.size)
        : distribute === 'samples';
    return [stage, new Ladders(this.ranks, stage.plan, wholeLadders)];
  }

  place(): Promise<void> {
    return this.ladders.place();
  }

  async run(pace: Pace): Promise<void> {
    const { state } = this;
    if (!this.saved) await this.ladders.start();
    for (;;) {
      await this.finishStage(pace);
      if (!this.isTuning) return;
      const round = this.programme.rounds[state.outcomes.length];
      state.outcomes.push(outcomeOf(this.stage.plan.ladder, await this.histories()));
      state.ladder = round.update(state.outcomes);
      state.step = 0;
      [this.stage, this.ladders] = this.enterStage();
      if (!this.isTuning)
        pace.announce(`the ladder is tuned: betas = [${state.ladder.betas.join(', ')}]`);
      await this.ladders.start();
    }
  }

  private async finishStage(pace: Pace): Promise<void> {
    const { state } = this;
    const { plan, steps } = this.stage;
    const length = stepSweeps(plan);
    const spins = plan.samples * plan.copies * this.model.sites;
    const perSweep = (spins * sum(plan.ladder.sweeps)) / length;
    const perStep = perSweep * length * attemptsPerSweep(plan.moves, steps * length);
    while (state.step < steps) {
      const count = pace.slice(steps - state.step, perStep, 1);
      await this.ladders.advance(state.step, state.step + count);
      const flips = perSweep * attemptsIn(plan.moves, state.step * length, count * length);
      state.step += count;
      await pace.pause(flips);
    }
  }

  private async histories(): Promise<History[]> {
    const { plan } = this.stage;
    const layout = new RecordLayout(plan.detail, this.model.sites, plan.measured);
    const histories: History[] = [];
    for await (const { records } of this.ladders.samples(layout))
      histories.push(historyOf(records, plan, layout));
    return histories;
  }

  progress(): Progress {
    const { work, state, stage } = this;
    const index = state.outcomes.length;
    const done = work[index] + ((work[index + 1] - work[index]) * state.step) / stage.steps;
    const share = done / work[work.length - 1];
    if (this.isTuning)
      return {
        share,
        note: `tuning the ladder, round ${index + 1}/${this.programme.rounds.length}`,
      };
    const sweeps = state.step * stepSweeps(stage.plan);
    const phase = state.step <= stage.plan.warmupSteps ? 'warming up' : 'measuring';
    return { share, sweeps, note: `${phase}, sweep ${sweeps}` };
  }

  async findings(tables: Tables): Promise<Findings> {
    const { ladder, step, outcomes } = this.state;
    if (this.isTuning || step <= this.stage.plan.warmupSteps)
      return { temperatures: [], samples: [], warnings: [] };
    const findings = await reportOn(this.ladders, step, this.model, tables);
    if (outcomes.length === 0) return findings;

    const { tune, exchange_every: every } = this.config;
    if (tune && tune !== 'acceptance' && maximum(outcomes.map(({ trips }) => trips)) === 0) {
      findings.warnings.push(
        'The pilot made no round trip, so it could not tune the ladder by them. Raise method.tune_sweeps.',
      );
    }
    const sweeps = typeof every === 'number' ? undefined : ladder.sweeps;
    return {
      tuned: { betas: ladder.betas, exchange_every: sweeps, exponent: ladder.exponent },
      ...findings,
    };
  }
}
