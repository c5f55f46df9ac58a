import { prefixSums, sum } from '../../base/math.js';
import { rounded } from '../../base/text.js';
import { Ranks, type Caller } from '../../cluster/collectives.js';
import { attemptsIn, passesOf } from '../../engine/moves/moves.js';
import type { Findings, Tables } from '../../store/results.js';
import type { CoordinatorHalf, Pace, Progress, Setting } from '../method.js';
import { attemptsPerSweep } from '../timed-run.js';
import type { Cohort } from './cohort.js';
import type { AnnealingConfig } from './config.js';
import { findingsOf } from './findings.js';
import { emptyLedger, recordBest, recordTemperature, type Ledger } from './ledger.js';
import { nextBeta, pilotCohort, type Trail } from './pilot.js';
import { foundersOf, Populations, type PopulationsState } from './populations.js';
import type { AnnealingRank, Stride } from './rank.js';
import { largestOf, Schedule } from './schedule.js';
import { energyBlocksFor, sampleSums } from './series.js';
import type { Subject } from './subject.js';

/** Each slice of sweeps loads, measures and stores the replicas, which costs about one sweep. */
const LEAST_SLICE = 10;

/** One cohort's way from the start: first the pilot's, if the schedule needs one, then the job's. */
interface Descent extends Trail {
  populations: PopulationsState;
  /** The pilot extends these as it goes; the job finds them complete. */
  betas: number[];
  step: number;
  /** Sweeps made in all, and still to make at this step. */
  sweepsDone: number;
  sweepsLeft: number;
}

export interface AnnealingState {
  descent: Descent;
  ledger: Ledger;
  finished: boolean;
}

export class AnnealingCoordinator implements CoordinatorHalf {
  readonly state: AnnealingState;
  private readonly ranks: Ranks<AnnealingRank>;
  private readonly schedule: Schedule;
  private readonly cohort: Cohort;
  private readonly pilot: Cohort;
  private readonly energyBlocks: number;
  /** The job's work up to each step, once its schedule is known. */
  private work: Float64Array | undefined;

  constructor(
    private readonly config: AnnealingConfig,
    setting: Setting,
    private readonly subject: Subject,
    caller: Caller,
    private readonly saved?: AnnealingState,
  ) {
    const { samples, first_sample: firstSample } = setting.model;
    const { runs, resampling } = config;
    this.ranks = new Ranks(caller);
    this.schedule = new Schedule(config, subject.startBeta);
    const start = [subject.startBeta];
    const founders = this.schedule.replicasAt(subject.startBeta);
    this.cohort = {
      seed: setting.seed,
      pilot: false,
      firstSample,
      samples,
      runs,
      founders,
      resampling,
    };
    this.pilot = pilotCohort(largestOf(config.replicas));
    this.energyBlocks = energyBlocksFor(config, samples);
    this.state = saved ?? {
      descent:
        this.schedule.legs.length > 0
          ? this.startOf(this.pilot, start)
          : this.startOf(this.cohort, this.schedule.complete(start)),
      ledger: emptyLedger(samples, subject.rowWords),
      finished: false,
    };
  }

  private startOf(cohort: Cohort, betas: number[]): Descent {
    const populations = foundersOf(cohort, (sample) => this.subject.startLogZ(sample));
    return { populations, betas, step: 0, sweepsDone: 0, sweepsLeft: 0 };
  }

  place(): Promise<void> {
    return new Populations(this.ranks, this.state.descent.populations).place();
  }

  async run(pace: Pace): Promise<void> {
    const { state } = this;
    if (state.finished) return;
    await this.anneal(pace, this.saved !== undefined);
    if (state.descent.populations.cohort.pilot) {
      state.descent = this.startOf(this.cohort, this.schedule.complete(state.descent.betas));
      await this.anneal(pace, false);
    }
    state.finished = true;
  }

  private async anneal(pace: Pace, resumed: boolean): Promise<void> {
    const { descent } = this.state;
    const { betas } = descent;
    const { pilot, founders } = descent.populations.cohort;
    const populations = new Populations(this.ranks, descent.populations);
    if (!resumed) await populations.found();
    for (;;) {
      await this.equilibrate(populations, pace);
      await (pilot ? this.extendSchedule(populations) : this.measure(populations));
      if (descent.step === betas.length - 1) return;
      const [beta, next] = [betas[descent.step], betas[++descent.step]];
      await populations.resample(
        descent.step,
        this.strideOf(beta, next),
        pilot ? founders : this.schedule.replicasAt(next),
      );
      descent.sweepsLeft = this.schedule.sweepsAt(next);
    }
  }

