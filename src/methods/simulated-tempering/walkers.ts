import { counting } from '../../base/arrays.js';
import { exp } from '../../base/math.js';
import { NO_GUESTS, readOverlaps, type Engine, type Segment } from '../../engine/engine.js';
import { passesOf } from '../../engine/moves/moves.js';
import { sweepWithPairs } from '../../engine/paired-moves.js';
import type { IsingModel } from '../../model/model.js';
import { highWord, type Key } from '../../random/philox.js';
import { Stream, streamKey } from '../../random/streams.js';
import { Lowest } from '../chains/lowest.js';
import { HEAD } from '../chains/record.js';
import { withOwnRungs, type Crews } from '../crews.js';
import type { Plan } from './plan.js';
import { VisitRecorder } from './recorder.js';
import { TALLY, TALLY_WIDTH } from './tuning.js';

/** The end of the ladder that a walker touched last. A round trip is from hot to cold and back. */
const JOURNEY = { none: 0, fromHot: 1, fromCold: 2, returning: 3 };

/** The walkers of one plan that are on this rank. */
export class Walkers {
  readonly first: number;
  readonly count: number;
  /** For each walker. */
  readonly rungs: Uint32Array;
  readonly journeys: Uint32Array;
  /** For each crew and rung, since the last tuning. */
  readonly tallies: Float64Array;
  readonly recorder: VisitRecorder | undefined;
  readonly lowest: Lowest;
  betas: number[] = [];
  /** The weights g of each sample that is here. */
  weights: number[][] = [];
  private readonly segments: Segment[];
  private readonly slots: Uint32Array;
  /** For each of those samples: the keys of its choices, and the number of its first walker here. */
  private readonly streams: { choices: Key; clusters: Key; skipped: number }[];

  constructor(
    readonly plan: Plan,
    crews: Crews,
    rank: number,
    private readonly engine: Engine,
    model: IsingModel,
  ) {
    const { seed, round, walker, detail } = plan;
    [this.first, this.count] = crews.stretchOf(rank);
    this.slots = counting(0, this.count * plan.crew);
    this.rungs = new Uint32Array(this.slots.length / walker);
    this.journeys = new Uint32Array(this.rungs.length);
    this.tallies = new Float64Array(this.count * plan.rungs * TALLY_WIDTH);
    this.recorder = detail && new VisitRecorder(plan, detail, model, this.count);
    this.lowest = new Lowest(engine, this.count, plan.crew);

    this.segments = withOwnRungs(crews.segmentsOf(rank, 'simulatedTempering'), walker);
    this.streams = this.segments.map(({ sample, first }) => ({
      choices: streamKey(seed, 'simulatedTemperingChoices', sample, round),
      clusters: streamKey(seed, 'clusters', sample, round),
      skipped: (first % plan.copies) / walker,
    }));
    engine.place(this.segments);
  }

  async step(step: number): Promise<void> {
    const { plan } = this;
    const isDescending = step < plan.tunings[0];
    if (isDescending) this.rungs.fill(Math.floor(step / plan.descentSteps));
    await this.sweep(step);
    this.lowest.update(step, this.segments);
    if ((step - plan.warmupSteps) % plan.stepsPerMeasurement === 0) this.measure(step);
    if (!isDescending) return this.changeTemperatures(step);
    // The first half of the time on a rung is left for settling.
    if (2 * (step % plan.descentSteps) >= plan.descentSteps)
      this.rungs.forEach((_, walker) => this.tally(walker, 0, 0));
  }

  private sweep(step: number): Promise<void> {
    const { plan, engine } = this;
    // No slot has the last ones, but moves keep their thresholds for as many βs as are listed.
    const betas = Array.from(this.rungs, (rung) => this.betas[rung]).concat(this.betas);
    // Reservoirs are drawn anew in each step, at the step's temperature.
    const freshAt = step * plan.stepSweeps;
    const passes = { ...passesOf(plan.moves, freshAt, plan.stepSweeps), betas, freshAt };
    return sweepWithPairs(engine, passes, this.slots, (pass) => {
      const seeds = new Float64Array(this.rungs.length);
      this.forEach('clusters', pass, (walker, _, uniform) => (seeds[walker] = uniform));
      return seeds;
    });
  }

