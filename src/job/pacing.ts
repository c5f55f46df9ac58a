// When things happen. Nothing here may change a result.

import { clamp } from '../base/math.js';
import { now } from '../base/process.js';

/** A job answers a request to stop about this soon. */
const SLICE_SECONDS = 0.4;

/** Sizes slices of work by how fast the last one went. */
export class Slicer {
  private start = now();

  /** A slice is no longer than the time between checkpoints. The first is sized by a guess at the speed. */
  constructor(
    private readonly checkpointSeconds: number,
    private flipsPerSecond = 1e7,
  ) {}

  slice(left: number, flipsEach: number, least: number): number {
    this.start = now();
    const fits = Math.floor(
      (this.flipsPerSecond * Math.min(SLICE_SECONDS, this.checkpointSeconds)) / flipsEach,
    );
    return clamp(fits, Math.min(least, left), left);
  }

  done(flips: number): void {
    if (flips > 0) this.flipsPerSecond = flips / (now() - this.start);
  }
}

/** Something that is done every so often, but never for more than a share of the time. */
export class Chore {
  private due: number;

  constructor(
    private readonly seconds: number,
    private readonly share: number,
    private readonly task: () => Promise<void> | void,
  ) {
    this.due = now() + seconds;
  }

  async runIfDue(): Promise<void> {
    const start = now();
    if (start < this.due) return;
    await this.task();
    this.due = now() + Math.max(this.seconds, (now() - start) * (1 / this.share - 1));
  }
}

/** Slack for Slurm's own bookkeeping, and for a requeue. */
const MARGIN_SECONDS = 10;
/** Before a checkpoint has been timed, the disk is taken to be this slow, in bytes a second. */
const SLOW_DISK = 50e6;

/** The end of a batch job's time, less what another slice and a checkpoint may take. */
export class Deadline {
  private readonly end: number;
  private lastPause: number | undefined;
  private longestGap = 0;
  private checkpointSeconds: number | undefined;

  constructor(secondsLeft = Infinity) {
    this.end = now() + secondsLeft;
  }

  timedCheckpoint(seconds: number): void {
    this.checkpointSeconds = Math.max(this.checkpointSeconds ?? 0, seconds);
  }

  /** Called at each pause. */
  isNear(checkpointBytes: number): boolean {
    this.longestGap = Math.max(this.longestGap, now() - (this.lastPause ?? now()));
    this.lastPause = now();
    const needed = this.longestGap + (this.checkpointSeconds ?? checkpointBytes / SLOW_DISK);
    return now() + 2 * needed + MARGIN_SECONDS > this.end;
  }
}
