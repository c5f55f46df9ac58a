// One rank's own part in each call of a step: what it launches, and the rows that it makes of the sums.

import { prefixSums } from '../../base/math.js';
import { breathe, needsBreath } from '../../base/process.js';
import { NO_SLOT } from '../../engine/engine.js';
import { FIRST_SUM, PIECE_WIDTH, TALLY } from './census.js';
import type { Framing } from './energy-sums.js';
import { MASS, MASS_WIDTH, WEIGHT, WEIGHT_WIDTH, type Births } from './masses.js';
import { migrate } from './migration.js';
import { WEIGHED_TOGETHER } from './offspring.js';
import type { Probe } from './probes.js';
import { BLOCK, Replicas } from './replicas.js';
import { joinCensuses, type CensusReport, type CensusRequest, type Low } from './reports.js';
import type { MassReport, WeighRequest } from './reports.js';
import { runOf, type RunReport } from './run-census.js';
import { SCHEMES } from './schemes.js';
import type { Subject } from './subject.js';
import { KEY, KEYS, Table } from './table.js';
import type { Workspace } from './workspace.js';

/** Lists of numbers have one for each of the job's populations. */
export class LocalStep {
  /** Of the last census: a row for each number of a piece. */
  private tallies = new Table(new Float64Array(0), FIRST_SUM);
  /** Of the last draw: how many children come before those of each block. */
  private childStarts: Float64Array = new Float64Array(1);

  constructor(
    public replicas: Replicas,
    private readonly work: Workspace,
    private readonly probe: Probe,
    private readonly subject: Subject,
  ) {
    replicas.send(work.arrays);
    work.families.resize(replicas.count);
    replicas.engine.place(replicas.segments);
  }

  async census(request: CensusRequest): Promise<CensusReport> {
    return this.summariseWhole(await this.count(request), request);
  }

  private async count({ overlapPairs, best }: CensusRequest): Promise<CensusReport> {
    const { replicas } = this;
    const { arrays, run, families } = this.work;
    const { engine, spans, cohort, groups } = replicas;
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

  /** Replaces the rows of the populations that are all here. A lone one is left to the coordinator, which can summarise it during the next sweep. */
  private async summariseWhole(
    report: CensusReport,
    { beta, isShown, courses }: CensusRequest,
  ): Promise<CensusReport> {
    const { spans, layout, cohort } = this.replicas;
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

  /** Of the replicas and pairs of the last census. */
  async energySums(framing: Framing): Promise<Float64Array> {
    return (await this.probe.energySums?.(this.tallies, framing)) ?? new Float64Array(0);
  }

  /** A row of MASS for each block, with no sums yet. */
  private blockRows(): Float64Array {
    const { replicas } = this;
    const rows = new Float64Array(replicas.blockCount * MASS_WIDTH);
    for (let block = 0; block < replicas.blockCount; block++) {
      rows[block * MASS_WIDTH + KEY.population] = replicas.field(block, BLOCK.population);
      rows[block * MASS_WIDTH + KEY.bin] = replicas.field(block, BLOCK.bin);
      rows[block * MASS_WIDTH + KEY.node] = replicas.field(block, BLOCK.node);
    }
    return rows;
  }

  async weigh(request: WeighRequest): Promise<MassReport> {
    const { replicas, tallies, probe } = this;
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
    const cells = request.framing && (await this.energySums(request.framing));
    await replicas.engine.compute.wait();

    const [masses, weights] = [this.blockRows(), new Float64Array(replicas.pieces * WEIGHT_WIDTH)];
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
  }

  /** Sums τ = scale × w in the three ways of the kernel. `massesOf` makes a block's masses of those. */
  async sumCopies(
    scales: Float64Array,
    massesOf: (sums: Float64Array, scale: number) => number[],
  ): Promise<MassReport> {
    const { replicas } = this;
    const { arrays, run } = this.work;
    const own = {
      scales: arrays.bySpan.assign(replicas.ofSpans(scales)),
      sums: arrays.sums.resize(3 * replicas.blockCount),
    };
    run.sumCopies(replicas.blockCount, { ...arrays, ...own });
    const [sums, masses] = [arrays.sums.fetch(), this.blockRows()];
    await replicas.engine.compute.wait();
    for (let block = 0; block < replicas.blockCount; block++) {
      const scale = scales[replicas.field(block, BLOCK.population)];
      masses.set(massesOf(sums.subarray(3 * block), scale), block * MASS_WIDTH + MASS.mass);
    }
    return { masses };
  }

  /** `ends` has the line of each block. */
  async draw(step: number, scales: Float64Array, ends: Float64Array): Promise<Births> {
    const { replicas } = this;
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
    await replicas.engine.compute.wait();
    this.childStarts = prefixSums(children);
    const counts = new Float64Array(replicas.spans.length);
    children.forEach((count, block) => (counts[replicas.field(block, BLOCK.span)] += count));
    return { first: replicas.spans.at(0)?.population ?? 0, counts };
  }

  async migrate(sizes: Float64Array, firstChild: number): Promise<number> {
    const old = this.replicas;
    const next = old.hasSizes(sizes) ? old : new Replicas(old.engine, old.peers, old.cohort, sizes);
    const guests = await migrate(old, next, this.work, {
      first: firstChild,
      starts: this.childStarts,
    });
    if (next !== old) next.send(this.work.arrays);
    this.replicas = next;
    return guests;
  }
}
