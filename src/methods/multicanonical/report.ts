import { mean, range, sum } from '../../base/math.js';
import { recordOf } from '../../base/records.js';
import { TRIPS } from './walk.js';
import type { IsingModel } from '../../model/model.js';
import { GroupedSums } from '../../stats/grouped-sums.js';
import type { DensityOfStates, Findings, Row, SampleResult, Tables } from '../../store/results.js';
import { bestResult } from '../best-states.js';
import { bestRow } from '../chains/lowest.js';
import { independentBlocks, type SampleBooks } from '../crews.js';
import { binderRatio } from '../overlap-statistics.js';
import { fewRoundTrips, Symptoms, type Symptom } from '../symptoms.js';
import { densityOf, effectiveBlocks, LEAST_BLOCKS } from './estimates.js';
import { LINEAR, thermalEstimates, type Estimates } from './estimates.js';
import { SUM, SUMS, type Layout, type Plan } from './plan.js';
import type { Ensemble } from './reweighter.js';
import type { Weights } from './tuning.js';

const TRIPS_PER_BLOCK = 10;

type Evidence = Record<'trips' | 'walkers' | 'flatness' | 'fewestBlocks', number>;

const SYMPTOMS: Symptom<Evidence>[] = [
  fewRoundTrips('the energies'),
  {
    shows: ({ flatness }) => !(flatness >= 0.1),
    words:
      'some energy had under a tenth of its share of the visits, so the weights are off. Raise method.warmup and method.sweeps',
  },
  {
    // Most often a few walkers have found states that are lower than any that the tuning saw.
    shows: ({ fewestBlocks }) => fewestBlocks < LEAST_BLOCKS,
    words:
      'at some temperature a few stretches of the walk outweigh all others. Raise method.warmup and method.sweeps',
  },
];

function rowOf(beta: number, estimates: Estimates): Row {
  return { beta, temperature: 1 / beta, ...estimates };
}

function averagesOf(sums: GroupedSums): Estimates {
  const [means, jackknife] = [sums.means(), sums.jackknife()];
  const [binderM, binderQ] = (['m2', 'q2'] as const).map((second) => {
    const at = LINEAR.indexOf(second) + 1;
    return jackknife.estimate((s) => binderRatio(s[at] / s[0], s[at + 1] / s[0]));
  });
  return { ...recordOf(LINEAR, (_, k) => means[k]), binder_m: binderM, binder_q: binderQ };
}

/** Takes the samples one by one, writing each one's tables and summing the averages. */
export class Report {
  private readonly betas: number[];
  private readonly sums: GroupedSums[];
  private readonly symptoms: Symptoms<Evidence>;
  private readonly samples: SampleResult[] = [];
  private last: { estimates: Estimates[]; density?: DensityOfStates } = { estimates: [] };

  constructor(
    private readonly plan: Plan,
    private readonly layout: Layout,
    private readonly steps: number,
    private readonly model: IsingModel,
    private readonly tables: Tables,
  ) {
    this.betas = plan.betas.slice(1);
    this.sums = this.betas.map(() => new GroupedSums(plan.samples));
    this.symptoms = new Symptoms(SYMPTOMS, plan.samples);
  }

  /** `seen` lists the bins that the tuning saw. */
  async add(ensemble: Ensemble & Weights & { seen: number[] }, books: SampleBooks): Promise<void> {
    const { plan, layout, model, tables } = this;
    const sample = plan.firstSample + this.samples.length;
    const measurements = this.steps - plan.warmupSteps;
    const trips = sum(books.records.map((record) => record[TRIPS]));
    const [blocks, histograms] = [layout.sums, layout.histogram].map((series) =>
      independentBlocks(books.records, series, measurements, trips / TRIPS_PER_BLOCK),
    );
    const estimates = thermalEstimates(blocks, plan.betas, ensemble, model.sites);
    const density = densityOf(histograms, ensemble, model.sites);
    this.last = { estimates, density };
    for (const [k, own] of estimates.entries()) {
      this.sums[k].add(LINEAR.map((name) => own[name].mean));
      await tables.sampleRow({ sample, ...rowOf(this.betas[k], own) });
    }
    for (const row of density.rows) await tables.densityRow({ sample, ...row });

    const visits = ensemble.seen
      .filter((bin) => bin >= ensemble.cold && bin <= ensemble.hot)
      .map((bin) => sum(histograms.map((counts) => counts[bin])));
    const flatness = visits.reduce((a, b) => Math.min(a, b)) / mean(visits);
    const fewestBlocks = Math.min(
      ...range(plan.betas.length).map((k) => effectiveBlocks(blocks, k * SUMS + SUM.weight)),
    );
    const evidence = { trips, walkers: plan.copies, flatness, fewestBlocks };
    this.samples.push({
      ...bestResult(model, sample, bestRow(books)),
      equilibrated: this.symptoms.examine(sample, evidence),
      round_trips: trips,
      round_trip_sweeps: (measurements * plan.stepSweeps * plan.copies) / trips,
      flatness,
    });
  }

  findings(): Findings {
    const { plan, last } = this;
    const isAlone = plan.samples === 1;
    return {
      sweeps: this.steps * plan.stepSweeps,
      temperatures: this.betas.map((beta, k) =>
        rowOf(beta, { ...last.estimates[k], ...(!isAlone && averagesOf(this.sums[k])) }),
      ),
      density_of_states: isAlone ? last.density : undefined,
      samples: this.samples,
      warnings: this.symptoms.warnings(),
    };
  }
}
