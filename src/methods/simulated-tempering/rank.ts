import { arrayColumn, type Shard } from '../../store/parts.js';
import { Crews, someBooks, type KeepsLogbooks, type Logbooks } from '../crews.js';
import { spinsColumn, type RankHalf } from '../method.js';
import { SpinRank } from '../placed-rank.js';
import type { Plan } from './plan.js';
import { TALLY_WIDTH, type Weights } from './tuning.js';
import { Walkers } from './walkers.js';

/** The temperatures, and the weights of the samples that a rank has. */
export interface Ladder {
  betas: number[];
  weights: Weights[];
}

/** A rank's half of simulated tempering. */
export class TemperingRank extends SpinRank<Walkers> implements RankHalf, KeepsLogbooks {
  place(plan: Plan): void {
    const { peers } = this;
    this.held = new Walkers(plan, new Crews(plan, peers.size), peers.rank, this.engine, this.model);
  }

  randomise(): Promise<void> {
    return this.engine.randomise();
  }

  weigh({ betas, weights }: Ladder): void {
    this.held.betas = betas;
    this.held.weights = weights.map(({ g }) => g);
  }

  /** Starts the records. All crews of a sample must count energies from the same origins. */
  open({ betas, weights, levels }: Ladder & { levels: number[] }): void {
    const { plan, first, recorder } = this.held;
    const sampleOf = (crew: number): number =>
      Math.floor(((first + crew) * plan.crew) / plan.copies);
    recorder?.records.forEach((record, cell) => {
      const [sample, rung] = [
        sampleOf(Math.floor(cell / plan.rungs)) - sampleOf(0),
        cell % plan.rungs,
      ];
      const energy = weights[sample].energies[rung] / plan.walker;
      recorder.open(record, betas[rung], energy, levels[sample]);
    });
  }

  async advance({ from, to }: { from: number; to: number }): Promise<void> {
    for (let step = from; step < to && this.held.count > 0; step++) await this.held.step(step);
  }

  /** Hands over each crew's tallies, and starts them afresh. */
  tallies(): Float64Array {
    const tallies = this.held.tallies.slice();
    this.held.tallies.fill(0);
    return tallies;
  }

  cells({ from, to }: { from: number; to: number }): Logbooks {
    const { first, count, recorder, lowest } = this.held;
    const records = recorder?.all ?? new Float64Array(0);
    const { marks, rows } = lowest;
    return someBooks({ records, marks, rows }, count, from - first, to - first);
  }

  shard(): Shard {
    const { first, count, plan, recorder, lowest, rungs, journeys, tallies } = this.held;
    const walkers = plan.crew / plan.walker;
    return {
      first,
      count,
      columns: {
        spins: spinsColumn(this.engine, plan.crew),
        rungs: arrayColumn(rungs, walkers),
        journeys: arrayColumn(journeys, walkers),
        tallies: arrayColumn(tallies, plan.rungs * TALLY_WIDTH),
        'best-marks': arrayColumn(lowest.marks, 2),
        'best-spins': arrayColumn(lowest.rows, this.engine.rowWords),
        ...(recorder && { records: arrayColumn(recorder.all, plan.rungs * recorder.layout.width) }),
      },
    };
  }
}
