import type { Curve } from './curve.js';
import type { Dataset, Study } from './dataset.js';
import { ANALYSIS_FORMAT, type Analysis, type DatasetAnalysis } from './findings.js';
import { coverageOf, isBlank, isThermal, warmRows } from './kinship.js';
import { criticalPoints, groundState } from './scaling.js';
import { thermalAnalysis } from './thermal-analysis.js';

export interface AnalysisOptions {
  /** Where to give the curves; by default on a fine grid. */
  betas?: number[];
  /** The greatest |x| in a collapse. */
  window?: number;
  /** Of the ground-state energies' correction, to hold it fixed. */
  exponent?: number;
}

const DEFAULT_WINDOW = 0.5;

/** A chain in its warm-up has rows, but nothing in them. */
function hasAverages({ results }: Dataset): boolean {
  return isThermal({ results }) && !warmRows(results).every(isBlank);
}

export async function analyse(study: Study, options: AnalysisOptions = {}): Promise<Analysis> {
  const warnings: string[] = [];
  const curves = new Map<Dataset, Curve>();
  const datasets: DatasetAnalysis[] = [];
  for (const dataset of study.datasets) {
    const { name, side, runs, results } = dataset;
    const thermal = hasAverages(dataset)
      ? await thermalAnalysis(dataset, options.betas)
      : undefined;
    if (thermal && side) curves.set(dataset, thermal.curve);
    warnings.push(...(thermal?.warnings ?? []));
    if (options.betas && !thermal)
      warnings.push(
        `${name}: it has no thermal averages${results.complete ? '' : ' yet'} to reweight.`,
      );
    datasets.push({
      name,
      side,
      spins: results.spins,
      samples: coverageOf(runs).size,
      observables: results.observables,
      curve_by: thermal?.curve_by,
      curve: thermal?.rows ?? [],
      density_of_states: results.density_of_states ?? thermal?.density_of_states,
    });
  }
  const searches = study.datasets.filter(({ side, results }) => side && results.search);
  return {
    format: ANALYSIS_FORMAT,
    complete:
      study.warnings.length === 0 && study.datasets.every(({ results }) => results.complete),
    datasets,
    ...criticalPoints(curves, options.window ?? DEFAULT_WINDOW, warnings),
    ground_state: groundState(searches, options.exponent, warnings),
    warnings,
  };
}
