// Joins the runs of each sample, and then averages over the samples.

import { bytesOf } from '../base/codec.js';
import { mean, range } from '../base/math.js';
import { recordOf, remembered } from '../base/records.js';
import { asDistribution } from '../methods/overlap-statistics.js';
import { isEstimate, type Estimate } from '../stats/estimate.js';
import { GroupedSums } from '../stats/grouped-sums.js';
import { npyHeader } from '../store/npy.js';
import type { Distribution, Row, Tables } from '../store/results.js';
import type { Cells } from '../store/sample-table.js';
import { bySample, openThermal, type SampleLines } from './by-sample.js';
import type { Run } from './dataset.js';
import { Joint } from './join-runs.js';
import { coverageOf, isAnnealing } from './kinship.js';
import { Pool } from './pooling.js';
import { formulaOf } from './ratios.js';

type Columns = Record<keyof Cells, string[]>;

function isDistribution(value: Row[string]): value is Distribution {
  return typeof value === 'object' && 'mean' in value && Array.isArray(value.mean);
}

/** Runs with other moves have other statistics: only what all of them have is kept. */
function columnsOf(runs: readonly Run[]): Columns {
  const [first, ...others] = runs.map(({ results }): Columns => {
    const columns: Columns = { numbers: [], estimates: [] };
    for (const [name, value] of Object.entries(results.temperatures[0])) {
      if (typeof value === 'number') columns.numbers.push(name);
      else if (value === undefined || Array.isArray(value) || isDistribution(value)) continue;
      else if (isEstimate(value)) columns.estimates.push(name);
      else columns.numbers.push(...Object.keys(value));
    }
    return columns;
  });
  return recordOf(['numbers', 'estimates'], (kind) =>
    first[kind].filter((name) => others.every((columns) => columns[kind].includes(name))),
  );
}

/** Cells in the shape and order of one of the runs' own rows, less its lists. */
function shapedAs(template: Row, { numbers, estimates }: Cells): Row {
  const row: Row = { beta: template.beta, temperature: template.temperature };
  for (const [name, value] of Object.entries(template)) {
    if (Object.hasOwn(row, name)) continue;
    if (Object.hasOwn(estimates, name)) row[name] = estimates[name];
    else if (typeof value !== 'object') row[name] = numbers[name];
    else if (!Array.isArray(value) && !isEstimate(value))
      row[name] = recordOf(
        Object.keys(value).filter((inner) => inner in numbers),
        (inner) => numbers[inner],
      );
  }
  return row;
}

/** One sample at one temperature. */
interface Entry {
  cells: Cells;
  bins: Estimate[];
}

/** All samples at one temperature. */
export class DisorderAverage {
  /** After the count come the estimates, in the order of `columns`. */
  readonly moments: GroupedSums;
  private readonly bins: GroupedSums;
  /** Each sample's values that have no error bar. */
  readonly numbers: Record<string, number[]>;
  private last: Entry | undefined;

  constructor(
    private readonly samples: number,
    readonly columns: Columns,
    /** Any of the runs: they have one model and method. */
    private readonly run: Run,
  ) {
    this.moments = new GroupedSums(samples);
    this.bins = new GroupedSums(samples);
    this.numbers = recordOf(columns.numbers, () => []);
  }

  add(entry: Entry): void {
    const { numbers, estimates } = (this.last = entry).cells;
    this.moments.add(this.columns.estimates.map((name) => estimates[name].mean));
    this.bins.add(entry.bins.map((bin) => bin.mean));
    for (const name of this.columns.numbers) this.numbers[name].push(numbers[name]);
  }

  /** The scatter between samples already holds their thermal noise. */
  average(): Entry {
    if (this.samples === 1 && this.last) return this.last;
    const { numbers, estimates: names } = this.columns;
    const jackknife = this.moments.jackknife();
    const formula = formulaOf(this.run);
    // As in the jobs themselves: chains leave out the samples that lack a diagnostic, and annealing does not.
    const counts = isAnnealing(this.run) ? () => true : Number.isFinite;
    const estimates = recordOf(names, (name) =>
      jackknife.estimate((sums) =>
        formula(name, (moment) => sums[1 + names.indexOf(moment)] / sums[0]),
      ),
    );
    return {
      cells: {
        numbers: recordOf(numbers, (name) => mean(this.numbers[name].filter(counts))),
        estimates,
      },
      bins: this.bins.means(),
    };
  }
}

