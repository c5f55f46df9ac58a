import { concatenate } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { exp, log, sum } from '../../base/math.js';
import type { Ranks } from '../../cluster/collectives.js';
import { ROOT } from '../../cluster/tree.js';
import type { Passes } from '../../engine/engine.js';
import { nLogN } from './census.js';
import { sampleOf, type Cohort } from './cohort.js';
import { CELL_ROW_WIDTH, type Framing } from './energy-sums.js';
import { Fold } from './fold.js';
import { binsFor, Layout } from './layout.js';
import {
  addBirths,
  dividerOf,
  firstChildren,
  MASS,
  sharedStreamOf,
  WEIGHT,
  type Births,
} from './masses.js';
import type { RunSummary } from './one-run.js';
import type { AnnealingRank } from './rank.js';
import type { CensusRequest, Stride } from './reports.js';
import { joinCensuses, joinMasses, type Low, type Masses } from './reports.js';
import { coursesBelow, runOf, type Census } from './run-census.js';
import { SCHEMES, type Scheme } from './schemes.js';
import type { Subject } from './subject.js';
import { KEY, type Table } from './table.js';

/** What the coordinator keeps of the populations from step to step. */
export interface PopulationsState {
  cohort: Cohort;
  sizes: Float64Array;
  logZ: Float64Array;
  /** For each population and group of founders, Σ over steps of (weight share − count share). */
  drift: Float64Array;
}

/** Weights are taken against a bound on the least cost, so that none overflows. */
function originOf({ facts }: Census, { fine }: Stride): number {
  return facts.floors.reduce(
    (least, [fewest, floor]) => Math.min(least, floor + fine * fewest),
    Infinity,
  );
}

export function foundersOf(cohort: Cohort, logZ: (sample: number) => number): PopulationsState {
  const count = cohort.samples * cohort.runs;
  return {
    cohort,
    sizes: new Float64Array(count).fill(cohort.founders),
    logZ: new Float64Array(count).map((_, k) => logZ(sampleOf(cohort, k))),
    drift: new Float64Array(count * binsFor(cohort.founders)),
  };
}

/** The populations of a cohort, as the coordinator sees them: by sums over bins. */
export class Populations {
  private latest: Census[] = [];

  constructor(
    private readonly ranks: Ranks<AnnealingRank>,
    readonly state: PopulationsState,
    private readonly subject: Subject,
  ) {}

  async place(): Promise<void> {
    await this.ranks.all('place', { cohort: this.state.cohort, sizes: this.state.sizes });
  }

  async found(): Promise<void> {
    await this.place();
    await this.ranks.all('found', undefined);
  }

  async sweep(passes: Passes): Promise<void> {
    await this.ranks.branches('sweep', () => passes);
  }

  /**
   * Measures the populations, and finds the states that beat each sample's `best`. The steps below act on
   * what it found.
   */
  async census(
    request: Omit<CensusRequest, 'courses'>,
  ): Promise<{ census: Census[]; lows: Low[] }> {
    const { cohort, sizes, logZ, drift } = this.state;
    const { size } = this.ranks;
    const [courses, layout] = [
      { first: 0, logZ: logZ.slice(), drift: drift.slice() },
      new Layout(sizes, size),
    ];
    const reports = await this.ranks.branches('census', (branch) => ({
      ...request,
      courses: coursesBelow(courses, layout, { rank: ROOT, size }, branch),
    }));
    const rows = joinCensuses(reports, this.subject);
    const reported = new Map(rows.runs.map((run) => [run.population, run]));
    this.latest = Array.from(sizes, (_, k): Census => {
      const run = reported.get(k);
      if (!run) return runOf(rows, k, request.beta, courses, cohort, this.subject);
      return { facts: run.facts, logZ: logZ[k], summarise: () => run.summary as RunSummary };
    });
    return { census: this.latest, lows: rows.lows };
  }

  async energySums(framing: Framing): Promise<Table> {
    return new Fold(await this.ranks.branches('energySums', () => framing), CELL_ROW_WIDTH);
  }

  private driftOf(population: number): Float64Array {
    const groups = binsFor(this.state.cohort.founders);
    return this.state.drift.subarray(population * groups, (population + 1) * groups);
  }

  private async weigh(stride: Stride, framing?: Framing): Promise<Masses> {
    const origins = Float64Array.from(this.latest, (census) => originOf(census, stride));
    return joinMasses(await this.ranks.branches('weigh', () => ({ ...stride, origins, framing })));
  }

