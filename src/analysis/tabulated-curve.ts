// The curve at just the temperatures that were run, for runs that kept no sums by energy.

import { recordOf } from '../base/records.js';
import type { Estimate } from '../stats/estimate.js';
import { jackknifeCurve, type Curve, type Means } from './curve.js';
import type { Dataset } from './dataset.js';
import { coverageOf, warmRows } from './kinship.js';
import { CURVE_OBSERVABLES } from './reweighted-curve.js';
import { disorderAverages } from './thermal-averages.js';

export async function tabulatedCurve({ runs, results, side }: Dataset): Promise<Curve> {
  const rows = warmRows(results);
  const betas = rows.map(({ beta }) => beta);
  const names = CURVE_OBSERVABLES.filter((name) => name in rows[0]);
  if (coverageOf(runs).size === 1) {
    // How the temperatures are correlated is not known, so each is taken to be off by itself.
    const traces = recordOf(names, (name) => {
      const estimates = rows.map((row) => row[name] as Estimate);
      return {
        values: estimates.map(({ mean }) => mean),
        deviations: rows.map((_, k) => estimates.map(({ error }, row) => (row === k ? error : 0))),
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
  return jackknifeCurve(betas, names, means, side);
}
