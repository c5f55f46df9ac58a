import { prefixSums, sum } from '../../base/math.js';
import { breathe, needsBreath } from '../../base/process.js';
import type { Peers } from '../../cluster/collectives.js';
import { relay } from '../../cluster/relay.js';
import { NO_SLOT, type Passes, type SlotEngine } from '../../engine/engine.js';
import type { Shard } from '../../store/parts.js';
import { deviceColumn, reservoirColumns, spinsColumn, type RankHalf } from '../method.js';
import { PlacedRank } from '../placed-rank.js';
import { FIRST_SUM, PIECE_WIDTH, TALLY } from './census.js';
import type { Cohort } from './cohort.js';
import { CELL_ROW_WIDTH, type Framing } from './energy-sums.js';
import { Fold } from './fold.js';
import {
  addBirths,
  dividerOf,
  firstChildren,
  MASS,
  MASS_WIDTH,
  WEIGHT,
  WEIGHT_WIDTH,
  type Births,
} from './masses.js';
import { migrate } from './migration.js';
import { WEIGHED_TOGETHER } from './offspring.js';
import type { Probe } from './probes.js';
import { BLOCK, Replicas } from './replicas.js';
import {
  joinCensuses,
  joinMasses,
  type CensusReport,
  type Low,
  type MassReport,
} from './reports.js';
import { coursesBelow, runOf, type Courses, type RunReport } from './run-census.js';
import { SCHEMES } from './schemes.js';
import type { Subject } from './subject.js';
import { KEY, KEYS, Table } from './table.js';
import { Workspace } from './workspace.js';

/** From one point of a schedule to the next: Δβ, and Δ(βκ)/Δβ, which is what a defect counts as. */
export type Stride = Record<'step' | 'fine', number>;

export interface CensusRequest {
  beta: number;
  /** Whether the results have a row for it, and so need summaries. */
  isShown: boolean;
  overlapPairs: number;
  /** Each sample's least energy so far. */
  best: Float64Array;
  courses: Courses;
}

/**
 * A rank's half of population annealing. The calls of a step go down the tree of ranks, and a rank
 * answers for its whole branch. Lists of numbers have one for each of the job's populations.
 */
export class AnnealingRank extends PlacedRank<Replicas> implements RankHalf {
  private readonly work: Workspace;
  private readonly probe: Probe;
  /** Of the last census: a row for each number of a piece. */
  private tallies = new Table(new Float64Array(0), FIRST_SUM);
  /** What the last calls found here, and then in each branch below. */
  private masses = new Fold([], MASS_WIDTH);
  private births: Births[] = [];
  /** How many children come before those of each block. */
  private childStarts: Float64Array = new Float64Array(1);

  constructor(
    private readonly engine: SlotEngine,
    private readonly subject: Subject,
    probeOf: (work: Workspace) => Probe,
    private readonly peers: Peers,
  ) {
    super();
    this.work = new Workspace(engine.compute);
    this.probe = probeOf(this.work);
  }

  /** Does the same here and in the branches below. */
  private everywhere<Reply>(
    name: string,
    request: unknown,
    own: () => Promise<Reply>,
  ): Promise<Reply[]> {
    return relay(this.peers, name, () => request, own);
  }

  place({ cohort, sizes }: { cohort: Cohort; sizes: Float64Array }): void {
    this.held = new Replicas(this.engine, this.peers, cohort, sizes);
    this.held.send(this.work.arrays);
    this.work.families.resize(this.held.count);
    this.engine.place(this.held.segments);
  }

  /** Draws the founders: each replica at the model's start, in a family of its own. */
  async found(): Promise<void> {
    const { run, arrays, families } = this.work;
    run.nameFamilies(this.held.blockCount, { blocks: arrays.blocks, families });
    await this.engine.randomise();
  }

  async sweep(passes: Passes): Promise<void> {
    await this.everywhere('sweep', passes, () => this.engine.sweep(passes));
  }

  async census(request: CensusRequest): Promise<CensusReport> {
    const { peers, held } = this;
    const below = (branch: number): CensusRequest => ({
      ...request,
      courses: coursesBelow(request.courses, held.layout, peers, branch),
    });
    const reports = await relay(peers, 'census', below, async () =>
      this.summariseWhole(await this.countHere(request), request),
    );
    const { tallies, pairs, histograms, ...rest } = joinCensuses(reports, this.subject);
    return { tallies: tallies.values, pairs: pairs.values, histograms: histograms.values, ...rest };
  }

