import type { Engine, Segment } from '../../engine/engine.js';
import { passesOf } from '../../engine/moves/moves.js';
import { rowWordsFor } from '../../engine/rows.js';
import type { IsingModel } from '../../model/model.js';
import { highWord, type Key } from '../../random/philox.js';
import { Stream, streamKey } from '../../random/streams.js';
import { arrayColumn, type Column } from '../../store/parts.js';
import { firstTrial, runsIn, shapeOf, type Plan, type Shape } from './plan.js';

/** The trials of one round that are on this rank. */
export class Trials {
  readonly shape: Shape;
  readonly first: number;
  readonly count: number;
  /** The least energy that each run has had. */
  private readonly minima: Float64Array;
  /** For each trial: its least energy, the step at which it first had that, and the state. */
  private readonly marks: Float64Array;
  private readonly rows: Uint32Array;
  /** Of the present phase: one for each trial. */
  segments: Segment[] = [];
  /** All that a checkpoint needs beside the engine's rows. */
  readonly columns: Record<string, Column> = {};
  /** The least energy here, as far as this process has seen. */
  least = Infinity;
  private readonly keys: Key[] = [];

  constructor(
    readonly plan: Plan,
    readonly engine: Engine,
    readonly model: IsingModel,
    { rank, size }: { rank: number; size: number },
  ) {
    this.shape = shapeOf(plan);
    this.first = firstTrial(plan, size, rank);
    this.count = firstTrial(plan, size, rank + 1) - this.first;
    this.minima = this.keep('minima', Float64Array, this.shape.runsEach).fill(Infinity);
    this.marks = this.keep('best-marks', Float64Array, 2).fill(Infinity);
    this.rows = this.keep('best-spins', Uint32Array, rowWordsFor(model.sites));
  }

  /** An array with `each` values for each trial, which checkpoints hold. */
  keep<Values extends Uint32Array | Float64Array>(
    name: string,
    Kind: new (length: number) => Values,
    each: number,
  ): Values {
    const values = new Kind(this.count * each);
    this.columns[name] = arrayColumn(values, each);
    return values;
  }

  /** How many of a trial's runs are not spare. */
  runsOf(trial: number): number {
    return runsIn(this.shape, this.plan.runs, (this.first + trial) % this.shape.trials);
  }

  /** A trial's random numbers for all but its sweeps. */
  streamOf(trial: number, step: number): Stream {
    const { seed, round } = this.plan;
    const run = (this.first + trial) % this.shape.trials;
    this.keys[trial] ??= streamKey(
      seed,
      'searchChoices',
      this.segments[trial].sample,
      64 * run + round,
    );
    return new Stream(this.keys[trial], step, highWord(step));
  }

  /** A step has room in the streams for `checkEvery` sweeps. */
  async sweep(step: number, betas: number[], sweeps: number): Promise<void> {
    const { engine, plan, minima, marks } = this;
    await engine.sweep({ betas, ...passesOf(plan.moves, step * plan.checkEvery, sweeps) });

    const { energies, rowWords } = engine;
    const { runsEach } = this.shape;
    const width = energies.length / this.count;
    const winners: number[] = [];
    for (let trial = 0; trial < this.count; trial++) {
      const slots = runsEach > 1 ? this.runsOf(trial) : width;
      let winner = -1;
      let least = marks[2 * trial];
      for (let k = 0; k < slots; k++) {
        const energy = energies[trial * width + k];
        const run = runsEach > 1 ? trial * width + k : trial;
        if (energy < minima[run]) minima[run] = energy;
        if (energy < least) least = energies[(winner = trial * width + k)];
      }
      if (winner >= 0) winners.push(winner);
    }
    const rows = winners.length > 0 ? engine.read(Uint32Array.from(winners)) : this.rows;
    winners.forEach((slot, k) =>
      this.note(
        Math.floor(slot / width),
        step,
        energies[slot],
        rows.subarray(k * rowWords, (k + 1) * rowWords),
      ),
    );
  }

  /** Keeps a state if it is the trial's best so far. */
  note(trial: number, step: number, energy: number, row: Uint32Array): void {
    if (energy >= this.marks[2 * trial]) return;
    this.marks.set([energy, step], 2 * trial);
    this.rows.set(row, trial * row.length);
    if (this.shape.runsEach === 1) this.minima[trial] = energy;
    this.least = Math.min(this.least, energy);
  }
}