  /** Hands `use` each walker, its sample's place here, and its uniform number for this `time`. */
  private forEach(
    purpose: 'choices' | 'clusters',
    time: number,
    use: (walker: number, sample: number, uniform: number) => void,
  ): void {
    let walker = 0;
    this.streams.forEach((own, sample) => {
      const stream = new Stream(own[purpose], time, highWord(time));
      const count = this.segments[sample].count / this.plan.walker;
      for (let k = 0; k < count; k++) use(walker++, sample, stream.at(own.skipped + k));
    });
  }

  /** The number of the record and the tally of a walker's crew, on its rung. */
  private cellOf(walker: number): number {
    const { plan } = this;
    return Math.floor((walker * plan.walker) / plan.crew) * plan.rungs + this.rungs[walker];
  }

  private energyOf(walker: number): number {
    const { energies } = this.engine;
    return this.plan.walker === 1
      ? energies[walker]
      : energies[2 * walker] + energies[2 * walker + 1];
  }

  private measure(step: number): void {
    const { recorder, engine, betas } = this;
    if (!recorder) return;
    const overlaps =
      this.plan.walker > 1 ? readOverlaps(engine.overlaps(this.slots, NO_GUESTS)) : undefined;
    const halves = betas.map((beta, rung) => [
      ((betas[rung + 1] ?? beta) - beta) / 2,
      (beta - (rung > 0 ? betas[rung - 1] : beta)) / 2,
    ]);
    recorder.begin(step);
    this.rungs.forEach((rung, walker) =>
      recorder.add(recorder.records[this.cellOf(walker)], walker, halves[rung], engine, overlaps),
    );
  }

  private tally(walker: number, colder: number, hotter: number): void {
    const { tallies } = this;
    const at = this.cellOf(walker) * TALLY_WIDTH;
    tallies[at + TALLY.visits]++;
    tallies[at + TALLY.energy] += this.energyOf(walker);
    tallies[at + TALLY.colder] += colder;
    tallies[at + TALLY.hotter] += hotter;
  }

  /** Each walker tries the next colder or the next hotter rung, at even odds, by Metropolis's rule. */
  private changeTemperatures(step: number): void {
    const { plan, betas, rungs, journeys } = this;
    const records = step >= plan.warmupSteps ? this.recorder?.records : undefined;
    this.forEach('choices', step, (walker, sample, uniform) => {
      const [rung, energy, g] = [rungs[walker], this.energyOf(walker), this.weights[sample]];
      const chanceOf = (next: number): number => {
        if (next < 0 || next === plan.rungs) return 0;
        const gain = g[next] - g[rung] - (betas[next] - betas[rung]) * energy;
        return gain >= 0 ? 1 : exp(gain);
      };
      const next = uniform < 0.5 ? rung + 1 : rung - 1;
      const isTaken = (2 * uniform) % 1 < chanceOf(next);
      const hasReturned = rung === 0 && journeys[walker] === JOURNEY.returning;
      if (rung === 0) journeys[walker] = JOURNEY.fromHot;
      if (rung === plan.rungs - 1) journeys[walker] |= JOURNEY.fromCold;

      const record = records?.[this.cellOf(walker)];
      if (record) {
        record[HEAD.round_trips] += Number(hasReturned);
        record[HEAD.swaps_tried] += Number(next > rung && next < plan.rungs);
        record[HEAD.swaps_taken] += Number(next > rung && isTaken);
        record[HEAD.from_hot] += Number(journeys[walker] === JOURNEY.fromHot);
        record[HEAD.from_cold] += Number(journeys[walker] >= JOURNEY.fromCold);
      } else this.tally(walker, chanceOf(rung + 1), chanceOf(rung - 1));
      if (isTaken) rungs[walker] = next;
    });
  }
}
