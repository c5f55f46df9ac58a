import { clamp } from '../../base/math.js';
import type { DeviceArray } from '../../engine/compute.js';
import type { Lags } from '../../stats/lags.js';
import { laggedWidth, layoutsOf } from './autocorrelation.js';
import { notesFor } from './measurements.js';
import { stepSweeps } from './plan.js';
import { PARTS, RecordLayout } from './record.js';
import type { Share } from './share.js';

/** What the sums need to know of a model of spins: see `enterNotes`. */
type Scales = Record<'sites' | 'links' | 'waveScale' | 'unit', number>;

const NO_SPINS: Scales = { sites: 0, links: 0, waveScale: 0, unit: 0 };

/** With this gap, in doubles, a cell's notes do not all fall in the same place of a cache. */
const NOTE_GAP = 8;

/** Keeps the records of a rank's cells, their sums over lags, and the notes that wait to enter both. */
export class Recorder {
  readonly layout: RecordLayout;
  readonly records: DeviceArray<Float64Array>;
  readonly laggedWidth: number;
  readonly lagged: DeviceArray<Float64Array>;
  readonly noteWidth: number;
  readonly notes: DeviceArray<Float64Array>;
  private readonly mostNotes: number;
  private readonly stride: number;
  private readonly parts: DeviceArray<Uint32Array>;
  private readonly lags: Lags[];
  /** The notes that wait, and the step of the first. */
  private count = 0;
  private firstStep = 0;

  constructor(
    private readonly share: Share,
    private readonly scales = NO_SPINS,
  ) {
    const { plan, cells } = share;
    const layout = (this.layout = new RecordLayout(plan.detail, scales.sites, plan.measured));
    const parts = PARTS.map((name) => layout[name]).flatMap((own) => [
      own.at,
      own.blocks,
      own.width,
    ]);
    this.parts = share.zeros('parts', Uint32Array, parts.length).write(parts);
    this.records = share.zeros('records', Float64Array, cells * layout.width);
    this.lags = layoutsOf(plan);
    this.laggedWidth = laggedWidth(plan);
    this.lagged = share.zeros('lagged', Float64Array, cells * this.laggedWidth);
    ({ width: this.noteWidth, most: this.mostNotes } = notesFor(plan, layout.width));
    this.stride = cells * this.noteWidth + NOTE_GAP;
    this.notes = share.zeros('notes', Float64Array, this.mostNotes * this.stride);
    const { records } = this;
    const { kernels, betas, firstRung, rungs } = share;
    kernels.startRecords(cells, { records, width: layout.width, betas, firstRung, rungs });
  }

  /** Where to note the measurement that ends this step. No measurement may be left out. */
  placeFor(step: number): number {
    if (this.count === this.mostNotes) this.enterNotes();
    if (this.count === 0) this.firstStep = step;
    return this.count++ * this.stride;
  }

  enterNotes(): void {
    const { count, notes, noteWidth, stride, records, layout, parts, firstStep } = this;
    if (count === 0) return;
    const { kernels, plan, cells, betas, firstRung, rungs } = this.share;
    const { sites, links, waveScale, unit } = this.scales;
    const { copies } = plan;
    // It is negative in the warm-up.
    const index = (firstStep - plan.warmupSteps) / plan.stepsPerMeasurement;
    const warmup = clamp(-index, 0, count);
    kernels.enterNotes(cells, {
      notes,
      noteWidth,
      stride,
      count,
      records,
      width: layout.width,
      parts,
      betas,
      firstRung,
      rungs,
      copies,
      measured: plan.measured?.length ?? 0,
      sites,
      links,
      waveScale,
      unit,
      firstSweeps: (firstStep + 1) * stepSweeps(plan),
      interval: plan.stepsPerMeasurement * stepSweeps(plan),
      warmup,
    });
    if (warmup < count) this.enterLags(warmup, index + warmup);
    this.count = 0;
  }

  /** The quantities have the order of a note. Spins give the squares of m and q. */
  private enterLags(firstNote: number, index: number): void {
    const { notes, noteWidth, stride } = this;
    const { kernels, plan, cells } = this.share;
    let at = 0;
    this.lags.forEach(({ lags, series, width }, quantity) => {
      kernels.enterLags(cells, {
        notes,
        noteWidth,
        stride,
        count: this.count - firstNote,
        first: firstNote * stride + quantity * plan.copies,
        isSquared: Number(quantity > 0 && !plan.measured),
        sums: this.lagged,
        width: this.laggedWidth,
        at,
        lags,
        series,
        index,
      });
      at += width;
    });
  }
}
