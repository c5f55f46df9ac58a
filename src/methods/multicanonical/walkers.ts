import { breathe } from '../../base/process.js';
import { Scratch } from '../../base/arrays.js';
import { clamp } from '../../base/math.js';
import type { Segment } from '../../engine/engine.js';
import { spectrumOf } from './spectrum.js';
import { READING, thresholdsOf, type Walk } from './walk.js';
import { adjacencyOf, byEntry } from '../../engine/moves/adjacency.js';
import type { IsingModel } from '../../model/model.js';
import { blockFor, blockLength } from '../../stats/binning.js';
import type { Crews } from '../crews.js';
import { OwnSpins } from '../own-spins.js';
import type { Layout, Plan } from './plan.js';
import { Reweighter, type Ensemble } from './reweighter.js';
import type { Weights } from './tuning.js';

/** A call of the loop takes some tens of milliseconds, and its readings stay in the cache. */
const ATTEMPTS_PER_CALL = 1e7;
const READINGS_PER_CALL = 1e4;

/** What the coordinator tells of a sample. It has `modes` once the weights are final. */
export type Guide = Weights & Pick<Ensemble, 'modes'>;

type Fixed = Omit<Walk, keyof Weights | 'from' | 'steps' | 'histogramAt' | 'readings'>;

/** The walkers that are on this rank. */
export class Walkers {
  readonly first: number;
  readonly count: number;
  readonly segments: Segment[];
  readonly spins: OwnSpins;
  readonly headings: Uint32Array;
  readonly marks: Float64Array;
  readonly best: OwnSpins;
  /** For each crew. */
  readonly records: Float64Array;
  /** For each sample that is here. */
  guides: Guide[] = [];
  private readonly samples: (Pick<Ensemble, 'spectrum'> & { fixed: Fixed })[];
  private readonly readings = new Scratch(Float64Array);

  constructor(
    readonly plan: Plan,
    readonly layout: Layout,
    crews: Crews,
    rank: number,
    model: IsingModel,
    private readonly walk: (walk: Walk) => void,
  ) {
    const { sites } = model;
    [this.first, this.count] = crews.stretchOf(rank);
    this.segments = crews.segmentsOf(rank, 'multicanonical');
    this.spins = new OwnSpins(this.count * plan.crew, sites, sites + 1);
    this.headings = new Uint32Array(this.count * plan.crew);
    this.best = new OwnSpins(this.count * plan.crew, sites);
    this.marks = new Float64Array(2 * this.count * plan.crew).fill(Infinity);
    this.records = new Float64Array(this.count * layout.width);

    const adjacency = adjacencyOf(model, model.ends.length / 2);
    const thresholds = thresholdsOf(plan.move);
    let next = 0;
    this.samples = this.segments.map(({ sample, key, first, count }) => {
      const [spectrum, couplings] = spectrumOf(model, sample);
      const crew = next;
      next += count / plan.crew;
      const fixed = {
        ...adjacency,
        ...spectrum,
        sites,
        couplings: byEntry(adjacency, couplings),
        thresholds,
        key0: key[0],
        key1: key[1],
        firstSlot: first,
        crews: next - crew,
        crew: plan.crew,
        stepSweeps: plan.stepSweeps,
        spins: this.spins.bytes.subarray(crew * plan.crew * (sites + 1)),
        headings: this.headings.subarray(crew * plan.crew),
        records: this.records.subarray(crew * layout.width),
        recordWidth: layout.width,
        marks: this.marks.subarray(2 * crew * plan.crew),
        bestSpins: this.best.bytes.subarray(crew * plan.crew * sites),
      };
      return { spectrum, fixed };
    });
  }

  /** The steps are either all in the warm-up, or all after it. */
  async advance(from: number, to: number): Promise<void> {
    const { plan } = this;
    for (const [k, { spectrum, fixed }] of this.samples.entries()) {
      const guide = this.guides[k];
      const reweighter =
        from >= plan.warmupSteps && new Reweighter(plan, { spectrum, ...guide }, fixed.sites);
      const perCall = Math.min(
        ATTEMPTS_PER_CALL / (fixed.sites * plan.stepSweeps),
        READINGS_PER_CALL,
      );
      const most = clamp(Math.floor(perCall / (fixed.crews * plan.crew)), 1, to - from);
      for (let step = from; step < to; await breathe()) {
        const wanted = { ...fixed, ...guide, from: step * plan.stepSweeps };
        step += this.makeSteps(wanted, step, Math.min(most, to - step), reweighter || undefined);
      }
    }
  }

  /** Makes up to `most` steps within one block of time, and returns how many. The tuning uses block 0. */
  private makeSteps(
    wanted: Omit<Walk, 'steps' | 'histogramAt' | 'readings'>,
    step: number,
    most: number,
    reweighter: Reweighter | undefined,
  ): number {
    const { sums, histogram, width } = this.layout;
    const index = Math.max(0, step - this.plan.warmupSteps);
    const length = blockLength(sums.blocks, index + 1);
    const steps = reweighter ? Math.min(most, length - (index % length)) : most;
    const blocks = Array.from({ length: wanted.crews }, (_, crew) => {
      const record = wanted.records.subarray(crew * width);
      return {
        record,
        sumsAt: blockFor(record, sums, index),
        countsAt: blockFor(record, histogram, index),
      };
    });
    const each = READING * steps * wanted.crew;
    const readings = this.readings.take(each * wanted.crews);
    this.walk({ ...wanted, steps, histogramAt: blocks[0].countsAt, readings });
    blocks.forEach(({ record, sumsAt }, crew) =>
      reweighter?.add(record.subarray(sumsAt), readings.subarray(crew * each, (crew + 1) * each)),
    );
    return steps;
  }
}
