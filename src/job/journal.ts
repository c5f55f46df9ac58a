import { VERSION } from '../base/package.js';
import { sum } from '../base/math.js';
import { cpuSeconds, now } from '../base/process.js';
import type { Hub } from '../cluster/hub.js';
import { currentJobId } from '../slurm/commands.js';
import type { Epoch } from '../store/epoch.js';
import type { RunDirectory } from '../store/run-directory.js';
import { RUN_FORMAT, writeRunRecord } from '../store/run-record.js';
import type { RankRecord, RunRecord, Timings } from '../store/run-record.js';
import { addPhases, addRanks, busyShare } from './timings.js';

export const HEARTBEAT_MS = 1000;

type State = Pick<RunRecord, 'state' | 'error'> & { by?: string };

/** Keeps run.json: this start's progress and timings, added to those of earlier starts. */
export class Journal {
  ranks: RankRecord[] = [];
  flips = 0;
  progress: number;
  secondsLeft: number | null = null;
  private readonly started = new Date().toISOString();
  private readonly restarts: RunRecord['restarts'];
  private timer: NodeJS.Timeout | undefined;
  private writing = Promise.resolve();
  private origin: { time: number; progress: number } | undefined;

  constructor(
    private readonly directory: RunDirectory,
    private readonly epoch: Epoch,
    private readonly hub: Hub,
    private readonly earlier: RunRecord | undefined,
    private readonly sweeps: number | undefined,
    /** The process's clocks when this start began, if the process is not the job's own. */
    private readonly since = { wall: 0, cpu: 0 },
  ) {
    this.progress = earlier?.progress ?? 0;
    this.restarts = [...(earlier?.restarts ?? [])];
  }

  /** The work begins, at this share of the job. */
  begin(progress: number): void {
    this.progress = progress;
    if (this.earlier || this.origin || progress > 0) {
      this.restarts.push({
        time: new Date().toISOString(),
        from_progress: progress,
        ranks: this.hub.size,
      });
    }
    this.origin = { time: now(), progress };
  }

  advance(progress: number): void {
    this.progress = progress;
    const { time, progress: from } = this.origin ?? { time: now(), progress };
    const seconds = now() - time;
    this.secondsLeft =
      seconds > 0.5 && progress > from ? (seconds * (1 - progress)) / (progress - from) : null;
  }

  private timings(): Timings {
    const before = this.earlier?.timings;
    const { members, lost } = this.hub.roster;
    const all = [...members, ...lost];
    return {
      wall_seconds: (before?.wall_seconds ?? 0) + now() - this.since.wall,
      cpu_seconds:
        (before?.cpu_seconds ?? 0) +
        cpuSeconds() -
        this.since.cpu +
        sum(all.map((member) => member.cpuSeconds)),
      attempted_flips: (before?.attempted_flips ?? 0) + this.flips,
      phases: addPhases(before?.phases, Object.entries(this.hub.callSeconds)),
      by_rank: addRanks(before?.by_rank, all),
    };
  }

  /** From now on run.json is rewritten every second, which also shows that the job is alive. */
  async open(): Promise<void> {
    await this.update();
    this.timer = setTimeout(() => void this.beat(), HEARTBEAT_MS);
  }

  private async beat(): Promise<void> {
    // What keeps a beat from being written will stop the next checkpoint too, with a message.
    await this.update().catch(() => undefined);
    this.timer?.refresh();
  }

  close(ending: State): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    return this.update(ending);
  }

  /** Writes wait their turn, so that the last one stands. */
  update(state: State = { state: 'running' }): Promise<void> {
    const guard = (): void => this.epoch.assertCurrent();
    const write = (): Promise<void> => writeRunRecord(this.directory, this.record(state), guard);
    return (this.writing = this.writing.then(write, write));
  }

  private record({ state, error, by }: State): RunRecord {
    const timings = this.timings();
    return {
      format: RUN_FORMAT,
      version: VERSION,
      state,
      error,
      stopped_by: by,
      epoch: this.epoch.number,
      job_id: currentJobId(),
      sweeps: this.sweeps,
      progress: this.progress,
      seconds_left: this.secondsLeft,
      started: this.earlier?.started ?? this.started,
      updated: new Date().toISOString(),
      ranks: this.ranks,
      restarts: this.restarts,
      timings,
      ns_per_flip: timings.attempted_flips
        ? (1e9 * timings.cpu_seconds) / timings.attempted_flips
        : null,
      device_busy: busyShare(timings.by_rank),
    };
  }
}
