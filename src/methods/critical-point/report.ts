import { square } from '../../base/math.js';
import { recordOf } from '../../base/records.js';
import type { IsingModel } from '../../model/model.js';
import { autocorrelationTime } from '../../stats/binning.js';
import type { Estimate } from '../../stats/estimate.js';
import { GroupedSums } from '../../stats/grouped-sums.js';
import { Jackknife, jackknifeEstimate } from '../../stats/jackknife.js';
import type { CriticalPoint, Findings, SampleResult, Tables } from '../../store/results.js';
import { bestResult } from '../best-states.js';
import { bestRow } from '../chains/lowest.js';
import { independentBlocks, type SampleBooks } from '../crews.js';
import { Symptoms } from '../symptoms.js';
import type { Course, Finder } from './finder.js';
import type { Plan } from './plan.js';

const TIMES_PER_BLOCK = 20;
const LEAST_TIMES = 100;
const LEAST_WARMUP_TIMES = 20;

interface Search {
  finder: Finder;
  plan: Plan;
  model: IsingModel;
  sweeps: number;
  courses: Course[];
}

/** In sweeps, and never less than that of independent measurements. */
function timeOf(blocks: Jackknife, [first, second]: Finder['slowest']): number {
  const { mean, error } = blocks.estimate((sums) => sums[first] / sums[0]);
  const [count] = blocks.total;
  return Math.max(
    0.5,
    autocorrelationTime(error, blocks.total[second] / count - square(mean), count),
  );
}

/** The temperature follows from β. */
export function pointOf({ beta, ...rest }: Record<string, Estimate>): CriticalPoint {
  const temperature = { mean: 1 / beta.mean, error: beta.error / square(beta.mean) };
  return Object.assign({ beta, temperature }, rest, { temperature });
}

export async function reportOn(
  { finder, plan, model, sweeps, courses }: Search,
  books: AsyncIterable<SampleBooks>,
  tables: Tables,
): Promise<Findings> {
  const measured = sweeps - plan.warmup;
  const symptoms = new Symptoms<{ course: Course; sums: number[]; time: number }>(
    [
      ...finder.symptoms,
      {
        shows: ({ time }) =>
          !(measured >= LEAST_TIMES * time && plan.warmup >= LEAST_WARMUP_TIMES * time),
        words: `the run spans fewer than ${LEAST_TIMES} autocorrelation times, or its warm-up fewer than ${LEAST_WARMUP_TIMES}. Raise method.warmup and method.sweeps`,
      },
    ],
    plan.samples,
  );
  const bySample = new GroupedSums(plan.samples);
  const samples: SampleResult[] = [];
  let own: Record<string, Estimate> = {};

  for await (const book of books) {
    const [sample, course] = [plan.firstSample + samples.length, courses[samples.length]];
    const blocksFor = (wanted: number): Jackknife =>
      new Jackknife(independentBlocks(book.records, plan.series, measured, wanted));
    const time = timeOf(blocksFor(0), finder.slowest);
    const { total, withoutEach } = blocksFor(
      (plan.copies * measured) / (TIMES_PER_BLOCK * time) || 0,
    );
    const [whole, ...parts] = [total, ...withoutEach].map((sums) =>
      finder.estimate(course, sums, model),
    );
    own = recordOf(Object.keys(whole), (name) =>
      jackknifeEstimate(
        whole[name],
        parts.map((part) => part[name]),
      ),
    );
    bySample.add(Object.values(whole));
    await tables.sampleRow({ sample, ...pointOf(own) });
    const equilibrated = symptoms.examine(sample, { course, sums: total, time });
    samples.push({ ...bestResult(model, sample, bestRow(book)), equilibrated });
  }

  const means = bySample.means();
  return {
    sweeps,
    critical_point: pointOf(
      plan.samples > 1 ? recordOf(Object.keys(own), (_, k) => means[k]) : own,
    ),
    temperatures: [],
    samples,
    warnings: symptoms.warnings(),
  };
}
