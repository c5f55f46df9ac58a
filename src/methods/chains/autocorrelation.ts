// What `lags` asks for: autocorrelation functions and times, far finer than the blocks of a series give.

import { rounded } from '../../base/text.js';
import { together, type Divisible } from '../../stats/divisible.js';
import type { Estimate } from '../../stats/estimate.js';
import { GroupedSums } from '../../stats/grouped-sums.js';
import { Lags } from '../../stats/lags.js';
import type { Distribution } from '../../store/results.js';
import { intervalOf } from './history.js';
import type { Plan } from './plan.js';

/** A function that ends above this, and above its noise, has a tail that its sum misses. */
const NEGLIGIBLE = 0.01;

type Shape = Pick<Plan, 'lags' | 'copies' | 'measured'>;

const namesIn = ({ measured = ['m2', 'q2'] }: Shape): string[] => ['energy', ...measured];

/** For each quantity that there is. Each copy, or each pair of them, is a series. */
export function layoutsOf({ lags, copies, measured }: Shape): Lags[] {
  const others = measured?.map(() => copies) ?? [copies, Math.floor(copies / 2)].filter(Boolean);
  return lags ? [copies, ...others].map((count) => new Lags(lags, count)) : [];
}

/** The numbers that are kept for one cell. */
export function laggedWidth(shape: Shape): number {
  return layoutsOf(shape).reduce((total, { width }) => total + width, 0);
}

/** At one temperature: of each sample, and on average over the samples. */
export class Autocorrelations {
  readonly sums: Divisible;
  private readonly layouts: Lags[];
  private readonly bySample: GroupedSums[];
  /** For each quantity of the last sample: the time, and then ρ at each lag. */
  private last: Estimate[][] = [];

  constructor(
    private readonly plan: Plan,
    private readonly rung: number,
    first: number,
  ) {
    this.layouts = layoutsOf(plan);
    this.bySample = this.layouts.map(() => new GroupedSums(plan.samples, first));
    this.sums = together(this.bySample);
  }

  /** Takes the sums of a sample's cells, and gives its own estimates. */
  add(sums: Float64Array, measurements: number): Record<string, Estimate | Distribution> {
    if (sums.length === 0) return {};
    let at = this.rung * laggedWidth(this.plan);
    const interval = intervalOf(this.plan);
    this.last = this.layouts.map((layout, k) => {
      const { time, rho } = layout.estimate(sums.subarray(at, (at += layout.width)), measurements);
      const all = [{ mean: interval * time.mean, error: interval * time.error }, ...rho];
      this.bySample[k].add(all.map(({ mean }) => mean));
      return all;
    });
    return fieldsOf(this.last, this.plan);
  }

  private get overall(): Estimate[][] {
    return this.plan.samples === 1 ? this.last : this.bySample.map((sums) => sums.means());
  }

  averages(): Record<string, Estimate | Distribution> {
    return fieldsOf(this.overall, this.plan);
  }

  /** If the lags end too soon. */
  warning(): string | undefined {
    const ends = this.overall.map((all) => all[all.length - 1]);
    // The scatter of a few samples can be small by chance, so a sample's own error sets a floor.
    const floors = this.last.map((all) => all[all.length - 1].error / Math.sqrt(this.plan.samples));
    const k = ends.findIndex(
      ({ mean, error }, k) => Math.abs(mean) > NEGLIGIBLE + 3 * Math.max(error, floors[k] || 0),
    );
    if (k < 0) return undefined;
    return (
      `tau_int_${namesIn(this.plan)[k]} is cut short at beta = ${rounded(this.plan.ladder.betas[this.rung])}: the ` +
      `autocorrelation is still ${rounded(ends[k].mean, 2)} at the last lag. Raise method.lags or method.measure_every.`
    );
  }
}

function fieldsOf(estimates: Estimate[][], plan: Plan): Record<string, Estimate | Distribution> {
  const fields: Record<string, Estimate | Distribution> = {};
  const names = namesIn(plan);
  estimates.forEach(([time, ...rho], k) => {
    fields[`tau_int_${names[k]}`] = time;
    fields[`rho_${names[k]}`] = {
      mean: [1, ...rho.map(({ mean }) => mean)],
      error: [0, ...rho.map(({ error }) => error)],
    };
  });
  return fields;
}
