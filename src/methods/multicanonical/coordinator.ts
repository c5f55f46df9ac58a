import { maximum, range } from '../../base/math.js';
import { Ranks, type Caller } from '../../cluster/collectives.js';
import { spectrumOf, type Spectrum } from './spectrum.js';
import type { IsingModel } from '../../model/model.js';
import type { Findings, Tables } from '../../store/results.js';
import { Crews } from '../crews.js';
import type { CoordinatorHalf, Pace, Progress } from '../method.js';
import { announceIdleGpus } from '../own-spins.js';
import { layoutOf, type Layout, type Plan } from './plan.js';
import type { MulticanonicalRank } from './rank.js';
import { Report } from './report.js';
import { ignorance, learn, modeAt, seenBins, weightsFor, type Knowledge } from './tuning.js';
import type { Guide } from './walkers.js';

export interface MulticanonicalState {
  step: number;
  /** For each sample. The weights follow from it. */
  known: Knowledge[];
}

export class MulticanonicalCoordinator implements CoordinatorHalf {
  readonly state: MulticanonicalState;
  private readonly ranks: Ranks<MulticanonicalRank>;
  private readonly crews: Crews;
  private readonly spectra: Spectrum[];
  private readonly layout: Layout;
  private guides: Guide[] = [];
  private backends: string[] = [];

  constructor(
    private readonly plan: Plan,
    private readonly steps: number,
    private readonly model: IsingModel,
    caller: Caller,
    private readonly saved?: MulticanonicalState,
  ) {
    this.ranks = new Ranks(caller);
    this.crews = new Crews(plan, caller.size);
    this.spectra = range(plan.samples).map((k) => spectrumOf(model, plan.firstSample + k)[0]);
    this.layout = layoutOf(plan, maximum(this.spectra.map(({ bins }) => bins)));
    this.state = saved ?? { step: 0, known: this.spectra.map(ignorance) };
  }

  async place(): Promise<void> {
    this.backends = await this.ranks.all('place', { plan: this.plan, layout: this.layout });
    await this.weigh();
  }

  async run(pace: Pace): Promise<void> {
    const { state, plan, steps } = this;
    if (!this.saved) {
      await this.place();
      await this.ranks.all('randomise', undefined);
    }
    announceIdleGpus(this.backends, pace);
    const flips = plan.samples * plan.copies * this.model.sites * plan.stepSweeps;
    while (state.step < steps) {
      const from = state.step;
      const end = [...plan.tunings, plan.warmupSteps].find((step) => step > from) ?? steps;
      const count = pace.slice(end - from, flips, 1);
      await this.ranks.all('advance', { from, to: from + count });
      state.step += count;
      if (plan.tunings.includes(state.step)) await this.tune();
      if (state.step === plan.warmupSteps) await this.ranks.all('histograms', undefined);
      await pace.pause(count * flips);
    }
  }

  /** The walkers of all ranks share one histogram. Its counts are whole, so any order gives one sum. */
  private async tune(): Promise<void> {
    const { state } = this;
    const counts = this.spectra.map(({ bins }) => new Float64Array(bins));
    (await this.ranks.all('histograms', undefined)).forEach((histograms, rank) =>
      this.crews.samplesOf(rank).forEach((sample, k) => {
        counts[sample] = counts[sample].map((count, bin) => count + histograms[k][bin]);
      }),
    );
    state.known = state.known.map((old, k) => learn(old, this.guides[k], counts[k]));
    await this.weigh();
  }

  private async weigh(): Promise<void> {
    const { betas, tunings } = this.plan;
    const made = tunings.filter((step) => step <= this.state.step).length;
    this.guides = this.state.known.map((known, k) => {
      const [spectrum, seen] = [this.spectra[k], seenBins(known)];
      const modes = made < tunings.length ? [] : betas.map((b) => modeAt(spectrum, known, seen, b));
      return { ...weightsFor(spectrum, known, made, maximum(betas)), modes };
    });
    await this.ranks.each('weigh', (rank) => this.crews.samplesOf(rank).map((k) => this.guides[k]));
  }

  progress(): Progress {
    const { step } = this.state;
    const sweeps = step * this.plan.stepSweeps;
    const phase = step <= this.plan.warmupSteps ? 'tuning the weights' : 'measuring';
    return { share: step / this.steps, sweeps, note: `${phase}, sweep ${sweeps}` };
  }

  async findings(tables: Tables): Promise<Findings> {
    const { plan, layout, state } = this;
    if (state.step <= plan.warmupSteps) return { temperatures: [], samples: [], warnings: [] };
    const report = new Report(plan, layout, state.step, this.model, tables);
    let k = 0;
    for await (const books of this.crews.books(this.ranks, layout.width)) {
      const seen = seenBins(state.known[k]);
      await report.add({ ...this.guides[k], spectrum: this.spectra[k++], seen }, books);
    }
    return report.findings();
  }
}
