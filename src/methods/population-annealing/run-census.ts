// What is kept of one population's census, once a process has the sums of all its bins. A rank does
// that for the populations that it holds whole, so that the coordinator hears little of each.

import { square } from '../../base/math.js';
import { headsBelow } from '../../cluster/tree.js';
import { TALLY } from './census.js';
import { sampleOf, type Cohort } from './cohort.js';
import type { Layout } from './layout.js';
import { summariseRun, type RunSummary, type RunTables } from './one-run.js';
import type { Subject } from './subject.js';
import { KEY, type Table } from './table.js';

/** Of some replicas: their number, and the sum of the squared numbers in each group of founders. */
export type Descendants = [count: number, squares: number];

export interface RunFacts {
  leastEnergy: number;
  /** How many replicas have it. */
  leastCount: number;
  mostEnergy: number;
  energyDeviation: number;
  /** For each of the tallies' fewest numbers of defects: that number, and the least energy beside it. */
  floors: [fewest: number, floor: number][];
  all: Descendants;
  /** Those with no defects. */
  clean: Descendants;
}

/** One population at one temperature. */
export interface Census {
  facts: RunFacts;
  /** As it was then. */
  logZ: number;
  /** The coordinator works it out only when it is asked for. */
  summarise: () => RunSummary;
}

/** The same as a rank sends it. A temperature that the results do not show has no summary. */
export interface RunReport {
  population: number;
  facts: RunFacts;
  summary?: RunSummary;
}

/** ln Z and the drift of consecutive populations, from the one numbered `first`. */
export interface Courses {
  first: number;
  logZ: Float64Array;
  drift: Float64Array;
}

/** Those of the populations from `from` to `to`, as far as it has them. */
function someCourses({ first, logZ, drift }: Courses, from: number, to: number): Courses {
  const [start, end] = [Math.max(0, from - first), Math.max(0, to - first)];
  const groups = drift.length / logZ.length;
  return {
    first: from,
    logZ: logZ.subarray(start, end),
    drift: drift.subarray(start * groups, end * groups),
  };
}

/** Those that a branch below a rank needs, or below the coordinator. */
export function coursesBelow(
  courses: Courses,
  layout: Layout,
  { rank, size }: Record<'rank' | 'size', number>,
  branch: number,
): Courses {
  const heads = headsBelow(rank, size);
  return someCourses(courses, ...layout.populationsOf(heads[branch], heads.at(branch + 1) ?? size));
}

/** Of a population among the rows of a census, which must have all its bins. */
export function runOf(
  rows: RunTables,
  population: number,
  beta: number,
  courses: Courses,
  cohort: Cohort,
  subject: Subject,
): Census {
  const tables = {
    tallies: rows.tallies.of(population),
    pairs: rows.pairs.of(population),
    histograms: rows.histograms.of(population),
  };
  const { logZ, drift } = someCourses(courses, population, population + 1);
  const facts = factsOf(tables.tallies);
  const course = { beta, sample: sampleOf(cohort, population), logZ: logZ[0], drift };
  return {
    facts,
    logZ: course.logZ,
    summarise: () => summariseRun(tables, facts.leastEnergy, course, subject),
  };
}

function descendantsOf({ values, width }: Table, column: number): Descendants {
  let [count, squares, inGroup] = [0, 0, 0];
  for (let at = 0; at < values.length; at += width) {
    inGroup += values[at + column];
    if (at + width < values.length && values[at + width + KEY.group] === values[at + KEY.group])
      continue;
    count += inGroup;
    squares += inGroup * inGroup;
    inGroup = 0;
  }
  return [count, squares];
}

function factsOf(tallies: Table): RunFacts {
  const { values, width } = tallies;
  const floors: RunFacts['floors'] = [];
  let [leastEnergy, mostEnergy, leastCount, squares] = [Infinity, -Infinity, 0, 0];
  for (let at = 0; at < values.length; at += width) {
    leastEnergy = Math.min(leastEnergy, values[at + TALLY.leastEnergy]);
    mostEnergy = Math.max(mostEnergy, values[at + TALLY.mostEnergy]);
    let k = 0;
    while (k < floors.length && floors[k][0] !== values[at + TALLY.fewest]) k++;
    floors[k] ??= [values[at + TALLY.fewest], Infinity];
    floors[k][1] = Math.min(floors[k][1], values[at + TALLY.floor]);
  }
  for (let at = 0; at < values.length; at += width) {
    if (values[at + TALLY.leastEnergy] === leastEnergy) leastCount += values[at + TALLY.leastCount];
    const above = values[at + TALLY.meanEnergy] - leastEnergy;
    squares += values[at + TALLY.energySpread] + values[at + TALLY.counted] * square(above);
  }
  const [all, clean] = [descendantsOf(tallies, TALLY.count), descendantsOf(tallies, TALLY.counted)];
  return {
    leastEnergy,
    leastCount,
    mostEnergy,
    energyDeviation: Math.sqrt(squares / clean[0]),
    floors,
    all,
    clean,
  };
}