  /** Replaces the rows of the populations that are all here. A lone one is left to the coordinator, which can summarise it during the next sweep. */
  private async summariseWhole(
    report: CensusReport,
    { beta, isShown, courses }: CensusRequest,
  ): Promise<CensusReport> {
    const { spans, layout, cohort } = this.held;
    const whole = spans.filter(({ population, count }) => count === layout.sizes[population]);
    if (whole.length === 0 || layout.sizes.length === 1) return report;
    const rows = joinCensuses([report], this.subject);
    const runs: RunReport[] = [];
    for (const { population } of whole) {
      const { facts, summarise } = runOf(rows, population, beta, courses, cohort, this.subject);
      runs.push({ population, facts, summary: isShown ? summarise() : undefined });
      if (needsBreath()) await breathe();
    }
    const rest = (table: Table): Float64Array =>
      table.without(whole[0].population, whole[0].population + whole.length);
    return {
      tallies: rest(rows.tallies),
      pairs: rest(rows.pairs),
      histograms: rest(rows.histograms),
      lows: rows.lows,
      runs,
    };
  }

  private async countHere({ overlapPairs, best }: CensusRequest): Promise<CensusReport> {
    const { engine, held: replicas } = this;
    const { arrays, run, families } = this.work;
    const { spans, cohort, groups } = replicas;
    const width = FIRST_SUM + this.subject.measured.length;
    const pieces = arrays.pieces.resize(replicas.pieces * PIECE_WIDTH).clear();
    const tallies = arrays.tallies.resize(replicas.pieces * width).clear();
    run.countFamilies(replicas.blockCount, {
      ...arrays,
      families,
      founders: cohort.founders,
      groups,
      width,
    });
    const pairs = await this.probe.census(replicas, overlapPairs);

    const samples = spans.map(({ population }) => Math.floor(population / cohort.runs));
    const bounds = arrays.bySpan.assign(samples.map((sample) => best[sample]));
    const slots = arrays.listedSlots.resize(spans.length);
    run.findLeast(spans.length, { spans: arrays.spans, pieces, tallies, width, bounds, slots });
    engine.copyRows(slots, arrays.listedRows.resize(spans.length * engine.rowWords));
    const [energies, winners, rows] = [bounds.fetch(), slots.fetch(), arrays.listedRows.fetch()];
    this.tallies = new Table(tallies.fetch(), width);
    await engine.compute.wait();

    const lows = samples.flatMap((sample, k): Low[] =>
      winners[k] === NO_SLOT
        ? []
        : [
            {
              sample,
              energy: energies[k],
              row: rows.slice(k * engine.rowWords, (k + 1) * engine.rowWords),
            },
          ],
    );
    return {
      tallies: this.tallies.where(TALLY.count),
      pairs: pairs.sums,
      histograms: pairs.histograms,
      lows,
      runs: [],
    };
  }

  /** Of the replicas and pairs of the last census. */
  async energySums(framing: Framing): Promise<Float64Array> {
    const own = async (): Promise<Float64Array> =>
      (await this.probe.energySums?.(this.tallies, framing)) ?? new Float64Array(0);
    return new Fold(await this.everywhere('energySums', framing, own), CELL_ROW_WIDTH).values;
  }

  private async sumMasses(
    name: string,
    request: unknown,
    own: () => Promise<MassReport>,
  ): Promise<MassReport> {
    const { masses, weights, cells } = joinMasses(await this.everywhere(name, request, own));
    this.masses = masses;
    return { masses: masses.values, weights: weights.values, cells: cells.values };
  }

  /** A row of MASS for each block, with no sums yet. */
  private blockRows(): Float64Array {
    const { held: replicas } = this;
    const rows = new Float64Array(replicas.blockCount * MASS_WIDTH);
    for (let block = 0; block < replicas.blockCount; block++) {
      rows[block * MASS_WIDTH + KEY.population] = replicas.field(block, BLOCK.population);
      rows[block * MASS_WIDTH + KEY.bin] = replicas.field(block, BLOCK.bin);
      rows[block * MASS_WIDTH + KEY.node] = replicas.field(block, BLOCK.node);
    }
    return rows;
  }

  /** Sets w = exp(−Δβ (E + fine × defects − origin)), and sums it. With a `framing` it does `energySums` in the same wait. */
  weigh(request: Stride & { origins: Float64Array; framing?: Framing }): Promise<MassReport> {
    return this.sumMasses('weigh', request, async () => {
      const { held: replicas, tallies, probe } = this;
      const { arrays, run } = this.work;
      const parts = Math.ceil(replicas.longestBlock / WEIGHED_TOGETHER);
      run.weigh(replicas.blockCount * parts, {
        blocks: arrays.blocks,
        parts,
        costs: probe.costs(request.fine),
        origins: arrays.bySpan.assign(replicas.ofSpans(request.origins)),
        step: request.step,
        weights: arrays.weights.resize(replicas.count),
      });
      run.sumWeights(replicas.pieces, { ...arrays, sums: arrays.sums.resize(replicas.pieces) });
      const sums = arrays.sums.fetch();
      const cells = request.framing && (await probe.energySums?.(tallies, request.framing));
      await this.engine.compute.wait();

      const [masses, weights] = [
        this.blockRows(),
        new Float64Array(replicas.pieces * WEIGHT_WIDTH),
      ];
      let [at, end] = [0, 0];
      for (let piece = 0; piece < replicas.pieces; piece++) {
        if (tallies.get(piece, TALLY.count) === 0) continue;
        for (let k = 0; k < KEYS.length; k++) weights[end + k] = tallies.get(piece, k);
        if (
          weights[end + KEY.node] !== masses[at + KEY.node] ||
          weights[end + KEY.population] !== masses[at + KEY.population]
        )
          at += MASS_WIDTH;
        masses[at + MASS.mass] += weights[end + WEIGHT.weight] = sums[piece];
        weights[end + WEIGHT.count] = tallies.get(piece, TALLY.count);
        end += WEIGHT_WIDTH;
      }
      return { masses, weights: weights.subarray(0, end), cells };
    });
  }