  private totalsOf({ masses }: Masses): Float64Array {
    return this.state.sizes.map((_, k) => masses.of(k).sum(MASS.mass));
  }

  /** How much the energy histograms now and after a step in β would overlap, on average. */
  async histogramOverlap(stride: Stride): Promise<number> {
    const { sizes } = this.state;
    const scales = this.totalsOf(await this.weigh(stride)).map((total, k) => sizes[k] / total);
    const survivors = joinMasses(await this.ranks.branches('survivors', () => scales));
    return sum(this.totalsOf(survivors)) / sum(sizes);
  }

  /** The exp(S_f)/R that a pilot would have after a step, on average. */
  async familyShare(stride: Stride): Promise<number> {
    const [[size], [total]] = [this.state.sizes, this.totalsOf(await this.weigh(stride))];
    const parts = await this.ranks.all('lineage', undefined);
    const families = concatenate(
      Uint32Array,
      parts.map((part) => part.families),
    );
    const copies = new Float64Array(this.state.cohort.founders);
    concatenate(
      Float64Array,
      parts.map((part) => part.weights),
    ).forEach((weight, slot) => (copies[families[slot]] += (weight * size) / total));
    // Systematic resampling rounds a whole family's copies up or down. Small steps lose most by that.
    const rounded = copies.map(
      (mean) => (1 - (mean % 1)) * nLogN(Math.floor(mean)) + (mean % 1) * nLogN(Math.ceil(mean)),
    );
    return exp(-sum(rounded) / size);
  }

  /**
   * Takes the populations a step in β colder, to about `target` replicas each. With a `framing`, it
   * returns what `energySums` would have before the step.
   */
  async resample(
    number: number,
    stride: Stride,
    target: number,
    framing?: Framing,
  ): Promise<Table> {
    const { sizes, logZ } = this.state;
    const weights = await this.weigh(stride, framing);
    const totals = this.totalsOf(weights);
    if (!totals.every((total) => total > 0 && total < Infinity)) {
      throw new InputError(
        `the weights of step ${number} are out of range, so far does the cost of the defects change. Give more temperatures.`,
      );
    }
    sizes.forEach((_, k) => {
      const own = weights.weights.of(k);
      logZ[k] += log(totals[k] / sizes[k]) - stride.step * originOf(this.latest[k], stride);
      const drift = this.driftOf(k);
      for (let row = 0; row < own.rows; row++)
        drift[own.get(row, KEY.group)] +=
          own.get(row, WEIGHT.weight) / totals[k] - own.get(row, WEIGHT.count) / sizes[k];
    });

    const births = await this.drawChildren(
      number,
      weights,
      totals.map((total) => target / total),
      target,
    );
    sizes.set(addBirths(births).counts);
    if (sizes.includes(0)) {
      throw new InputError(
        `a population died out at step ${number}. ` +
          'Raise method.replicas, or set method.resampling = "systematic".',
      );
    }
    const starts = firstChildren(births);
    await this.ranks.branches('migrate', (branch) => ({ sizes, firstChild: starts[branch] }));
    return weights.cells;
  }

  /** Gives each bin its stretch of the line from 0 to `target`, and has the ranks draw the copies. */
  private async drawChildren(
    step: number,
    weights: Masses,
    scales: Float64Array,
    target: number,
  ): Promise<Births[]> {
    const { cohort } = this.state;
    const scheme: Scheme = SCHEMES[cohort.resampling];
    const { masses } = scheme.keepsWhole
      ? joinMasses(await this.ranks.branches('split', () => scales))
      : weights;
    const lines = new Float64Array(2 * masses.rows);
    let at = 0;
    scales.forEach((_, k) => {
      const bins = masses.of(k);
      const own: number[] = [];
      for (let bin = 0; bin < bins.rows; bin++) own.push(bins.get(bin, MASS.mass) * scales[k]);
      const edges = scheme.allot(own, target - bins.sum(MASS.whole), () =>
        sharedStreamOf(cohort, k, step),
      );
      for (let bin = 0; bin < bins.rows; bin++) {
        lines[at++] = edges[bin];
        lines[at++] = edges[bin + 1];
      }
    });
    const ends = masses.share(lines, dividerOf(cohort, step, scales));
    return this.ranks.branches('draw', (branch) => ({ step, scales, ends: ends[branch] }));
  }
}
