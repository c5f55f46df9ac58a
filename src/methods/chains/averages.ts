import { recordOf } from '../../base/records.js';
import type { IsingModel } from '../../model/model.js';
import type { Estimate } from '../../stats/estimate.js';
import { GroupedSums } from '../../stats/grouped-sums.js';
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
import { logBinMeans, type LogBin } from './log-bins.js';
import { SUM } from './record.js';
import { MeanDiagnostics, type Diagnostics } from './rows.js';

/** What one sample gives at one temperature. */
export interface Entry {
  rung: Rung;
  estimates: Estimates;
  diagnostics: Diagnostics;
  /** P(q), by block of time. */
  histograms: number[][];
}

const [M2, M4] = [LINEAR.indexOf('m2') + 1, LINEAR.indexOf('m4') + 1];

/** Disorder averages at one temperature. With one sample they are that sample's own estimates. */
export class Averages {
  private readonly sums: Record<'linear' | 'overlap' | 'histogram' | 'log' | 'drift', GroupedSums>;
  private readonly diagnostics = new MeanDiagnostics();
  private last: Entry | undefined;

  constructor(
    private readonly samples: number,
    private readonly model: IsingModel,
    private readonly statistics: OverlapStatistics,
    private readonly logBins: LogBin[],
  ) {
    this.sums = recordOf(
      ['linear', 'overlap', 'histogram', 'log', 'drift'],
      () => new GroupedSums(samples),
    );
  }

  add(entry: Entry): void {
    const { sums, statistics, model } = this;
    const { rung, estimates, histograms } = entry;
    this.last = entry;
    sums.linear.add(LINEAR.map((name) => estimates[name].mean));
    sums.overlap.add(statistics.momentsOf(estimates));
    sums.histogram.add(pooled(histograms, statistics.bins));
    sums.drift.add([driftOf(rung, SUM.q2).mean]);
    sums.log.add(
      this.logBins.flatMap((bin) => {
        const [energy, q2, link] = logBinMeans(rung.record, bin);
        return [
          energy / model.sites,
          q2,
          link,
          link - predictedLinkOverlap(model, rung.beta, energy),
        ];
      }),
    );
    this.diagnostics.add(entry.diagnostics);
  }

  /** How much q² rose from the first half of the measurements to the second. */
  drift(): Estimate {
    return this.sums.drift.means()[0];
  }

  estimates(): Estimates {
    if (this.samples === 1 && this.last) return this.last.estimates;
    const { linear, overlap } = this.sums;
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
    const bySample = this.sums.histogram.groups.map((sums) => sums.slice(1));
    return distributionOf(
      this.samples === 1 && this.last ? this.last.histograms : bySample,
      this.statistics.bins,
    );
  }

  logBinning(): Row[string] {
    const means = this.sums.log.means();
    const names = ['energy_per_spin', 'q2', 'link_overlap', 'link_identity'] as const;
    return this.logBins.map(({ sweeps }, bin) => ({
      sweeps,
      ...recordOf(names, (_, k) => means[names.length * bin + k]),
    }));
  }
}