  /** Each replica's family and weight. Only a pilot is small enough to be asked. */
  lineage(): { families: Uint32Array; weights: Float64Array } {
    return { families: this.work.families.read(), weights: this.work.arrays.weights.read() };
  }

  /** Sums τ = scale × w in three ways: see `sumCopies`. `massesOf` makes a block's row of those. */
  private sumCopies(
    name: string,
    scales: Float64Array,
    massesOf: (sums: Float64Array, scale: number) => number[],
  ): Promise<MassReport> {
    return this.sumMasses(name, scales, async () => {
      const { held: replicas } = this;
      const { arrays, run } = this.work;
      const own = {
        scales: arrays.bySpan.assign(replicas.ofSpans(scales)),
        sums: arrays.sums.resize(3 * replicas.blockCount),
      };
      run.sumCopies(replicas.blockCount, { ...arrays, ...own });
      const [sums, masses] = [arrays.sums.fetch(), this.blockRows()];
      await this.engine.compute.wait();
      for (let block = 0; block < replicas.blockCount; block++) {
        const scale = scales[replicas.field(block, BLOCK.population)];
        masses.set(massesOf(sums.subarray(3 * block), scale), block * MASS_WIDTH + MASS.mass);
      }
      return { masses };
    });
  }

  /** Sums min(1, τ). */
  survivors(scales: Float64Array): Promise<MassReport> {
    return this.sumCopies('survivors', scales, ([survivors]) => [survivors]);
  }

  /** Sums the whole parts of τ, and what is left of it. */
  split(scales: Float64Array): Promise<MassReport> {
    return this.sumCopies('split', scales, ([, whole, rest], scale) => [rest / scale, whole]);
  }

  /** Draws each replica's children. `ends` has the line of each stretch whose masses it last sent. */
  async draw({
    step,
    scales,
    ends,
  }: {
    step: number;
    scales: Float64Array;
    ends: Float64Array;
  }): Promise<Births> {
    const [own, ...below] = this.masses.share(ends, dividerOf(this.held.cohort, step, scales));
    this.births = await relay(
      this.peers,
      'draw',
      (branch) => ({ step, scales, ends: below[branch] }),
      () => this.drawHere(step, scales, own),
    );
    return addBirths(this.births);
  }

  private async drawHere(step: number, scales: Float64Array, ends: Float64Array): Promise<Births> {
    const { held: replicas } = this;
    const { arrays, run, copies } = this.work;
    run.drawCopies(replicas.blockCount, {
      ...arrays,
      scheme: Object.keys(SCHEMES).indexOf(replicas.cohort.resampling),
      step,
      scales: arrays.bySpan.assign(replicas.ofSpans(scales)),
      ends: arrays.byBlock.assign(ends),
      copies: copies.resize(replicas.count),
      children: arrays.sums.resize(replicas.blockCount),
    });
    const children = arrays.sums.fetch();
    await this.engine.compute.wait();
    this.childStarts = prefixSums(children);
    const counts = new Float64Array(replicas.spans.length);
    children.forEach((count, block) => (counts[replicas.field(block, BLOCK.span)] += count));
    return { first: replicas.spans.at(0)?.population ?? 0, counts };
  }

  /** Replaces the replicas by their children. Returns how many parents came from other ranks. */
  async migrate({
    sizes,
    firstChild,
  }: {
    sizes: Float64Array;
    firstChild: number;
  }): Promise<number> {
    const starts = firstChildren(this.births);
    const own = async (): Promise<number> => {
      const old = this.held;
      const next = old.hasSizes(sizes)
        ? old
        : new Replicas(this.engine, this.peers, old.cohort, sizes);
      const guests = await migrate(old, next, this.work, {
        first: firstChild,
        starts: this.childStarts,
      });
      if (next !== old) next.send(this.work.arrays);
      this.held = next;
      return guests;
    };
    const below = (branch: number): object => ({
      sizes,
      firstChild: firstChild + starts[branch + 1],
    });
    return sum(await relay(this.peers, 'migrate', below, own));
  }

  shard(): Shard {
    const { first, count } = this.held;
    return {
      first,
      count,
      columns: {
        spins: spinsColumn(this.engine),
        ...reservoirColumns(this.engine),
        families: deviceColumn(this.work.families, 1),
      },
    };
  }
}
