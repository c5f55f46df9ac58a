import { concatenate } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { exp, log, sum } from '../../base/math.js';
import type { Ranks } from '../../cluster/collectives.js';
import type { Passes } from '../../engine/engine.js';
import { nLogN, TALLY } from './census.js';
import { sampleOf, type Cohort } from './cohort.js';
import { CELL_ROW_WIDTH, type Framing } from './energy-sums.js';
import { Fold } from './fold.js';
import { binsFor } from './layout.js';
import {
  addBirths,
  dividerOf,
  firstChildren,
  MASS,
  sharedStreamOf,
  WEIGHT,
  type Births,
} from './masses.js';
import type { AnnealingRank, Stride } from './rank.js';
import { joinCensuses, joinMasses, type Low, type Masses, type Widths } from './reports.js';
import { SCHEMES, type Scheme } from './schemes.js';
import { KEY, type Table } from './table.js';

/** What the coordinator keeps of the populations from step to step. */
export interface PopulationsState {
  cohort: Cohort;
  sizes: Float64Array;
  logZ: Float64Array;
  /** For each population and group of founders, Σ over steps of (weight share − count share). */
  drift: Float64Array;
}

/** One population at one temperature. Its tables have rows of TALLY, of PAIR_SUMS and of P(q), bin by bin. */
export interface Census extends Record<'tallies' | 'pairs' | 'histograms', Table> {
  leastEnergy: number;
  mostEnergy: number;
  /** As they were then. */
  logZ: number;
  drift: Float64Array;
}

/** Weights are taken against a bound on the least cost, so that none overflows. */
function originOf({ tallies }: Census, { fine }: Stride): number {
  let least = Infinity;
  for (let row = 0; row < tallies.rows; row++)
    least = Math.min(least, tallies.get(row, TALLY.floor) + fine * tallies.get(row, TALLY.fewest));
  return least;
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
    private readonly widths: Widths,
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
    overlapPairs: number,
    best: Float64Array,
  ): Promise<{ census: Census[]; lows: Low[] }> {
    const { sizes, logZ } = this.state;
    const joined = joinCensuses(
      await this.ranks.branches('census', () => ({ overlapPairs, best })),
      this.widths,
    );
    const [pairs, histograms] = [joined.pairs, joined.histograms].map((all) =>
      all.byPopulation(sizes.length),
    );
    const drift = this.state.drift.slice();
    this.latest = joined.tallies.byPopulation(sizes.length).map((tallies, k): Census => {
      let [leastEnergy, mostEnergy] = [Infinity, -Infinity];
      for (let row = 0; row < tallies.rows; row++) {
        leastEnergy = Math.min(leastEnergy, tallies.get(row, TALLY.leastEnergy));
        mostEnergy = Math.max(mostEnergy, tallies.get(row, TALLY.mostEnergy));
      }
      return {
        tallies,
        pairs: pairs[k],
        histograms: histograms[k],
        leastEnergy,
        mostEnergy,
        logZ: logZ[k],
        drift: this.driftOf(k, drift),
      };
    });
    return { census: this.latest, lows: joined.lows };
  }

  async energySums(framing: Framing): Promise<Table> {
    return new Fold(await this.ranks.branches('energySums', () => framing), CELL_ROW_WIDTH);
  }

  private driftOf(population: number, all = this.state.drift): Float64Array {
    const groups = binsFor(this.state.cohort.founders);
    return all.subarray(population * groups, (population + 1) * groups);
  }

  private async weigh(stride: Stride, framing?: Framing): Promise<Masses> {
    const origins = Float64Array.from(this.latest, (census) => originOf(census, stride));
    return joinMasses(await this.ranks.branches('weigh', () => ({ ...stride, origins, framing })));
  }

  private totalsOf({ masses }: Masses): Float64Array {
    return Float64Array.from(masses.byPopulation(this.state.sizes.length), (bins) =>
      bins.sum(MASS.mass),
    );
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
    weights.weights.byPopulation(sizes.length).forEach((own, k) => {
      const { tallies } = this.latest[k];
      logZ[k] += log(totals[k] / sizes[k]) - stride.step * originOf(this.latest[k], stride);
      const drift = this.driftOf(k);
      for (let row = 0; row < own.rows; row++)
        drift[own.get(row, KEY.group)] +=
          own.get(row, WEIGHT.weight) / totals[k] - tallies.get(row, TALLY.count) / sizes[k];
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
    masses.byPopulation(scales.length).forEach((bins, k) => {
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
