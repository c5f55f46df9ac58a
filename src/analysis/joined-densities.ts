// The densities of states that a method reports itself, sample by sample.

import { existsSync } from 'node:fs';
import type { Estimate } from '../stats/estimate.js';
import type { DensityOfStates, Tables } from '../store/results.js';
import { bySample, openTable } from './by-sample.js';
import type { Run } from './dataset.js';
import { coverageOf } from './kinship.js';
import { Pool } from './pooling.js';

/** Each energy is averaged over the runs that list it. As in a run, only a lone sample's is returned. */
export async function joinedDensities(
  runs: readonly Run[],
  tables?: Tables,
): Promise<DensityOfStates | undefined> {
  const isAlone = coverageOf(runs).size === 1;
  if (!runs.every(({ directory }) => existsSync(directory.density)) || !(tables || isAlone))
    return undefined;
  let rows: DensityOfStates['rows'] = [];
  const open = (run: Run): ReturnType<typeof openTable> =>
    openTable(run, 'density', ['energy', 'log_g_error']);
  for await (const { sample, pieces } of bySample(runs, open)) {
    const found = new Map<number, { run: Run; log_g: Estimate }[]>();
    for (const { run, lines } of pieces) {
      for (const {
        numbers: { energy },
        estimates: { log_g },
      } of lines)
        found.set(energy, [...(found.get(energy) ?? []), { run, log_g }]);
    }
    rows = [...found]
      .sort(([a], [b]) => a - b)
      .map(([energy, own]) => ({
        energy,
        log_g: new Pool(
          own.map(({ run }) => run),
          [own.length],
        ).estimate(own.map(({ log_g }) => log_g)),
      }));
    for (const row of rows) await tables?.densityRow({ sample, ...row });
  }
  const first = runs[0].results.density_of_states;
  return isAlone && first ? { ...first, rows } : undefined;
}
