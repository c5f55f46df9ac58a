import { range } from '../../base/math.js';
import type { DeviceArray, NumbersKind } from '../../engine/compute.js';
import type { Engine, Segment } from '../../engine/engine.js';
import { passesOf } from '../../engine/moves/moves.js';
import type { IsingModel } from '../../model/model.js';
import type { Key } from '../../random/philox.js';
import { streamKey } from '../../random/streams.js';
import type { Column } from '../../store/parts.js';
import { deviceColumn } from '../method.js';
import { BLOCK_TRIALS, type SearchKernels } from './kernels.js';
import { firstTrial, runsIn, shapeOf, type Plan, type Shape } from './plan.js';

/** The trials of one round that are on this rank. What they have found stays with their replicas. */
export class Trials {
  readonly shape: Shape;
  readonly first: number;
  readonly count: number;
  /** For each trial, how many of its runs are not spare. */
  readonly runs: DeviceArray<Uint32Array>;
  /** The least energy that each run has had. */
  private readonly minima: DeviceArray<Float64Array>;
  /** For each trial: its least energy, the step at which it first had that, and the state. */
  private readonly marks: DeviceArray<Float64Array>;
  private readonly rows: DeviceArray<Uint32Array>;
  /** For each trial, the slot that had a new best state at the last look, or NO_SLOT. */
  private readonly winners: DeviceArray<Uint32Array>;
  private readonly leasts: DeviceArray<Float64Array>;
  /** The host's copy of the marks, for `note`. A sweep outdates it. */
  private seenMarks: Float64Array | undefined;
  /** Whether there has been a sweep since `catchUp`. */
  private isBehind = false;
  /** Of the present phase: one for each trial. */
  segments: Segment[] = [];
  /** All that a checkpoint needs beside the engine's rows. */
  readonly columns: Record<string, Column> = {};
  /** The least energy here, as far as the host has seen. */
  least = Infinity;

  constructor(
    readonly plan: Plan,
    readonly engine: Engine,
    readonly model: IsingModel,
    readonly kernels: SearchKernels,
    { rank, size }: { rank: number; size: number },
  ) {
    const shape = (this.shape = shapeOf(plan));
    const first = (this.first = firstTrial(plan, size, rank));
    const count = (this.count = firstTrial(plan, size, rank + 1) - first);
    const unmet = (name: string, each: number): DeviceArray<Float64Array> =>
      this.keep(name, Float64Array, each).write(new Float64Array(count * each).fill(Infinity));
    this.minima = unmet('minima', shape.runsEach);
    this.marks = unmet('best-marks', 2);
    this.rows = this.keep('best-spins', Uint32Array, engine.rowWords);
    this.runs = this.array('runs', Uint32Array).assign(
      range(count).map((trial) => runsIn(shape, plan.runs, (first + trial) % shape.trials)),
    );
    this.winners = this.array('winners', Uint32Array).resize(count);
    this.leasts = this.array('leasts', Float64Array).resize(Math.ceil(count / BLOCK_TRIALS));
  }

  /** An array where the replicas are. Each round uses the same memory again. */
  array<Values extends Uint32Array | Float64Array>(
    name: string,
    Kind: NumbersKind<Values>,
  ): DeviceArray<Values> {
    return this.engine.compute.array(`search ${name}`, Kind);
  }

  /** Such an array with `each` zeros for each trial, which checkpoints hold. */
  keep<Values extends Uint32Array | Float64Array>(
    name: string,
    Kind: NumbersKind<Values>,
    each: number,
  ): DeviceArray<Values> {
    const array = this.array(name, Kind).resize(this.count * each);
    this.columns[name] = deviceColumn(array, each);
    return array.clear();
  }

  /** The key of a trial's random numbers for all but its sweeps. Each step has a stream of its own. */
  keyOf(trial: number): Key {
    const { seed, round, samples } = this.plan;
    const [place, { trials }] = [this.first + trial, this.shape];
    const sample = samples[Math.floor(place / trials)];
    return streamKey(seed, 'searchChoices', sample, 64 * (place % trials) + round);
  }

  /** Queues some sweeps, and a look for minima. A step has room in the streams for `checkEvery` sweeps. */
  async sweep(time: number, betas: number[], sweeps: number): Promise<void> {
    const { engine, plan, count, runs, minima, marks, winners } = this;
    const passes = passesOf(plan.moves, time * plan.checkEvery, sweeps);
    await engine.sweep({ betas, ...passes, queued: true });
    this.kernels.lookForMinima(count, {
      energies: engine.measured.energies,
      width: engine.slots / count,
      runsEach: this.shape.runsEach,
      runs,
      target: plan.target,
      time,
      minima,
      marks,
      winners,
    });
    engine.copyRows(winners, this.rows);
    this.seenMarks = undefined;
    this.isBehind = true;
  }

  /** Waits for the sweeps that are queued, and brings `least` up to date. */
  async catchUp(): Promise<void> {
    if (!this.isBehind) return;
    const { marks, leasts } = this;
    this.kernels.findLeast(leasts.length, { marks, trials: this.count, leasts });
    const seen = leasts.fetch();
    await this.engine.compute.wait();
    for (const least of seen) this.least = Math.min(this.least, least);
    this.isBehind = false;
  }

  /** Keeps a state that the host has made, if it is the trial's best so far. */
  note(trial: number, time: number, energy: number, row: Uint32Array): void {
    const seen = (this.seenMarks ??= this.marks.read().slice());
    if (energy >= seen[2 * trial]) return;
    seen[2 * trial] = energy;
    this.marks.write([energy, time], 2 * trial);
    this.rows.write(row, trial * row.length);
    if (this.shape.runsEach === 1) this.minima.write([energy], trial);
    this.least = Math.min(this.least, energy);
  }
}
