import { setImmediate as yieldOnce } from 'node:timers/promises';
import { prefixSums, sum } from '../../base/math.js';
import { rounded } from '../../base/text.js';
import { Ranks, type Caller } from '../../cluster/collectives.js';
import { attemptsIn, passesOf } from '../../engine/moves/moves.js';
import type { Findings, Tables } from '../../store/results.js';
import type { CoordinatorHalf, Pace, Progress, Setting } from '../method.js';
import { attemptsPerSweep } from '../timed-run.js';
import type { Cohort } from './cohort.js';
import type { AnnealingConfig } from './config.js';
import type { Framing } from './energy-sums.js';
import { findingsOf } from './findings.js';
import { emptyLedger, recordBest, recordTemperature, type Ledger } from './ledger.js';
import { nextBeta, pilotCohort, type Trail } from './pilot.js';
import { foundersOf, Populations, type PopulationsState } from './populations.js';
import type { AnnealingRank } from './rank.js';
import type { Stride } from './reports.js';
import type { Census } from './run-census.js';
import { largestOf, Schedule } from './schedule.js';
import { energyBlocksFor, framingOf, sampleSums } from './series.js';
import type { Subject } from './subject.js';
import type { Table } from './table.js';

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

type Found = Awaited<ReturnType<Populations['census']>>;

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
    return this.populations().place();
  }

  private populations(): Populations {
    return new Populations(this.ranks, this.state.descent.populations, this.subject);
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
    const populations = this.populations();
    if (!resumed) await populations.found();
    let entering: (() => Promise<void>) | undefined;
    for (;;) {
      const census = await this.equilibrate(populations, pace, entering);
      const beta = betas[descent.step];
      const framing = this.framingOf(census, beta);
      if (pilot) await this.extendSchedule(populations, census[0]);
      if (descent.step === betas.length - 1)
        return this.enter(
          beta,
          census,
          framing,
          framing && (await populations.energySums(framing)),
        );

      const next = betas[++descent.step];
      const target = pilot ? founders : this.schedule.replicasAt(next);
      const cells = await populations.resample(
        descent.step,
        this.strideOf(beta, next),
        target,
        framing,
      );
      descent.sweepsLeft = this.schedule.sweepsAt(next);
      entering = () => this.enter(beta, census, framing, cells);
    }
  }

  private strideOf(beta: number, next: number): Stride {
    const { kappa } = this.subject;
    const step = next - beta;
    return { step, fine: kappa ? (next * kappa(next) - beta * kappa(beta)) / step : 0 };
  }

  /**
   * Sweeps in slices, so that a long step can be interrupted, and ends with a census. An empty slice still
   * measures. The coordinator does `meanwhile` while the ranks sweep, and before a checkpoint can come.
   */
  private async equilibrate(
    populations: Populations,
    pace: Pace,
    meanwhile?: () => Promise<void>,
  ): Promise<Census[]> {
    const { descent } = this.state;
    const { moves } = this.config;
    const spins = sum(descent.populations.sizes) * this.subject.sites;
    // Reservoirs are drawn anew at each temperature.
    const sweeps = descent.step > 0 ? this.schedule.sweepsAt(descent.betas[descent.step]) : 0;
    const freshAt = descent.sweepsDone + descent.sweepsLeft - sweeps;
    const flips = spins * attemptsPerSweep(moves, Math.max(1, sweeps));
    for (; ; meanwhile = undefined) {
      const [first, count] = [
        descent.sweepsDone,
        pace.slice(descent.sweepsLeft, flips, LEAST_SLICE),
      ];
      const isLast = count === descent.sweepsLeft;
      const slice = async (): Promise<Found | undefined> => {
        // A device goes on with the last slice while the call for the census is on its way.
        const betas = [descent.betas[descent.step]];
        await populations.sweep({
          betas,
          freshAt,
          queued: isLast,
          ...passesOf(moves, first, count),
        });
        return isLast ? this.takeCensus(populations) : undefined;
      };
      const [found] = await Promise.all([slice(), meanwhile && yieldOnce().then(meanwhile)]);
      descent.sweepsDone += count;
      descent.sweepsLeft -= count;
      await pace.pause(spins * attemptsIn(moves, first, count));
      if (!found) continue;
      recordBest(this.state.ledger, found.lows);
      return found.census;
    }
  }

  /** Whether the results have a row for a temperature of the present cohort. */
  private shows(beta: number): boolean {
    return !this.state.descent.populations.cohort.pilot && beta >= this.schedule.first;
  }

  private takeCensus(populations: Populations): Promise<Found> {
    const { descent, ledger } = this.state;
    const beta = descent.betas[descent.step];
    const isShown = this.shows(beta);
    const overlapPairs = isShown ? (this.config.overlap_pairs ?? 0) : 0;
    // A pilot's states are of another sample, and none can beat this.
    const best = descent.populations.cohort.pilot
      ? Float64Array.of(-Infinity)
      : ledger.best.energies;
    return populations.census({ beta, isShown, overlapPairs, best });
  }

  private async extendSchedule(pilot: Populations, census: Census): Promise<void> {
    const { betas, step } = this.state.descent;
    const leg = this.schedule.legs.find(({ to }) => to > betas[step]);
    if (!leg) return;
    betas.push(
      await nextBeta(pilot, census, this.state.descent, leg, (to) =>
        this.strideOf(betas[step], to),
      ),
    );
  }

  /** Undefined if there are to be no sums by energy. */
  private framingOf(census: Census[], beta: number): Framing | undefined {
    const { subject, energyBlocks, cohort } = this;
    if (!subject.unit || energyBlocks === 0 || !this.shows(beta)) return undefined;
    return framingOf(census, cohort.runs, subject.unit, energyBlocks);
  }

  /** Enters a temperature in the ledger. `cells` are the ranks' sums in the `framing`. */
  private async enter(
    beta: number,
    census: Census[],
    framing?: Framing,
    cells?: Table,
  ): Promise<void> {
    if (!this.shows(beta)) return;
    const { cohort, subject } = this;
    const byEnergy = framing && cells ? sampleSums(census, cohort.runs, framing, cells) : [];
    const sweeps = this.schedule.sweepsAt(beta);
    await recordTemperature(this.state.ledger, cohort, census, { beta, sweeps, byEnergy }, subject);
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
