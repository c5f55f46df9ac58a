// The lists in a job's results that the run directory has no table for, as tidy CSV.

import { existsSync } from 'node:fs';
import { recordOf } from '../../base/records.js';
import { csvLine, csvTable } from '../../store/csv.js';
import { damaged } from '../../store/files.js';
import { NpyReader } from '../../store/npy-reader.js';
import type { Distribution, Results } from '../../store/results.js';
import type { RunDirectory } from '../../store/run-directory.js';
import type { Files } from './files.js';

function binsOf(distribution: unknown): { mean: number; error: number }[] {
  const { mean = [], error = [] } = (distribution ?? {}) as Partial<Distribution>;
  return mean.map((value, bin) => ({ mean: value, error: error[bin] }));
}

const TABLES: Record<string, (results: Results) => object[] | undefined> = {
  'best.csv': ({ samples }) => samples.map(({ index, ...rest }) => ({ sample: index, ...rest })),
  'p_q.csv': ({ temperatures, overlap_bins: axis }) =>
    temperatures.flatMap(({ beta, temperature, p_q }) =>
      binsOf(p_q).map((probability, bin) => ({
        ...{ beta, temperature, q: axis?.q[bin], width: axis?.width[bin] },
        probability,
      })),
    ),
  'log_bins.csv': ({ temperatures }) =>
    temperatures.flatMap(({ beta, temperature, log_bins: bins }) =>
      Array.isArray(bins) ? bins.map((bin) => ({ beta, temperature, ...bin })) : [],
    ),
  'lags.csv': ({ temperatures, observables = ['m2', 'q2'] }) =>
    temperatures.flatMap(({ beta, temperature, ...row }) => {
      const names = ['energy', ...observables].map((name) => `rho_${name}`);
      const functions = names.map((name) => binsOf(row[name]));
      return functions[0].map((_, lag) => ({
        ...{ beta, temperature, lag },
        ...recordOf(names, (_, k) => functions[k][lag]),
      }));
    }),
  'c4.csv': ({ times }) =>
    times?.flatMap(({ sweeps, c4 }) =>
      binsOf(c4).map((c4, distance) => ({ sweeps, distance, c4 })),
    ),
  'rounds.csv': ({ search }) => search?.rounds,
  'tail.csv': ({ tail }) => tail?.bins,
};

/** One sample at a time: a campaign's may not fit in memory. */
async function* sampleDistributions(path: string, results: Results): AsyncGenerator<string> {
  const { samples, temperatures, overlap_bins: { q = [], width = [] } = {} } = results;
  const file = await NpyReader.open(path);
  try {
    // The file of a job that is running may be ahead of its results, by whole temperatures.
    if (file.shape[1] < temperatures.length || file.shape[2] !== q.length)
      throw damaged(path, 'its shape does not fit results.json');
    yield 'sample,beta,temperature,q,width,probability\n';
    for (const [k, { index }] of samples.entries()) {
      const chances = await file.read(k);
      for (const [row, { beta, temperature }] of temperatures.entries()) {
        const lines = q.map((q, bin) =>
          csvLine([index, beta, temperature, q, width[bin], chances[row * width.length + bin]]),
        );
        yield lines.join('');
      }
    }
  } finally {
    await file.close();
  }
}

export function tableFiles({ distributions }: RunDirectory, results: Results): Files {
  const files: Files = {};
  for (const [name, recordsOf] of Object.entries(TABLES)) {
    const records = recordsOf(results);
    if (records?.length) files[name] = csvTable(records);
  }
  if ('p_q.csv' in files && existsSync(distributions))
    files['sample_p_q.csv'] = sampleDistributions(distributions, results);
  return files;
}
