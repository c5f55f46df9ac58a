import { Scratch } from '../../base/arrays.js';
import { prefixSums, sum } from '../../base/math.js';
import type { Peers } from '../../cluster/collectives.js';
import { relay } from '../../cluster/relay.js';
import type { Passes, SlotEngine } from '../../engine/engine.js';
import { arrayColumn, type Shard } from '../../store/parts.js';
import { reservoirColumns, spinsColumn, type RankHalf } from '../method.js';
import { PlacedRank } from '../placed-rank.js';
import { addCounts, blocksOf, type Block, type Counts, type Slots } from './census.js';
import type { Cohort } from './cohort.js';
import { addSums, type Framing, type SparseSums } from './energy-sums.js';
import { Fold, type Stretch } from './fold.js';
import { addMasses, Lottery, type Masses } from './masses.js';
import { migrate } from './migration.js';
import type { Probe } from './probes.js';
import { childrenOf, listOffspring, rescale, takeWholeParts, Weigher } from './replica-loops.js';
import { Replicas } from './replicas.js';
import { SCHEMES, type Scheme } from './schemes.js';

/** From one point of a schedule to the next: Δβ, and Δ(βκ)/Δβ, which is what a defect counts as. */
export type Stride = Record<'step' | 'fine', number>;

/** How many children some populations have in a branch. */
export type Births = Map<number, number>;

export function addBirths(all: Births[]): Births {
  const births: Births = new Map();
  for (const some of all) some.forEach((count, k) => births.set(k, count + (births.get(k) ?? 0)));
  return births;
}

/** Where the children of each branch start, among those of all. */
export function firstChildren(all: Births[]): Float64Array {
  return prefixSums(all.map((births) => sum([...births.values()])));
}

/**
 * A rank's half of population annealing. The calls of a step go down the tree of ranks, and a rank
 * answers for its whole branch. Lists of numbers have one for each of the job's populations.
 */
export class AnnealingRank extends PlacedRank<Replicas> implements RankHalf {
  private blocks: Block[] = [];
  private weights: Float64Array = new Float64Array(0);
  private offspring: Uint32Array = new Uint32Array(0);
  /** What the last calls found here, and then in each branch below. */
  private masses = new Fold<Masses>([], addMasses);
  private births: Births[] = [];
  private readonly stores = {
    /** Two words for each slot: its weight, or in a migration its parent and its family. */
    work: new Scratch(Uint32Array),
    copies: new Scratch(Uint32Array),
    offspring: new Scratch(Uint32Array),
    families: new Scratch(Uint32Array),
  };

  constructor(
    private readonly engine: SlotEngine,
    private readonly probe: Probe,
    private readonly peers: Peers,
  ) {
    super();
  }

  private weightsOf({ local, count }: Slots): Float64Array {
    return this.weights.subarray(local, local + count);
  }

  private renew(cohort: Cohort, sizes: Float64Array): Replicas {
    return (this.held = new Replicas(this.engine, this.peers, cohort, sizes, this.stores.families));
  }

  private overBlocks<Sums>(sumsOf: (block: Block, k: number) => Sums): Stretch<Sums>[] {
    return this.blocks.map((block, k) => ({
      population: block.population,
      bin: block.bin,
      node: block.node,
      sums: sumsOf(block, k),
    }));
  }

  private async sumMasses(
    name: string,
    request: unknown,
    massesOf: (block: Block) => Masses,
  ): Promise<Stretch<Masses>[]> {
    const lists = await relay(
      this.peers,
      name,
      () => request,
      () => this.overBlocks(massesOf),
    );
    return (this.masses = new Fold(lists, addMasses)).stretches;
  }

  place({ cohort, sizes }: { cohort: Cohort; sizes: Float64Array }): void {
    this.engine.place(this.renew(cohort, sizes).segments());
  }

  /** Draws the founders: each replica at the model's start, in a family of its own. */
  async found(): Promise<void> {
    const { spans, families } = this.held;
    for (const { first, local, count } of spans) {
      for (let k = 0; k < count; k++) families[local + k] = first + k;
    }
    await this.engine.randomise();
  }

  async sweep(passes: Passes): Promise<void> {
    await relay(
      this.peers,
      'sweep',
      () => passes,
      () => this.engine.sweep(passes),
    );
  }

  async census(overlapPairs: number): Promise<Stretch<Counts>[]> {
    const { held: replicas } = this;
    const count = async (): Promise<Stretch<Counts>[]> => {
      const counts = await this.probe.census(
        replicas,
        (this.blocks = blocksOf(replicas)),
        overlapPairs,
      );
      return this.overBlocks((_, k) => counts[k]);
    };
    return new Fold(await relay(this.peers, 'census', () => overlapPairs, count), addCounts)
      .stretches;
  }

