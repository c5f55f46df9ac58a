import { basename } from 'node:path';
import type { Logger } from 'pino';
import { now } from '../base/process.js';
import { Ranks } from '../cluster/collectives.js';
import type { Hub } from '../cluster/hub.js';
import { isCustom } from '../config/custom.js';
import { parseDuration } from '../config/duration.js';
import type { AnyModel, CoordinatorHalf, Pace } from '../methods/method.js';
import { Checkpoints } from '../store/checkpoints.js';
import type { Epoch } from '../store/epoch.js';
import { writeResults } from '../store/results.js';
import type { RunDirectory } from '../store/run-directory.js';
import { removeParts } from '../store/tables.js';
import type { Listener } from './events.js';
import type { Job } from './job.js';
import type { Journal } from './journal.js';
import { needsOf } from './memory.js';
import { moveWarnings } from './model.js';
import { Chore, Slicer, type Deadline } from './pacing.js';
import type { JobRank } from './rank.js';
import { modelWarnings, resultsOf } from './results.js';
import { fingerprintOf } from './stored-job.js';

/** One start of a job, with its run directory claimed. */
export interface Start {
  job: Job;
  directory: RunDirectory;
  epoch: Epoch;
  hub: Hub;
  journal: Journal;
  log: Logger;
  listener: Listener;
  /** Asks for a checkpoint and a stop. */
  signal: AbortSignal;
  /** The same, this many seconds after the process started. */
  stopAfter?: number;
  deadline: Deadline;
}

export interface Ending {
  state: 'finished' | 'stopped';
  by?: string;
}

/** Results are rewritten for this share of the time, at roughly so many bytes of sums a second. */
const RESULT_SHARE = 0.02;
const RESULT_RATE = 50e6;

/** Its message is what stopped the job. */
class Stop extends Error {}

/** Runs a method on ranks that are set up, and keeps its checkpoints, results and progress. */
export class Conductor {
  private readonly ranks: Ranks<JobRank>;
  private readonly checkpoints: Checkpoints;
  private readonly warnings: string[];

  constructor(
    private readonly start: Start,
    private readonly model: AnyModel,
  ) {
    const { job, directory, epoch, hub } = start;
    this.ranks = new Ranks(hub);
    this.checkpoints = new Checkpoints(directory.checkpoints, fingerprintOf(job), epoch);
    const ofMoves = moveWarnings(job, model);
    for (const warning of ofMoves) start.listener.warning(warning); // before the time is spent
    this.warnings = [...modelWarnings(job, model), ...ofMoves];
  }

  async run(): Promise<Ending> {
    const { journal, directory, epoch } = this.start;
    // A rank answers calls in turn, so one that is set up has ended any earlier report.
    epoch.assertCurrent();
    await removeParts(directory);
    const half = await this.resume();
    await this.publish(half, false);
    await journal.update();

    let ending: Ending = { state: 'finished' };
    try {
      await half.run(this.paceFor(half));
    } catch (error) {
      if (!(error instanceof Stop)) throw error;
      ending = { state: 'stopped', by: error.message };
    }
    journal.advance(half.progress().share);
    await this.checkpoint(half);
    await this.publish(half, ending.state === 'finished');
    return ending;
  }

  /** The method as of the last whole checkpoint, or at its beginning. */
  private async resume(): Promise<CoordinatorHalf> {
    const { job, hub, journal, listener } = this.start;
    const restored = await this.checkpoints.restore(
      async (state, { folder, manifest }) => {
        const half = job.method.coordinatorHalf(job, this.model, hub, state);
        await half.place();
        const faults = await this.ranks.all('load', {
          generation: basename(folder),
          parts: manifest.parts,
        });
        return faults.find((fault) => fault !== undefined) ?? half;
      },
      (message) => listener.warning(message),
    );
    const progress = restored?.progress().share ?? 0;
    journal.begin(progress);
    if (restored) listener.notice(`resuming from the checkpoint at ${Math.floor(100 * progress)}%`);
    return restored ?? job.method.coordinatorHalf(job, this.model, hub);
  }

  private paceFor(half: CoordinatorHalf): Pace {
    const { job, journal, listener, log, signal, deadline, stopAfter = Infinity } = this.start;
    const { checkpointBytes, resultBytes } = needsOf(job, 1, 1);
    const checkpointSeconds = parseDuration(job.checkpoint.every) ?? 0;
    const began = now();
    // Nothing bounds what a custom model's sweep costs, so its first slice is the least.
    const slicer = new Slicer(checkpointSeconds, isCustom(job.model) ? 0 : undefined);
    const chores = [
      new Chore(checkpointSeconds, 1, () => this.checkpoint(half)),
      new Chore(Math.max(2, resultBytes / RESULT_RATE / RESULT_SHARE), RESULT_SHARE, () =>
        this.publish(half, false),
      ),
      new Chore(30, 1, () => log.info(half.progress(), 'progress')),
    ];
    return {
      slice: (left, flips, least) => slicer.slice(left, flips, least),
      announce: (message) => listener.notice(message),
      pause: async (flips) => {
        slicer.done(flips);
        journal.flips += flips;
        const progress = half.progress();
        journal.advance(progress.share);
        listener.progress({
          ...progress,
          seconds: now() - began,
          secondsLeft: journal.secondsLeft,
        });
        if (signal.aborted) throw new Stop(String(signal.reason));
        // However short its time, a start does some work, so that repeating it ends the job.
        if (deadline.isNear(checkpointBytes) && journal.flips > 0) throw new Stop('the time limit');
        if (now() >= stopAfter && journal.flips > 0) throw new Stop('--stop-after');
        for (const chore of chores) await chore.runIfDue();
      },
    };
  }

  private async checkpoint(half: CoordinatorHalf): Promise<void> {
    const began = now();
    const progress = half.progress();
    await this.checkpoints.save(half.state, progress, async (folder) =>
      (await this.ranks.all('save', basename(folder))).flat(),
    );
    this.start.deadline.timedCheckpoint(now() - began);
    this.start.log.info({ progress: progress.share, seconds: now() - began }, 'checkpoint');
  }

  private async publish(half: CoordinatorHalf, complete: boolean): Promise<void> {
    const { job, directory, epoch } = this.start;
    await writeResults(
      directory,
      async (tables) => {
        const findings = await half.findings(tables);
        findings.warnings.unshift(...this.warnings);
        return resultsOf(job, this.model, findings, complete);
      },
      () => epoch.assertCurrent(),
    );
  }
}
