import { counting } from '../../base/arrays.js';
import { powerOfTwo, sum } from '../../base/math.js';
import { rounded } from '../../base/text.js';
import { Ranks, type Caller } from '../../cluster/collectives.js';
import { attemptsIn } from '../../engine/moves/moves.js';
import { rowWordsFor } from '../../engine/rows.js';
import type { IsingModel } from '../../model/model.js';
import type { Findings, Tables } from '../../store/results.js';
import type { CoordinatorHalf, Pace, Progress, Setting } from '../method.js';
import { TimedSlices } from '../timed-slices.js';
import { findsOf, type SampleFinds } from './finds.js';
import { bestOf, emptyLedger, enter, offer, unconfirmed, type Ledger } from './ledger.js';
import type { Phase } from './phase.js';
import { phasesOf, trialSweeps } from './phases.js';
import { shapeOf, type Plan } from './plan.js';
import type { SearchRank } from './rank.js';
import { coolingCurve, reportOn } from './report.js';
import { toleranceOf, type Ending, type Search } from './search.js';

export interface SearchState {
  plan: Plan;
  phase: number;
  step: number;
  ledger: Ledger;
  ending?: Ending;
}

export class SearchCoordinator implements CoordinatorHalf {
  readonly state: SearchState;
  private readonly ranks: Ranks<SearchRank>;
  private readonly tolerance: number;
  private least = Infinity;
  private isPlaced = false;

  constructor(
    private readonly search: Search,
    { seed, model: config }: Setting,
    private readonly model: IsingModel,
    caller: Caller,
    saved?: SearchState,
  ) {
    this.ranks = new Ranks(caller);
    this.tolerance = toleranceOf(model);
    this.state = saved ?? {
      plan: {
        ...search.firstRound(model),
        seed,
        round: 0,
        samples: counting(config.first_sample, config.samples),
      },
      phase: 0,
      step: 0,
      ledger: emptyLedger(config.first_sample, config.samples, rowWordsFor(model.sites)),
    };
  }

  private get phases(): Phase[] {
    return phasesOf(this.state.plan, this.model.sites);
  }

  private finds(): AsyncGenerator<SampleFinds> {
    return findsOf(this.ranks, this.state.plan, rowWordsFor(this.model.sites));
  }

  async place(): Promise<void> {
    await this.ranks.all('place', { plan: this.state.plan, phase: this.state.phase });
    this.isPlaced = true;
  }

  private async begin(plan: Plan): Promise<void> {
    Object.assign(this.state, { plan, phase: 0, step: 0 });
    await this.ranks.all('start', plan);
    this.isPlaced = true;
  }

  async run(pace: Pace): Promise<void> {
    const { state, search } = this;
    if (!this.isPlaced) await this.begin(state.plan);
    while (!state.ending) {
      await this.finishRound(pace);
      if (state.ending) return;
      await this.recordRound();
      const { plan, ledger } = state;
      const samples = unconfirmed(ledger);
      if (samples.length === 0) state.ending = 'confirmed';
      else if (ledger.rounds.length === search.rounds) state.ending = 'rounds';
      else
        await this.begin({
          ...plan,
          samples,
          round: plan.round + 1,
          sweeps: 2 * plan.sweeps,
          checkEvery: plan.checkEvery * (search.looksGrow ? 2 : 1),
        });
    }
  }

  private async finishRound(pace: Pace): Promise<void> {
    const { state, phases } = this;
    const { plan } = state;
    const spins = plan.samples.length * shapeOf(plan).trials * this.model.sites;
    const slices = new TimedSlices(pace);
    const advance = async (count: number): Promise<number> => {
      const replies = await this.ranks.all('advance', { from: state.step, to: state.step + count });
      this.least = Math.min(this.least, ...replies);
      return count;
    };
    while (!state.ending && state.step < phases[state.phase].steps) {
      const { steps, width, sweeps } = phases[state.phase];
      const flips = (spins * width * attemptsIn(plan.moves, 0, sweeps)) / steps;
      const left = steps - state.step;
      const count = await (flips > 0
        ? advance(pace.slice(left, flips, 1))
        : slices.make(left, advance));
      state.step += count;
      if (state.step === steps && state.phase + 1 < phases.length)
        [state.phase, state.step] = [state.phase + 1, 0];
      if (this.least <= plan.target) await this.takeTarget();
      await pace.pause(Math.round(count * flips));
    }
  }

  /** Ranks stop at different steps, so only the earliest state to meet the target may count. */
  private async takeTarget(): Promise<void> {
    const { plan, ledger } = this.state;
    for await (const { sample, bests } of this.finds()) {
      const hits = bests.filter(({ energy }) => energy <= plan.target);
      const earliest = hits.reduce((a, b) =>
        (b.step - a.step || b.energy - a.energy) < 0 ? b : a,
      );
      offer(ledger, sample, earliest, 0);
      this.least = earliest.energy;
    }
    this.state.ending = 'target';
  }

  private async recordRound(): Promise<void> {
    const { plan, ledger } = this.state;
    const { samples, sweeps, runs } = plan;
    const [least, hits] = [new Float64Array(samples.length), new Uint32Array(samples.length)];
    ledger.rounds.push({
      sweeps,
      runs,
      cost: trialSweeps(this.phases) / shapeOf(plan).runsEach,
      samples,
      least,
      hits,
    });
    const counts = sweeps >= this.search.confirmFrom && plan.target === -Infinity;
    let place = 0;
    for await (const finds of this.finds()) enter(ledger, place++, finds, this.tolerance, counts);
  }

  progress(): Progress {
    const { plan, phase, step, ledger, ending } = this.state;
    const least =
      ledger.energies.length === 1 ? Math.min(this.least, ledger.energies[0]) : undefined;
    if (ending) return { share: 1, note: 'finished', least };
    const steps = this.phases.map((each) => each.steps);
    const within = (sum(steps.slice(0, phase)) + step) / sum(steps);
    // How many rounds it will take is not known: each is taken to halve what is left.
    const share =
      this.search.rounds === 1 ? within : 1 - powerOfTwo(-plan.round) * (1 - within / 2);
    const found =
      least === undefined ? `${plan.samples.length} samples` : `least energy ${rounded(least, 10)}`;
    return { share, note: `round ${plan.round + 1}, ${found}`, least };
  }

  async findings(tables: Tables): Promise<Findings> {
    const { plan, ending } = this.state;
    // A round that is under way has its best states counted, and nothing else.
    const ledger = ending ? this.state.ledger : structuredClone(this.state.ledger);
    if (!ending && this.isPlaced)
      for await (const finds of this.finds())
        offer(ledger, finds.sample, bestOf(finds), this.tolerance);
    const measured = plan.measures && this.isPlaced && ending !== 'target';
    const temperatures = measured ? await coolingCurve(plan, this.finds(), this.model.sites) : [];
    return { ...(await reportOn(ledger, this.search, this.model, ending, tables)), temperatures };
  }
}
