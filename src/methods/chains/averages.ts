import { recordOf } from '../../base/records.js';
import type { IsingModel } from '../../model/model.js';
import { together, type Divisible } from '../../stats/divisible.js';
import type { Estimate } from '../../stats/estimate.js';
import { GroupedSums } from '../../stats/grouped-sums.js';
import { zeros } from '../../stats/zeros.js';
import type { Distribution, Row } from '../../store/results.js';
import {
  binderRatio,
  distributionOf,
  pooled,
  type OverlapStatistics,
} from '../overlap-statistics.js';
import { driftOf } from './equilibration.js';
import { LINEAR, predictedLinkOverlap, type Estimates } from './estimates.js';
import type { Rung } from './history.js';
import type { LogBin } from './log-bins.js';
import { LOG_SUM, SUM } from './record.js';
import { MeanDiagnostics, type Diagnostics } from './rows.js';

/** What one sample gives at one temperature. */
export interface Entry {
  rung: Rung;
  estimates: Estimates;
  diagnostics: Diagnostics;
  /** P(q), by block of time. */
  histograms: number[][];
}

const GROUPED = ['linear', 'overlap', 'histogram', 'log', 'drift'] as const;
const IN_LOG_BIN = ['energy_per_spin', 'q2', 'link_overlap', 'link_identity'] as const;
const [M2, M4] = [LINEAR.indexOf('m2') + 1, LINEAR.indexOf('m4') + 1];

/** Disorder averages at one temperature. With one sample they are that sample's own estimates. */
export class Averages {
  readonly sums: Divisible;
  private readonly grouped: Record<(typeof GROUPED)[number], GroupedSums>;
  private readonly diagnostics = new MeanDiagnostics();
  private last: Entry | undefined;

  constructor(
    private readonly samples: number,
    private readonly model: IsingModel,
    private readonly statistics: OverlapStatistics,
    private readonly logBins: LogBin[],
    first = 0,
  ) {
    this.grouped = recordOf(GROUPED, () => new GroupedSums(samples, first));
    this.sums = together([...Object.values(this.grouped), this.diagnostics]);
  }

  /** Returns the sample's own P(q). */
  add(entry: Entry): number[] {
    const { grouped, statistics } = this;
    const { rung, estimates, histograms } = entry;
    this.last = entry;
    const linear = zeros(LINEAR.length);
    for (let k = 0; k < linear.length; k++) linear[k] = estimates[LINEAR[k]].mean;
    const chances = pooled(histograms, statistics.bins);
    grouped.linear.add(linear);
    grouped.overlap.add(statistics.momentsOf(estimates));
    grouped.histogram.add(chances);
    grouped.drift.add([driftOf(rung, SUM.q2).mean]);
    grouped.log.add(this.logBinMeans(rung));
    this.diagnostics.add(entry.diagnostics);
    return chances;
  }

  /** The values of IN_LOG_BIN, for each bin. */
  private logBinMeans({ record, beta }: Rung): number[] {
    const { model, logBins } = this;
    const means = zeros(IN_LOG_BIN.length * logBins.length);
    let next = 0;
    for (const { at } of logBins) {
      const count = record[at + LOG_SUM.count];
      const energy = record[at + LOG_SUM.energy] / count;
      const link = record[at + LOG_SUM.link] / count;
      means[next++] = energy / model.sites;
      means[next++] = record[at + LOG_SUM.q2] / count;
      means[next++] = link;
      means[next++] = link - predictedLinkOverlap(model, beta, energy);
    }
    return means;
  }

  /** How much q² rose from the first half of the measurements to the second. */
  drift(): Estimate {
    return this.grouped.drift.means()[0];
  }

  estimates(): Estimates {
    if (this.samples === 1 && this.last) return this.last.estimates;
    const { linear, overlap } = this.grouped;
    const means = linear.means();
    return {
      ...this.last?.estimates, // for the order of the fields
      ...recordOf(LINEAR, (_, k) => means[k]),
      binder_m: linear.jackknife().estimate((s) => binderRatio(s[M2] / s[0], s[M4] / s[0])),
      ...this.statistics.estimates(overlap.jackknife(), 1),
    };
  }

  meanDiagnostics(): Diagnostics {
    return this.diagnostics.means();
  }

  distribution(): Distribution {
    const bySample = this.grouped.histogram.groups.map((sums) => sums.slice(1));
    return distributionOf(
      this.samples === 1 && this.last ? this.last.histograms : bySample,
      this.statistics.bins,
    );
  }

  logBinning(): Row[string] {
    const means = this.grouped.log.means();
    return this.logBins.map(({ sweeps }, bin) => ({
      sweeps,
      ...recordOf(IN_LOG_BIN, (_, k) => means[IN_LOG_BIN.length * bin + k]),
    }));
  }
}
