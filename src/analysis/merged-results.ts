// The results that several runs give together.

import { maximum, mean, sum } from '../base/math.js';
import { pointOf } from '../methods/critical-point/report.js';
import { meanAndError } from '../stats/estimate.js';
import type { Facts, Results, SampleResult, Tables } from '../store/results.js';
import { bySample, openTable } from './by-sample.js';
import type { Run } from './dataset.js';
import { joinedDensities } from './joined-densities.js';
import { isThermal } from './kinship.js';
import { mergedWarnings } from './merged-warnings.js';
import { Pool } from './pooling.js';
import { disorderAverages, thermalRows } from './thermal-averages.js';

/** The least energy of any run, with the counts of all. */
function joinedSample(found: SampleResult[]): SampleResult {
  const best = found.reduce((a, b) => (b.best_energy < a.best_energy ? b : a));
  if (found.length === 1) return best;
  // Energies come from the user's own numbers, so equal states may differ in the last digits.
  const isBest = ({ best_energy: energy }: SampleResult): boolean =>
    energy - best.best_energy <= 1e-12 * Math.abs(energy);
  const total = (name: 'hits' | 'runs' | 'round_trips', among = found): number | undefined =>
    best[name] === undefined ? undefined : sum(among.map((own) => own[name] ?? 0));
  const rates = found.map(({ round_trip_sweeps: sweeps = NaN }) => 1 / sweeps || 0);
  return {
    ...best,
    equilibrated: best.equilibrated && found.every(({ equilibrated }) => equilibrated),
    round_trips: total('round_trips'),
    round_trip_sweeps: best.round_trip_sweeps === undefined ? undefined : 1 / mean(rates),
    hits: total('hits', found.filter(isBest)),
    runs: total('runs'),
    confirmed: found.find((own) => isBest(own) && own.confirmed)?.confirmed ?? best.confirmed,
  };
}

function joinedSamples(runs: readonly Run[]): SampleResult[] {
  const found = new Map<number, SampleResult[]>();
  for (const own of runs.flatMap(({ results }) => results.samples))
    found.set(own.index, [...(found.get(own.index) ?? []), own]);
  return [...found.values()].map(joinedSample).sort((a, b) => a.index - b.index);
}

/** Of the methods whose table has one line for each sample. */
async function writeSingleLines(
  runs: readonly Run[],
  samples: SampleResult[],
  tables: Tables,
): Promise<void> {
  const { search, critical_point } = runs[0].results;
  const needed = search ? 'best_energy' : critical_point ? 'beta_error' : 'energy_per_spin_error';
  const joined = new Map(samples.map((own) => [own.index, own]));
  for await (const { sample, pieces } of bySample(runs, (run) =>
    openTable(run, 'samples', [needed]),
  )) {
    const reached = pieces.filter(({ lines }) => lines.length > 0);
    const lines = reached.map(({ lines: [line] }) => line);
    if (lines.length === 0) continue;
    if (search) {
      const { best_energy, hits, runs: tries, confirmed } = joined.get(sample) ?? {};
      const { numbers } =
        lines.find((line) => line.numbers.best_energy === best_energy) ?? lines[0];
      await tables.sampleRow({ ...numbers, hits, runs: tries, confirmed: Number(confirmed) });
      continue;
    }
    // An unfinished quench is at an earlier time than the others.
    const latest = maximum(lines.map(({ numbers }) => numbers.sweeps ?? 0));
    const used = reached.filter(({ lines: [line] }) => (line.numbers.sweeps ?? 0) === latest);
    const pool = new Pool(
      used.map(({ run }) => run),
      [used.length],
    );
    const estimates = pool.record(used.map(({ lines: [line] }) => line.estimates));
    await tables.sampleRow({
      ...used[0].lines[0].numbers,
      ...(critical_point ? pointOf(estimates) : estimates),
    });
  }
}

function factsIn({ labels, observables, state, disordered, optimiser_from }: Facts): Facts {
  return { labels, observables, state, disordered, optimiser_from };
}

/** The runs must belong together, and be in order: see kinship.ts. */
export async function mergedResults(runs: readonly Run[], tables?: Tables): Promise<Results> {
  const all = runs.map(({ results }) => results);
  const { format, method, spins, seed, tuned, overlap_bins, search, times } = all[0];
  const samples = joinedSamples(runs);
  const pool = new Pool(runs);
  const averages = isThermal(runs[0]) ? await disorderAverages(runs, tables) : [];
  const temperatures = isThermal(runs[0])
    ? thermalRows(runs, averages)
    : pool.rows(
        all.map((own) => own.temperatures),
        'beta',
      );
  if (tables && !isThermal(runs[0])) await writeSingleLines(runs, samples, tables);
  const points = all.flatMap(({ critical_point }) => critical_point ?? []);
  const energies = samples.map(({ best_energy }) => best_energy / spins);
  return {
    format,
    method,
    complete: all.every(({ complete }) => complete),
    spins,
    seed,
    ...factsIn(all[0]),
    sweeps: all[0].sweeps && Math.min(...all.map(({ sweeps = 0 }) => sweeps)),
    tuned,
    // A round's success is judged against its own run's minima, so rounds are not joined.
    search: search && { energy_per_spin: meanAndError(energies), rounds: [] },
    critical_point: points.length > 0 ? pointOf(pool.record(points)) : undefined,
    overlap_bins,
    temperatures,
    times: times && pool.times(all.map((own) => own.times ?? [])),
    density_of_states: await joinedDensities(runs, tables),
    samples,
    warnings: mergedWarnings(runs, averages),
  };
}
