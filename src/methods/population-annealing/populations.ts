import { concatenate } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { exp, log, sum } from '../../base/math.js';
import type { Ranks } from '../../cluster/collectives.js';
import type { Passes } from '../../engine/engine.js';
import { addCounts, nLogN, type Tally } from './census.js';
import { sampleOf, type Cohort } from './cohort.js';
import { addSums, type Framing, type SparseSums } from './energy-sums.js';
import { Fold, type Stretch } from './fold.js';
import { binsFor, Layout } from './layout.js';
import { addMasses, Lottery, type Masses } from './masses.js';
import type { OverlapSums } from './overlaps.js';
import { addBirths, firstChildren, type AnnealingRank, type Births, type Stride } from './rank.js';
import { SCHEMES, type Scheme } from './schemes.js';

/** What the coordinator keeps of the populations from step to step. */
export interface PopulationsState {
  cohort: Cohort;
  sizes: Float64Array;
  logZ: Float64Array;
  /** For each population and group of founders, Σ over steps of (weight share − count share). */
  drift: Float64Array;
}

/** One population at one temperature. */
export interface Census {
  tallies: Tally[];
  /** For each bin that has pairs. */
  overlaps: OverlapSums[];
  /** The first tally that has the least energy. */
  least: Tally;
}

/** Weights are taken against a bound on the least cost, so that none overflows. */
function originOf({ tallies }: Census, { fine }: Stride): number {
  return tallies.reduce(
    (least, { floor, fewest }) => Math.min(least, floor + fine * fewest),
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

  /** The sums of each population's bins. */
  private binsOf<Sums>({ stretches }: { stretches: Stretch<Sums>[] }): Sums[][] {
    const bins = Array.from(this.state.sizes, (): Sums[] => []);
    for (const { population, sums } of stretches) bins[population].push(sums);
    return bins;
  }

  /** Measures the populations. The steps below act on what it found. */
  async census(overlapPairs: number): Promise<Census[]> {
    const counts = new Fold(await this.ranks.branches('census', () => overlapPairs), addCounts);
    this.latest = this.binsOf(counts).map((bins) => {
      const tallies = bins.flatMap((bin) => bin.tallies);
      const least = tallies.reduce((a, b) => (b.leastEnergy < a.leastEnergy ? b : a));
      return { tallies, overlaps: bins.flatMap(({ overlaps }) => overlaps ?? []), least };
    });
    return this.latest;
  }

  async energySums(framing: Framing): Promise<SparseSums[]> {
    const lists = await this.ranks.branches('energySums', () => framing);
    return this.binsOf(new Fold(lists, (a, b) => addSums([a, b]))).map((bins) => addSums(bins));
  }

  driftOf(population: number): Float64Array {
    const groups = binsFor(this.state.cohort.founders);
    return this.state.drift.subarray(population * groups, (population + 1) * groups);
  }

  /** The rows of the lowest replica of each of these populations, which must rise. */
  leastRows(populations: number[]): Promise<Uint32Array[]> {
    const layout = new Layout(this.state.sizes, this.ranks.size);
    const slots = populations.map((k) => layout.starts[k] + this.latest[k].least.leastSlot);
    const owners = new Set(slots.map((slot) => layout.rankOf(slot)));
    return this.ranks.each('configurations', () => slots, [...owners]);
  }

  private async weigh(stride: Stride): Promise<Fold<Masses>> {
    const origins = this.latest.map((census) => originOf(census, stride));
    return new Fold(await this.ranks.branches('weigh', () => ({ ...stride, origins })), addMasses);
  }

  private totalsOf(masses: Fold<Masses>): number[] {
    return this.binsOf(masses).map((bins) => sum(bins.map(({ mass }) => mass)));
  }

  /** How much the energy histograms now and after a step in β would overlap, on average. */
  async histogramOverlap(stride: Stride): Promise<number> {
    const { sizes } = this.state;
    const scales = this.totalsOf(await this.weigh(stride)).map((total, k) => sizes[k] / total);
    const survivors = new Fold(await this.ranks.branches('survivors', () => scales), addMasses);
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

  /** Takes the populations a step in β colder, to about `target` replicas each. */
  async resample(number: number, stride: Stride, target: number): Promise<void> {
    const { sizes, logZ } = this.state;
    const weights = await this.weigh(stride);
    const totals = this.totalsOf(weights);
    if (!totals.every((total) => total > 0 && total < Infinity)) {
      throw new InputError(
        `the weights of step ${number} are out of range, so far does the cost of the defects change. Give more temperatures.`,
      );
    }
    this.binsOf(weights).forEach((bins, k) => {
      const { tallies } = this.latest[k];
      logZ[k] += log(totals[k] / sizes[k]) - stride.step * originOf(this.latest[k], stride);
      const drift = this.driftOf(k);
      bins
        .flatMap(({ groups }) => groups)
        .forEach(
          ({ group, weight }, j) =>
            (drift[group] += weight / totals[k] - tallies[j].count / sizes[k]),
        );
    });

    const births = await this.drawChildren(number, weights, target);
    addBirths(births).forEach((count, k) => (sizes[k] = count));
    if (sizes.includes(0)) {
      throw new InputError(
        `a population died out at step ${number}. ` +
          'Raise method.replicas, or set method.resampling = "systematic".',
      );
    }
    const starts = firstChildren(births);
    await this.ranks.branches('migrate', (branch) => ({ sizes, firstChild: starts[branch] }));
  }

  /** Gives each bin its stretch of the line from 0 to `target`, and has the ranks draw the copies. */
  private async drawChildren(
    step: number,
    weights: Fold<Masses>,
    target: number,
  ): Promise<Births[]> {
    const { cohort } = this.state;
    const scheme: Scheme = SCHEMES[cohort.resampling];
    const lottery = new Lottery(cohort, step);
    const scales = this.totalsOf(weights).map((total) => target / total);
    const masses = scheme.keepsWhole
      ? new Fold(await this.ranks.branches('split', () => scales), addMasses)
      : weights;
    const lines = this.binsOf(masses).flatMap((bins, k) => {
      const edges = scheme.allot(
        bins.map(({ mass }) => mass * scales[k]),
        target - sum(bins.map(({ whole }) => whole)),
        lottery.shared(k),
      );
      return bins.flatMap((_, bin) => [edges[bin], edges[bin + 1]]);
    });
    const ends = masses.share(lines, lottery.divider(scales));
    return this.ranks.branches('draw', (branch) => ({ step, scales, ends: ends[branch] }));
  }
}
