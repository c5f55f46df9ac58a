// The curve of runs that kept no sums by energy: cubics through the temperatures that were run.

import { recordOf } from '../base/records.js';
import type { Estimate } from '../stats/estimate.js';
import { interpolate } from '../stats/interpolation.js';
import { interpolated, jackknifeCurve, mapped, type Curve, type Means } from './curve.js';
import type { Dataset } from './dataset.js';
import { coverageOf, isBlank, warmRows } from './kinship.js';
import { formulaOf } from './ratios.js';
import { CURVE_OBSERVABLES } from './reweighted-curve.js';
import { disorderAverages } from './thermal-averages.js';

/** Δβ ΔE, which is (Δβ σ_E)². Across a wider gap, the two ends say little about what lies between. */
const WIDEST_GAP = 4;

/** What a custom model may have beside its own fields. */
const OF_ANY_MODEL = ['energy_per_spin', 'specific_heat', 'log_z', 'log_z_difference'];

async function tabulatedCurve({ runs, results }: Dataset): Promise<Curve> {
  const rows = warmRows(results);
  const betas = rows.map(({ beta }) => beta);
  const { observables: own } = results;
  const wanted = own ? [...new Set([...OF_ANY_MODEL, ...own])] : CURVE_OBSERVABLES;
  const names = wanted.filter((name) => Object.hasOwn(rows[0], name));
  if (coverageOf(runs).size === 1) {
    // How the temperatures are correlated is not known, so each is taken to be off by itself.
    // A blank row is unknown in every deviation, so that its cubics take the same points as the values'.
    const elsewhere = rows.map((row) => (isBlank(row) ? NaN : 0));
    const traces = recordOf(names, (name) => {
      const estimates = rows.map((row) => row[name] as Estimate);
      return {
        values: estimates.map(({ mean }) => mean),
        deviations: rows.map((_, k) =>
          estimates.map(({ error }, row) => (row === k ? error : elsewhere[row])),
        ),
      };
    });
    return { betas, traces };
  }

  const averages = await disorderAverages(runs);
  const { estimates: columns } = averages[0].columns;
  const sums = averages.map(({ moments }) => {
    const { total, withoutEach } = moments.jackknife();
    return [total, ...withoutEach];
  });
  const means = sums[0].map(
    (_, k): Means =>
      (row, name) =>
        sums[row][k][1 + columns.indexOf(name)] / sums[row][k][0],
  );
  return jackknifeCurve(betas, names, means, formulaOf(runs[0]));
}

/** Its errors include that of the interpolation. */
export async function interpolatedCurve(dataset: Dataset, wanted: number[]): Promise<Curve> {
  const table = await tabulatedCurve(dataset);
  const { betas, traces } = table;
  const energies = traces.energy_per_spin?.values ?? [];
  const isWide = (k: number): boolean =>
    (betas[k + 1] - betas[k]) * (energies[k] - energies[k + 1]) * dataset.results.spins >
    WIDEST_GAP;
  // An unknown point in each wide gap keeps the cubics from reaching across.
  const nodes = mapped(
    table,
    betas.flatMap((beta, k) => (isWide(k) ? [beta, (beta + betas[k + 1]) / 2] : beta)),
    (values) => values.flatMap((value, k) => (isWide(k) ? [value, NaN] : value)),
  );
  const curve = interpolated(nodes, wanted);
  for (const [name, trace] of Object.entries(curve.traces)) {
    const known = nodes.traces[name]?.values ?? [];
    trace?.deviations.push(
      wanted.map((beta, k) => interpolate(nodes.betas, known, beta, true) - trace.values[k]),
    );
  }
  return curve;
}
