import { plus, range } from '../../base/math.js';
import { Ranks, type Caller } from '../../cluster/collectives.js';
import type { IsingModel } from '../../model/model.js';
import type { Findings, Tables } from '../../store/results.js';
import { Crews, type SampleBooks } from '../crews.js';
import type { CoordinatorHalf, Pace, Progress } from '../method.js';
import { announceIdleGpus } from '../own-spins.js';
import { roundEnds } from '../timed-run.js';
import type { Course, Finder } from './finder.js';
import type { Plan } from './plan.js';
import type { FinderRank } from './rank.js';
import { reportOn } from './report.js';

export interface FinderState {
  sweeps: number;
  /** For each sample. */
  courses: Course[];
}

export class FinderCoordinator implements CoordinatorHalf {
  readonly state: FinderState;
  private readonly ranks: Ranks<FinderRank>;
  private readonly crews: Crews;
  private backends: string[] = [];

  constructor(
    private readonly finder: Finder,
    private readonly plan: Plan,
    private readonly sweeps: number,
    private readonly model: IsingModel,
    caller: Caller,
    private readonly saved?: FinderState,
  ) {
    this.ranks = new Ranks(caller);
    this.crews = new Crews(plan, caller.size);
    this.state = saved ?? {
      sweeps: 0,
      courses: range(plan.samples).map((k) => finder.firstCourse(model, plan.firstSample + k)),
    };
  }

  async place(): Promise<void> {
    this.backends = await this.ranks.all('place', this.plan);
  }

  async run(pace: Pace): Promise<void> {
    const { state, plan, ranks, crews } = this;
    if (!this.saved) {
      await this.place();
      await ranks.all('order', undefined);
    }
    announceIdleGpus(this.backends, pace);
    const ends = roundEnds(0, plan.warmup, this.finder.rounds);
    const spins = plan.samples * plan.copies * this.model.sites;
    while (state.sweeps < this.sweeps) {
      const from = state.sweeps;
      const count = pace.slice((ends.find((end) => end > from) ?? this.sweeps) - from, spins, 1);
      await ranks.each('advance', (rank) => ({
        from,
        to: from + count,
        courses: crews.samplesOf(rank).map((sample) => state.courses[sample]),
      }));
      state.sweeps += count;
      if (ends.includes(state.sweeps)) await this.endRound();
      await pace.pause(count * spins);
    }
  }

  private books(): AsyncGenerator<SampleBooks> {
    const { blocks, width } = this.plan.series;
    return this.crews.books(this.ranks, blocks * width);
  }

  private async endRound(): Promise<void> {
    const { finder, state } = this;
    if (state.sweeps < this.plan.warmup) {
      let sample = 0;
      for await (const { records } of this.books()) {
        const sums = records.map((record) => [...record.subarray(0, finder.width)]).reduce(plus);
        state.courses[sample] = finder.nextCourse(state.courses[sample], sums);
        sample++;
      }
    }
    await this.ranks.all('forget', undefined);
  }

  progress(): Progress {
    const { sweeps } = this.state;
    const phase = sweeps <= this.plan.warmup ? 'searching' : 'measuring';
    return { share: sweeps / this.sweeps, sweeps, note: `${phase}, sweep ${sweeps}` };
  }

  async findings(tables: Tables): Promise<Findings> {
    const { finder, plan, model, state } = this;
    if (state.sweeps <= plan.warmup) return { temperatures: [], samples: [], warnings: [] };
    return reportOn({ finder, plan, model, ...state }, this.books(), tables);
  }
}