  private strideOf(beta: number, next: number): Stride {
    const { kappa } = this.subject;
    const step = next - beta;
    return { step, fine: kappa ? (next * kappa(next) - beta * kappa(beta)) / step : 0 };
  }

  /** Sweeps in slices, so that a long step can be interrupted. An empty slice still measures. */
  private async equilibrate(populations: Populations, pace: Pace): Promise<void> {
    const { descent } = this.state;
    const { moves } = this.config;
    const spins = sum(descent.populations.sizes) * this.subject.sites;
    // Reservoirs are drawn anew at each temperature.
    const sweeps = descent.step > 0 ? this.schedule.sweepsAt(descent.betas[descent.step]) : 0;
    const freshAt = descent.sweepsDone + descent.sweepsLeft - sweeps;
    const flips = spins * attemptsPerSweep(moves, Math.max(1, sweeps));
    do {
      const [first, count] = [
        descent.sweepsDone,
        pace.slice(descent.sweepsLeft, flips, LEAST_SLICE),
      ];
      await populations.sweep({
        betas: [descent.betas[descent.step]],
        freshAt,
        ...passesOf(moves, first, count),
      });
      descent.sweepsDone += count;
      descent.sweepsLeft -= count;
      await pace.pause(spins * attemptsIn(moves, first, count));
    } while (descent.sweepsLeft > 0);
  }

  private async extendSchedule(pilot: Populations): Promise<void> {
    const { betas, step } = this.state.descent;
    const leg = this.schedule.legs.find(({ to }) => to > betas[step]);
    if (!leg) return;
    const [census] = await pilot.census(0);
    betas.push(
      await nextBeta(pilot, census, this.state.descent, leg, (to) =>
        this.strideOf(betas[step], to),
      ),
    );
  }

  private async measure(populations: Populations): Promise<void> {
    const { descent, ledger } = this.state;
    const beta = descent.betas[descent.step];
    const shown = beta >= this.schedule.first;
    const census = await populations.census(shown ? (this.config.overlap_pairs ?? 0) : 0);
    await recordBest(ledger, populations, census);
    if (!shown) return;
    const { energyBlocks: blocks, subject } = this;
    const { unit } = subject;
    const byEnergy = unit && blocks > 0 ? await sampleSums(populations, census, unit, blocks) : [];
    const sweeps = this.schedule.sweepsAt(beta);
    recordTemperature(ledger, populations, census, { beta, sweeps, byEnergy }, subject);
  }

  progress(): Progress {
    const { schedule, cohort, state } = this;
    const { betas, step, sweepsLeft, populations } = state.descent;
    const beta = betas[step];
    if (state.finished) return { share: 1, note: 'finished' };

    // The pilot's work is guessed as if it were even in β.
    const { start } = schedule;
    const pilotWay = (schedule.legs.at(-1)?.to ?? start) - start;
    const pilotWork = pilotWay && (this.pilot.founders * pilotWay) / (schedule.last - start);
    const pilotShare = pilotWork / (pilotWork + cohort.samples * cohort.runs * cohort.founders);
    if (populations.cohort.pilot) {
      return {
        share: (pilotShare * (beta - start)) / pilotWay,
        note: `finding steps, beta ${rounded(beta)}`,
      };
    }
    // A step costs about one sweep more than its sweeps.
    this.work ??= prefixSums(betas.map((b) => schedule.replicasAt(b) * (schedule.sweepsAt(b) + 1)));
    const done = this.work[step + 1] - schedule.replicasAt(beta) * (sweepsLeft + 0.5);
    return {
      share: pilotShare + ((1 - pilotShare) * done) / this.work[betas.length],
      note: `step ${step}/${betas.length - 1}, beta ${rounded(beta)}`,
    };
  }

  findings(tables: Tables): Promise<Findings> {
    const { state, subject, cohort, energyBlocks } = this;
    return findingsOf(state.ledger, subject, { ...cohort, energyBlocks }, tables);
  }
}
