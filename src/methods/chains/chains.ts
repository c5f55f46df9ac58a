import type { Peers } from '../../cluster/collectives.js';
import type { DeviceArray } from '../../engine/compute.js';
import { passesOf } from '../../engine/moves/moves.js';
import { arrayColumn, type Column } from '../../store/parts.js';
import { deviceColumn, spinsColumn } from '../method.js';
import type { Cells } from './cells.js';
import { Exchange } from './exchange.js';
import type { Observer } from './observer.js';
import { isMeasured, stepSweeps } from './plan.js';
import type { Recorder } from './recorder.js';
import type { Share } from './share.js';

/** The cells of one plan that are on this rank. Their step only queues work, and waits for none. */
export class Chains {
  readonly exchange: Exchange;
  private readonly recorder: Recorder;
  /** The `Lows`, and for each cell the slot whose state it is about to note. */
  private readonly marks: DeviceArray<Float64Array>;
  private readonly bestRows: DeviceArray<Uint32Array>;
  private readonly winners: DeviceArray<Uint32Array>;
  private readonly stepSweeps: number;
  private readonly hasQuotas: boolean;

  constructor(
    readonly share: Share,
    private readonly observer: Observer,
    peers: Peers,
  ) {
    const { plan, cells, engine } = share;
    this.recorder = observer.recorder;
    this.exchange = new Exchange(share, peers);
    this.marks = share.zeros('best marks', Float64Array, 2 * cells);
    this.marks.write(new Float64Array(2 * cells).fill(Infinity));
    this.bestRows = share.zeros('best rows', Uint32Array, cells * engine.rowWords);
    this.winners = share.zeros('winners', Uint32Array, cells);
    this.stepSweeps = stepSweeps(plan);
    this.hasQuotas = plan.ladder.sweeps.some((own) => own < this.stepSweeps);
  }

  /** All of a step but its swaps. */
  async sweepAndMeasure(step: number): Promise<void> {
    const { plan } = this.share;
    const { betas, sweeps } = plan.ladder;
    const origin = step * this.stepSweeps;
    const quota = this.hasQuotas ? { origin, sweeps } : undefined;
    const { moves, from, to } = passesOf(plan.moves, origin, this.stepSweeps);
    // Reservoirs are drawn anew in each step. Checkpoints fall between steps, and so need none.
    await this.observer.sweep({ moves, from, to, betas, quota, freshAt: origin, queued: true });
    this.keepBestStates(step);
    if (isMeasured(plan, step)) await this.observer.measure(step);
  }

  private keepBestStates(step: number): void {
    const { engine, kernels, segments, plan, cells, firstRung, rungs } = this.share;
    const { marks, winners } = this;
    const { energies } = engine.measured;
    const { copies } = plan;
    kernels.findLowest(segments.length, {
      energies,
      marks,
      winners,
      cells,
      firstRung,
      rungs,
      copies,
      step,
    });
    engine.copyRows(winners, this.bestRows);
  }

  /** Brings the records up to date, before they are read. */
  private settle(): void {
    this.recorder.enterNotes();
    this.exchange.enterCounts(this.recorder);
  }

  /** `count` of the rank's cells, from its cell number `first` on. They are good until the next step. */
  read(first: number, count: number): Cells {
    this.settle();
    const { layout, records, lagged, laggedWidth } = this.recorder;
    const { tallies } = this.observer;
    const { rowWords } = this.share.engine;
    return {
      records: records.read(first * layout.width, count * layout.width),
      tallies: tallies.sums.subarray(first * tallies.width, (first + count) * tallies.width),
      lagged: lagged.read(first * laggedWidth, count * laggedWidth),
      marks: this.marks.read(2 * first, 2 * count),
      rows: this.bestRows.read(first * rowWords, count * rowWords),
    };
  }

  columns(): Record<string, Column> {
    this.settle();
    const { layout, records, lagged, laggedWidth } = this.recorder;
    const { tallies } = this.observer;
    const { engine, plan } = this.share;
    return {
      spins: spinsColumn(engine, plan.copies),
      journeys: deviceColumn(this.exchange.journeys, plan.copies),
      records: deviceColumn(records, layout.width),
      ...(tallies.width > 0 && { tallies: arrayColumn(tallies.sums, tallies.width) }),
      ...(laggedWidth > 0 && { lagged: deviceColumn(lagged, laggedWidth) }),
      'best-marks': deviceColumn(this.marks, 2),
      'best-spins': deviceColumn(this.bestRows, engine.rowWords),
    };
  }
}
