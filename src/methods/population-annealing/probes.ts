// The part of a rank's census that depends on the family of the model: spins, or a custom one.

import { concatenate, counting } from '../../base/arrays.js';
import type { CustomEngine } from '../../engine/backends/custom-engine.js';
import type { Arguments, DeviceArray } from '../../engine/compute.js';
import type { Engine } from '../../engine/engine.js';
import { ENERGY_BINS } from '../../stats/histogram.js';
import type { OverlapStatistics } from '../overlap-statistics.js';
import { countEnergies, FIRST_SUM, PIECE, PIECE_WIDTH, SPIN_SUMS, TALLY } from './census.js';
import { SHEET } from './energy-sheets.js';
import { cellRows, type Framing } from './energy-sums.js';
import { Pairs } from './overlaps.js';
import type { OVERLAPS } from './pair-sums.js';
import type { Replicas } from './replicas.js';
import { sheetBatches } from './sheet-plan.js';
import type { Table } from './table.js';
import type { Workspace } from './workspace.js';

/** Rows of PAIR_SUMS, and of P(q). */
export type PairRows = Record<'sums' | 'histograms', Float64Array>;

/** Dense sums by energy are made sparse whenever they reach 32 MB. */
const MOST_QUEUED_VALUES = 1 << 22;

const NO_PAIRS: PairRows = { sums: new Float64Array(0), histograms: new Float64Array(0) };

export interface Probe {
  /** Completes the pieces' tallies, and measures pairs. Every rank must call this at once, and then wait. */
  census(replicas: Replicas, overlapPairs: number): Promise<PairRows>;
  /** What each slot is weighed by: its energy, and `fine` for each defect. */
  costs(fine: number): DeviceArray<Float64Array>;
  /** Rows of the sums by energy, of the replicas and pairs of the last census, which gave these `tallies`. */
  energySums?(tallies: Table, framing: Framing): Promise<Float64Array>;
}

export class SpinProbe implements Probe {
  private last: { pairs: Pairs; overlaps: Arguments<typeof OVERLAPS> } | undefined;

  constructor(
    private readonly engine: Engine,
    private readonly work: Workspace,
    private readonly statistics: OverlapStatistics,
  ) {
    const { sites } = statistics;
    work.arrays.overlapBins.assign(
      counting(0, sites + 1).map((alike) => statistics.binOf(2 * alike - sites)),
    );
  }

  async census(replicas: Replicas, overlapPairs: number): Promise<PairRows> {
    const { engine, work, statistics } = this;
    const { pieces, tallies } = work.arrays;
    const held = this.last?.pairs;
    const pairs =
      held?.replicas === replicas && held.cap === overlapPairs
        ? held
        : new Pairs(replicas, overlapPairs, work, statistics);
    await pairs.sendPartners();
    work.run.countSpins(replicas.pieces, {
      pieces,
      ...engine.measured,
      tallies,
      width: FIRST_SUM + SPIN_SUMS,
    });
    const { overlaps, ...rows } = await pairs.measure(engine);
    this.last = { pairs, overlaps };
    return rows;
  }

  costs(): DeviceArray<Float64Array> {
    return this.engine.measured.energies;
  }

  async energySums(tallies: Table, { frames, parts }: Framing): Promise<Float64Array> {
    if (!this.last) throw new Error('there has been no census');
    const { engine, work } = this;
    const { arrays, run } = work;
    const {
      pairs: { replicas, runs },
      overlaps,
    } = this.last;
    const rows: Float64Array[] = [];
    const queued = { values: 0, batches: [] as [keys: number[], totals: Float64Array][] };
    const collect = async (): Promise<void> => {
      await engine.compute.wait();
      for (const batch of queued.batches.splice(0)) rows.push(cellRows(...batch));
      queued.values = 0;
    };
    arrays.bySpan.assign(replicas.ofSpans(frames, 2));
    for (const batch of sheetBatches(replicas, tallies, runs, parts)) {
      const sheets = arrays.sheets.resize(batch.sheets * SHEET);
      run.fillSheets(batch.sheets, {
        sources: arrays.sheetSources.assign(batch.sources),
        frames: arrays.bySpan,
        ...engine.measured,
        pairs: arrays.pairs,
        pairEnergies: arrays.pairEnergies,
        families: work.families,
        founders: replicas.cohort.founders,
        parts,
        ...overlaps,
        sheets,
      });
      const count = batch.starts.length - 1;
      run.addSheets(count * ENERGY_BINS, {
        starts: arrays.additionStarts.assign(batch.starts),
        additions: arrays.additions.assign(batch.additions),
        sheets,
        totals: arrays.sums.resize(count * SHEET),
      });
      queued.batches.push([batch.keys, arrays.sums.fetch()]);
      if ((queued.values += count * SHEET) > MOST_QUEUED_VALUES) await collect();
    }
    await collect();
    return concatenate(Float64Array, rows);
  }
}

/** A custom model's arrays are in the host's memory, so it fills them in place. */
export class CustomProbe implements Probe {
  constructor(
    private readonly engine: CustomEngine,
    private readonly work: Workspace,
  ) {}

  async census(replicas: Replicas): Promise<PairRows> {
    const { engine } = this;
    const sums = engine.model.measured.length;
    const values = await engine.measure();
    const { energies, defects } = engine;
    const [pieces, tallies] = [this.work.arrays.pieces.read(), this.work.arrays.tallies.read()];
    for (let piece = 0; piece < replicas.pieces; piece++) {
      const [first, count] = pieces.subarray(piece * PIECE_WIDTH + PIECE.slot);
      if (count === 0) continue;
      const tally = tallies.subarray(piece * (FIRST_SUM + sums));
      const clean = counting(first, count).filter((slot) => !defects?.[slot]);
      const least = countEnergies(
        tally,
        Float64Array.from(clean, (slot) => energies[slot]),
      );
      pieces[piece * PIECE_WIDTH + PIECE.least] = clean[least];
      tally[TALLY.fewest] =
        defects?.subarray(first, first + count).reduce((a, b) => Math.min(a, b)) ?? 0;
      for (let slot = first; slot < first + count; slot++) {
        tally[TALLY.floor] = Math.min(tally[TALLY.floor], energies[slot]);
        for (let k = 0; k < sums; k++) tally[FIRST_SUM + k] += values[slot * sums + k];
      }
    }
    return NO_PAIRS;
  }

  costs(fine: number): DeviceArray<Float64Array> {
    const { energies, defects, measured } = this.engine;
    if (!defects) return measured.energies;
    return this.work.arrays.costs.assign(
      energies.map((energy, slot) => energy + fine * defects[slot]),
    );
  }
}
