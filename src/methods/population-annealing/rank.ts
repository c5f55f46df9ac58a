import { sum } from '../../base/math.js';
import type { Peers } from '../../cluster/collectives.js';
import { relay } from '../../cluster/relay.js';
import type { Passes, SlotEngine } from '../../engine/engine.js';
import type { Shard } from '../../store/parts.js';
import { deviceColumn, reservoirColumns, spinsColumn, type RankHalf } from '../method.js';
import { PlacedRank } from '../placed-rank.js';
import type { Cohort } from './cohort.js';
import { CELL_ROW_WIDTH, type Framing } from './energy-sums.js';
import { Fold } from './fold.js';
import { LocalStep } from './local-step.js';
import { addBirths, dividerOf, firstChildren, MASS_WIDTH, type Births } from './masses.js';
import type { Probe } from './probes.js';
import { Replicas } from './replicas.js';
import { joinCensuses, joinMasses, type CensusReport, type CensusRequest } from './reports.js';
import type { MassReport, WeighRequest } from './reports.js';
import { coursesBelow } from './run-census.js';
import type { Subject } from './subject.js';
import { Workspace } from './workspace.js';

/**
 * A rank's half of population annealing. The calls of a step go down the tree of ranks, and a rank
 * answers for its whole branch. Lists of numbers have one for each of the job's populations.
 */
export class AnnealingRank extends PlacedRank<LocalStep> implements RankHalf {
  private readonly work: Workspace;
  private readonly probe: Probe;
  /** What the last calls found here, and then in each branch below. */
  private masses = new Fold([], MASS_WIDTH);
  private births: Births[] = [];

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
    const replicas = new Replicas(this.engine, this.peers, cohort, sizes);
    this.held = new LocalStep(replicas, this.work, this.probe, this.subject);
  }

  /** Draws the founders: each replica at the model's start, in a family of its own. */
  async found(): Promise<void> {
    const { run, arrays, families } = this.work;
    run.nameFamilies(this.held.replicas.blockCount, { blocks: arrays.blocks, families });
    await this.engine.randomise();
  }

  async sweep(passes: Passes): Promise<void> {
    await this.everywhere('sweep', passes, () => this.engine.sweep(passes));
  }

  async census(request: CensusRequest): Promise<CensusReport> {
    const { peers, held } = this;
    const below = (branch: number): CensusRequest => ({
      ...request,
      courses: coursesBelow(request.courses, held.replicas.layout, peers, branch),
    });
    const reports = await relay(peers, 'census', below, () => held.census(request));
    const { tallies, pairs, histograms, ...rest } = joinCensuses(reports, this.subject);
    return { tallies: tallies.values, pairs: pairs.values, histograms: histograms.values, ...rest };
  }

  /** Of the replicas and pairs of the last census. */
  async energySums(framing: Framing): Promise<Float64Array> {
    const lists = await this.everywhere('energySums', framing, () => this.held.energySums(framing));
    return new Fold(lists, CELL_ROW_WIDTH).values;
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

  /** Sets w = exp(−Δβ (E + fine × defects − origin)), and sums it. */
  weigh(request: WeighRequest): Promise<MassReport> {
    return this.sumMasses('weigh', request, () => this.held.weigh(request));
  }

  /** Each replica's family and weight. Only a pilot is small enough to be asked. */
  lineage(): { families: Uint32Array; weights: Float64Array } {
    return { families: this.work.families.read(), weights: this.work.arrays.weights.read() };
  }

  /** Sums min(1, τ), where τ = scale × w. */
  survivors(scales: Float64Array): Promise<MassReport> {
    return this.sumMasses('survivors', scales, () =>
      this.held.sumCopies(scales, ([survivors]) => [survivors]),
    );
  }

  /** Sums the whole parts of τ, and what is left of it. */
  split(scales: Float64Array): Promise<MassReport> {
    return this.sumMasses('split', scales, () =>
      this.held.sumCopies(scales, ([, whole, rest], scale) => [rest / scale, whole]),
    );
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
    const [own, ...below] = this.masses.share(
      ends,
      dividerOf(this.held.replicas.cohort, step, scales),
    );
    this.births = await relay(
      this.peers,
      'draw',
      (branch) => ({ step, scales, ends: below[branch] }),
      () => this.held.draw(step, scales, own),
    );
    return addBirths(this.births);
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
    const below = (branch: number): object => ({
      sizes,
      firstChild: firstChild + starts[branch + 1],
    });
    return sum(
      await relay(this.peers, 'migrate', below, () => this.held.migrate(sizes, firstChild)),
    );
  }

  shard(): Shard {
    const { first, count } = this.held.replicas;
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
