// From the ledger to the results and their tables.

import { bytesOf } from '../../base/codec.js';
import { exp, range } from '../../base/math.js';
import { npyHeader } from '../../store/npy.js';
import type { Findings, SampleResult, Tables } from '../../store/results.js';
import type { Ledger } from './ledger.js';
import { seriesHeader, seriesRecord } from './series.js';
import { namesOf, type Subject } from './subject.js';
import { diagnosticsAt, disorderAverage, rowOf, summaryAt } from './summary.js';
import { defectWarnings, optimiserWarnings, warningsOf } from './warnings.js';

type Extent = Record<'firstSample' | 'samples' | 'runs' | 'energyBlocks', number>;

async function writeTables(
  { rows }: Ledger,
  subject: Subject,
  job: Extent,
  tables: Tables,
): Promise<void> {
  const names = namesOf(subject);
  const [bins, blocks] = [subject.overlaps?.bins, job.energyBlocks];
  if (bins) await tables.append('distributions', npyHeader([job.samples, rows.length, bins]));
  if (blocks > 0) await tables.append('series', seriesHeader(job.samples, rows.length, blocks));
  for (let k = 0; k < job.samples; k++) {
    for (const { beta, sweeps, samples, distributions, byEnergy } of rows) {
      const summary = summaryAt(samples, k, names);
      const logZ = summary.estimates.log_z.mean;
      if (blocks > 0) await tables.append('series', seriesRecord(beta, logZ, byEnergy[k], blocks));
      await tables.sampleRow({
        sample: job.firstSample + k,
        ...rowOf(summary, beta, sweeps, subject),
      });
      if (!bins) continue;
      await tables.append(
        'distributions',
        bytesOf(distributions.subarray(k * bins, (k + 1) * bins)),
      );
    }
  }
}

function bestOf(ledger: Ledger, subject: Subject, firstSample: number, k: number): SampleResult {
  const { rows, best, groundShares } = ledger;
  const { rowWords: words, twins } = subject;
  const [last, energy] = [rows.at(-1), best.energies[k]];
  const found = subject.best(
    firstSample + k,
    best.rows.subarray(k * words, (k + 1) * words),
    energy,
  );
  if (!last || !twins) return found;
  const logZ = summaryAt(last.samples, k, namesOf(subject)).estimates.log_z.mean;
  const isThermal = last.beta < subject.optimiserFrom;
  return {
    ...found,
    g0: groundShares[k],
    g0_predicted: isThermal ? twins * exp(-last.beta * energy - logZ) : undefined,
  };
}

export async function findingsOf(
  ledger: Ledger,
  subject: Subject,
  job: Extent,
  tables: Tables,
): Promise<Findings> {
  await writeTables(ledger, subject, job, tables);
  const { rows, best } = ledger;
  const names = namesOf(subject);
  const places = range(job.samples);
  const thermal = rows.filter(({ beta }) => beta < subject.optimiserFrom);
  const coldest = rows.at(-1);
  const samplesWhere = (holds: (k: number) => boolean): number[] =>
    places.filter(holds).map((k) => job.firstSample + k);
  return {
    overlap_bins: subject.overlaps?.axis(),
    temperatures: rows.map(({ beta, sweeps, samples, distribution }) => {
      const average = disorderAverage(
        places.map((k) => summaryAt(samples, k, names)),
        subject,
      );
      return {
        ...rowOf(average, beta, sweeps, subject),
        ...(distribution && { p_q: distribution }),
      };
    }),
    samples: places
      .filter((k) => best.energies[k] < Infinity)
      .map((k) => bestOf(ledger, subject, job.firstSample, k)),
    warnings: [
      ...optimiserWarnings(rows.at(thermal.length)?.beta),
      ...(subject.kappa && coldest
        ? defectWarnings(job.samples, {
            unfound: samplesWhere((k) => best.energies[k] === Infinity),
            unmeasured: samplesWhere(
              (k) =>
                thermal.length === rows.length &&
                Number.isNaN(summaryAt(coldest.samples, k, names).estimates.log_z.mean),
            ),
          })
        : []),
      ...warningsOf({
        samples: places.map((k) => job.firstSample + k),
        runs: () => job.runs,
        betas: thermal.map(({ beta }) => beta),
        diagnostics: (row, sample) => diagnosticsAt(rows[row].samples, sample, names),
      }),
    ],
  };
}
