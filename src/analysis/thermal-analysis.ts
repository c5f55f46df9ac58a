// One dataset's observables between its temperatures, and its density of states.

import { clamp, range } from '../base/math.js';
import { rounded } from '../base/text.js';
import type { Estimate } from '../stats/estimate.js';
import { MOST_EXTRAPOLATION } from '../stats/reweighting.js';
import type { Results } from '../store/results.js';
import { interpolated, rowsOf, type Curve } from './curve.js';
import type { Dataset } from './dataset.js';
import { densityOfStates } from './density-of-states.js';
import type { DatasetAnalysis } from './findings.js';
import { haveHistograms, histogramsOf } from './histograms.js';
import { coverageOf, isBlank, warmRows } from './kinship.js';
import { detailOf } from './method-keys.js';
import { averageCurve, sampleCurve, solve } from './reweighted-curve.js';
import { interpolatedCurve } from './tabulated-curve.js';

const POINTS = 120;

type Findings = Pick<DatasetAnalysis, 'curve_by' | 'density_of_states'>;

/** Some points between each two temperatures; around a lone one, as many as it may reach. */
function fineGrid(results: Results): number[] {
  const rows = warmRows(results);
  let ends = rows.map(({ beta }) => beta);
  // A custom model is never reweighted.
  if (rows.length === 1 && ends[0] > 0 && !results.observables) {
    const heat = results.spins * (rows[0].specific_heat as Estimate).mean;
    const share = Math.min(MOST_EXTRAPOLATION, 1.5 / Math.sqrt(heat || 0));
    ends = [1 - share, 1, 1 + share].map((factor) => factor * ends[0]);
  }
  const parts = clamp(Math.ceil(POINTS / (ends.length - 1)), 2, 30);
  return ends.flatMap((beta, k) =>
    k + 1 < ends.length ? range(parts).map((j) => beta + (j * (ends[k + 1] - beta)) / parts) : beta,
  );
}

async function curveOf(dataset: Dataset, betas: number[]): Promise<Findings & { curve: Curve }> {
  const { runs, results } = dataset;
  if (!(await haveHistograms(runs)))
    return { curve_by: 'interpolation', curve: await interpolatedCurve(dataset, betas) };
  const rows = warmRows(results).length;
  const curve_by = rows > 1 ? 'multiple-histogram' : 'single-histogram';
  if (coverageOf(runs).size > 1) return { curve_by, curve: await averageCurve(dataset, betas) };

  const samples = [];
  for await (const sample of histogramsOf(runs, rows)) samples.push(sample);
  const [sample] = samples;
  const whole = solve(sample);
  const without = [undefined, ...sample.blocks()];
  const solved = without.map((block) =>
    block === undefined ? whole : solve(sample, block, whole),
  );
  const evidence = solved.flatMap(({ single: { stretches } }, k) =>
    stretches
      .slice(0, 1)
      .map((solution) => ({ solution, histograms: sample.histograms('single', without[k]) })),
  );
  return {
    curve_by,
    curve: sampleCurve(solved, dataset, betas),
    density_of_states:
      evidence.length > 0 ? densityOfStates(runs[0].job, results.spins, evidence) : undefined,
  };
}

/** Some rising βs as the start of a sentence, and as a pronoun. */
function nameTemperatures(betas: number[]): [string, string] {
  const ends = [...new Set([betas[betas.length - 1], betas[0]].map((beta) => rounded(1 / beta)))];
  return ends.length > 1
    ? [`some temperatures from ${ends.join(' to ')} are`, 'them']
    : [`T = ${ends[0]} is`, 'it'];
}

function warningsOf(
  { runs, results }: Dataset,
  { curve_by }: Findings,
  shown: Curve,
  asked: boolean,
): string[] {
  const warnings: string[] = [];
  const energy = shown.traces.energy_per_spin;
  const hasDetail = detailOf(runs[0]) !== undefined;
  const coarse = runs.find((run) => detailOf(run) === 'totals') ?? runs[0];
  if (curve_by === 'interpolation' && hasDetail)
    warnings.push(
      'no sums by energy were kept, so its curve is interpolated. To reweight, run with method.detail = "totals" or "full".',
    );
  else if (energy?.deviations.length === 0 && energy.values.some(Number.isFinite))
    warnings.push(
      `the sums by energy of ${coarse.directory.root} are in one block, so its curve has no error bars. Run with method.detail = "full".`,
    );
  const temperatures = warmRows(results);
  const isInside = (beta: number): boolean =>
    beta >= temperatures[0].beta && beta <= temperatures[temperatures.length - 1].beta;
  const lost = shown.betas.filter(
    (beta, k) => Number.isNaN(energy?.values[k]) && (asked || (hasDetail && isInside(beta))),
  );
  // Closer temperatures would be as blank as those that were run.
  const isBesideBlank = (beta: number): boolean =>
    [
      temperatures.findLast((row) => row.beta <= beta),
      temperatures.find((row) => row.beta >= beta),
    ].some((row) => row && isBlank(row));
  const [blank, far] = [lost.filter(isBesideBlank), lost.filter((beta) => !isBesideBlank(beta))];
  if (far.length > 0) {
    const [which, them] = nameTemperatures(far);
    warnings.push(`${which} out of reach. Run temperatures that are closer to ${them}.`);
  }
  if (blank.length > 0)
    warnings.push(
      `${nameTemperatures(blank)[0]} out of reach. The run has no thermal averages there.`,
    );
  return warnings;
}

/** `curve` is on a fine grid, and `rows` at the βs that were asked for, if any were. */
export async function thermalAnalysis(
  dataset: Dataset,
  asked: number[] | undefined,
): Promise<Findings & { curve: Curve; rows: DatasetAnalysis['curve']; warnings: string[] }> {
  const grid = fineGrid(dataset.results);
  const rising = (betas: number[]): number[] => [...new Set(betas)].sort((a, b) => a - b);
  const { curve: all, ...findings } = await curveOf(dataset, rising([...grid, ...(asked ?? [])]));
  const curve = interpolated(all, grid);
  const shown = asked ? interpolated(all, rising(asked)) : curve;
  return {
    ...findings,
    curve,
    rows: rowsOf(shown),
    warnings: warningsOf(dataset, findings, shown, asked !== undefined).map(
      (text) => `${dataset.name}: ${text}`,
    ),
  };
}