function entryOf(
  pieces: SampleLines[],
  k: number,
  columns: Columns,
  { isAlone, isListed }: Record<'isAlone' | 'isListed', boolean>,
): Entry {
  const runs = pieces.map(({ run }) => run);
  const bins = runs[0].results.overlap_bins?.q.length ?? 0;
  const chances = pieces.map(({ distributions = [] }) =>
    distributions.slice(k * bins, (k + 1) * bins),
  );
  const lines = pieces.map(({ lines }) => lines[k]);
  // A run keeps the errors of a sample's P(q) only if it has no other samples.
  const errors = isAlone
    ? runs.map(
        ({ results }) => (results.temperatures[k].p_q as Distribution | undefined)?.error ?? [],
      )
    : undefined;
  if (pieces.length > 1) {
    const joint = new Joint(runs, lines, isAlone || isListed);
    return { cells: joint.cells(columns), bins: joint.distribution(chances, errors) };
  }
  return {
    cells: {
      numbers: recordOf(columns.numbers, (name) => lines[0].numbers[name]),
      estimates: recordOf(columns.estimates, (name) => lines[0].estimates[name]),
    },
    bins: Array.from(chances[0], (chance, bin) => ({
      mean: chance,
      error: errors?.[0][bin] ?? NaN,
    })),
  };
}

/** One average for each temperature that all the runs have reached. Each sample goes to `tables`. */
async function readAverages(runs: readonly Run[], tables?: Tables): Promise<DisorderAverage[]> {
  const rows = Math.min(...runs.map(({ results }) => results.temperatures.length));
  const { temperatures, overlap_bins: axis } = runs[0].results;
  const samples = coverageOf(runs).size;
  const columns = columnsOf(runs);
  const averages = range(rows).map(() => new DisorderAverage(samples, columns, runs[0]));
  if (axis) await tables?.append('distributions', npyHeader([samples, rows, axis.q.length]));
  const names = [
    ...columns.numbers,
    ...columns.estimates.flatMap((name) => [name, `${name}_error`]),
  ];
  for await (const { sample, pieces } of bySample(runs, (run) => openThermal(run, rows, names))) {
    for (const [k, average] of averages.entries()) {
      const entry = entryOf(pieces, k, columns, {
        isAlone: samples === 1,
        isListed: tables !== undefined,
      });
      average.add(entry);
      await tables?.sampleRow({ sample, ...shapedAs(temperatures[k], entry.cells) });
      const chances = Float64Array.from(entry.bins, (bin) => bin.mean);
      if (axis) await tables?.append('distributions', bytesOf(chances));
    }
  }
  return averages;
}

const averagesOf = remembered((runs: readonly Run[]) => readAverages(runs));

/** With no `tables` to write, the runs' own are read only once: a study needs them for its rows and for its curves. */
export function disorderAverages(
  runs: readonly Run[],
  tables?: Tables,
): Promise<DisorderAverage[]> {
  return tables ? readAverages(runs, tables) : averagesOf(runs);
}

export function thermalRows(runs: readonly Run[], averages: DisorderAverage[]): Row[] {
  const pool = new Pool(runs);
  return averages.map((average, k) => {
    const own = runs.map(({ results }) => results.temperatures[k]);
    const { cells, bins } = average.average();
    const logBins = own.map(({ log_bins }) => (log_bins ?? []) as Partial<Row>[]);
    // The tables have no lists, so those are joined from the runs' own averages.
    const lists = own.map((row) =>
      Object.fromEntries(
        Object.entries(row).filter(([name]) => own.every((other) => isDistribution(other[name]))),
      ),
    );
    return {
      ...shapedAs(own[0], cells),
      ...pool.record(lists),
      p_q: own[0].p_q && asDistribution(bins),
      log_bins: own[0].log_bins && pool.rows(logBins, 'sweeps'),
    };
  });
}