  /** Of the replicas and pairs of the last census. */
  async energySums(framing: Framing): Promise<Stretch<SparseSums>[]> {
    const { held: replicas, probe } = this;
    const own = (): Stretch<SparseSums>[] =>
      this.overBlocks(
        (block) => probe.energySums?.(replicas, block, framing) ?? new Float64Array(0),
      );
    const lists = await relay(this.peers, 'energySums', () => framing, own);
    return new Fold(lists, (a, b) => addSums([a, b])).stretches;
  }

  /** The configurations in those of the job's slots that are on this very rank. */
  configurations(slots: number[]): Uint32Array {
    const { first, count } = this.held;
    const here = slots.map((slot) => slot - first).filter((slot) => slot >= 0 && slot < count);
    return this.engine.read(Uint32Array.from(here));
  }

  /** Sets w = exp(−Δβ (E + fine × defects − origin)), and sums it. */
  weigh(request: Stride & { origins: number[] }): Promise<Stretch<Masses>[]> {
    const energies = this.probe.costs(request.fine);
    const weigher = new Weigher(request.step);
    this.weights = new Float64Array(
      this.stores.work.take(2 * energies.length).buffer,
      0,
      energies.length,
    );
    return this.sumMasses('weigh', request, ({ population, pieces }) => {
      const groups = pieces.map((piece) => ({
        group: piece.group,
        weight: weigher.weigh(
          this.weightsOf(piece),
          energies.subarray(piece.local),
          request.origins[population],
        ),
      }));
      return { mass: sum(groups.map(({ weight }) => weight)), whole: 0, groups };
    });
  }

  /** Each replica's family and weight. Only a pilot is small enough to be asked. */
  lineage(): { families: Uint32Array; weights: Float64Array } {
    return { families: this.held.families, weights: this.weights };
  }

  /** Sums min(1, τ), where τ = scale × w. */
  survivors(scales: number[]): Promise<Stretch<Masses>[]> {
    return this.sumMasses('survivors', scales, (block) => ({
      mass: sum(this.weightsOf(block).map((w) => Math.min(1, scales[block.population] * w))),
      whole: 0,
      groups: [],
    }));
  }

  /** Sums the whole parts of τ, and what is left of it. */
  split(scales: number[]): Promise<Stretch<Masses>[]> {
    return this.sumMasses('split', scales, (block) => {
      const masses = this.weightsOf(block).map((weight) => scales[block.population] * weight);
      const rest = sum(masses.map((mass) => mass % 1)) / scales[block.population];
      return { mass: rest, whole: sum(masses.map(Math.floor)), groups: [] };
    });
  }

  /** Draws each replica's children. `ends` has the line of each stretch whose masses it last sent. */
  async draw({
    step,
    scales,
    ends,
  }: {
    step: number;
    scales: number[];
    ends: number[];
  }): Promise<Births> {
    const lottery = new Lottery(this.held.cohort, step);
    const [own, ...below] = this.masses.share(ends, lottery.divider(scales));
    this.births = await relay(
      this.peers,
      'draw',
      (branch) => ({ step, scales, ends: below[branch] }),
      () => this.drawOffspring(lottery, scales, own),
    );
    return addBirths(this.births);
  }

  /** It uses up the weights. */
  private drawOffspring(lottery: Lottery, scales: number[], ends: number[]): Births {
    const { stores, held: replicas } = this;
    const scheme: Scheme = SCHEMES[replicas.cohort.resampling];
    const births: Births = new Map();
    let born = 0;
    stores.offspring.take(replicas.count);
    this.blocks.forEach((block, k) => {
      const { population, node } = block;
      const masses = this.weightsOf(block);
      const copies = stores.copies.take(block.count).fill(0);
      rescale(masses, scales[population]);
      if (scheme.keepsWhole) takeWholeParts(masses, copies);
      const [shared, own] = [lottery.shared(population), lottery.own(population, node)];
      scheme.draw({ masses, from: ends[2 * k], to: ends[2 * k + 1], shared, own }, copies);
      const children = childrenOf(copies);
      listOffspring(
        copies,
        block.local,
        stores.offspring.extend(born + children + 1).subarray(born),
      );
      births.set(population, children + (births.get(population) ?? 0));
      born += children;
    });
    this.offspring = stores.offspring.extend(born);
    return births;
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
    const own = (): Promise<number> => {
      const old = this.held;
      const next = this.renew(old.cohort, sizes);
      return migrate(
        old,
        next,
        { offspring: this.offspring, firstChild },
        this.stores.work.take(2 * next.count),
      );
    };
    const below = (branch: number): object => ({
      sizes,
      firstChild: firstChild + starts[branch + 1],
    });
    return sum(await relay(this.peers, 'migrate', below, own));
  }

  shard(): Shard {
    const { first, count, families } = this.held;
    return {
      first,
      count,
      columns: {
        spins: spinsColumn(this.engine),
        ...reservoirColumns(this.engine),
        families: arrayColumn(families, 1),
      },
    };
  }
}
