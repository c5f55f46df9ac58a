import { rm } from 'node:fs/promises';
import type { Estimate } from '../stats/estimate.js';
import { csvHeader, csvLine, csvRow } from './csv.js';
import { readJson, toJson, writeAtomically } from './files.js';
import type { RunDirectory } from './run-directory.js';
import { TableDrafts, type Tables } from './tables.js';

export type { Tables };

export const RESULTS_FORMAT = 1;

/** An estimate for each bin. */
export interface Distribution {
  mean: number[];
  error: number[];
}

/** What is known at one temperature. NaN and infinity are stored as null. Lists stay out of the CSV. */
export interface Row {
  [name: string]: number | Estimate | Distribution | Record<string, number> | object[] | undefined;
  beta: number;
  temperature: number;
}

/** What is known after so many sweeps of a quench. */
export interface TimeRow extends Row {
  sweeps: number;
  energy_per_spin: Estimate;
  xi_12?: Estimate;
  /** By distance, from 0. */
  c4?: Distribution;
  /** The thermometer of the microcanonical move. */
  reservoir_energy?: Estimate;
  reservoir_temperature?: Estimate;
}

export interface SampleResult {
  index: number;
  best_energy: number;
  /** The cut or the QUBO's value, where the model came from one. */
  best_objective?: number;
  /** A custom model has one only if it can describe a state. */
  best_state?: string;
  equilibrated?: boolean;
  round_trips?: number;
  round_trip_sweeps?: number;
  /** Of a multicanonical histogram: its least count over its mean. */
  flatness?: number;
  /** Of a search: how many of all its runs reached that energy, and whether the doubling rule confirms it. */
  hits?: number;
  runs?: number;
  confirmed?: boolean;
  /** Of population annealing: the share of the coldest population at that energy, and what Z predicts for one state. */
  g0?: number;
  g0_predicted?: number;
}

export interface TailResult {
  guide: Record<'mu' | 'nu' | 'm', number>;
  acceptance: number;
  tau: number;
  energy: Estimate;
  bins: { from: number; to: number; visits: number; probability: Estimate }[];
}

export interface SearchResult {
  ended_by?: string;
  energy_per_spin: Estimate;
  rounds: (Record<'sweeps' | 'samples' | 'runs' | 'sweeps_to_solution', number> & {
    success_probability: Estimate;
  })[];
}

export interface DensityOfStates {
  /** The distance between energy levels. Where it is null, g counts states per unit of energy. */
  level_spacing: number | null;
  /** Whether ln g is absolute. If not, it is known up to a constant. */
  absolute: boolean;
  rows: { energy: number; log_g: Estimate }[];
}

/** Where a search found the transition, and some observables there. */
export interface CriticalPoint {
  [name: string]: Estimate;
  beta: Estimate;
  temperature: Estimate;
}

/** A method's part of the results. */
export interface Findings {
  /** Of a chain: how many it has made. */
  sweeps?: number;
  tuned?: { betas: number[]; exchange_every?: number[]; exponent?: number };
  search?: SearchResult;
  tail?: TailResult;
  critical_point?: CriticalPoint;
  overlap_bins?: Record<'q' | 'width', number[]>;
  temperatures: Row[];
  times?: TimeRow[];
  /** Of one sample. */
  density_of_states?: DensityOfStates;
  samples: SampleResult[];
  warnings: string[];
}

/** What a reader needs to make sense of the rows and states. All but `labels` are of a custom model, whose code a reader never runs. */
export interface Facts {
  /** The file's name for each spin of a state. */
  labels?: (number | string)[];
  /** The fields that the model adds to each temperature. */
  observables?: string[];
  /** The array that a state is. */
  state?: { type: string; length: number };
  /** Whether its samples differ. */
  disordered?: boolean;
  /** From this β on, its moves only optimise. */
  optimiser_from?: number;
}

/** results.json: the physics, and nothing that depends on machine, layout, time or path. */
export interface Results extends Findings, Facts {
  format: number;
  method: string;
  complete: boolean;
  spins: number;
  seed: number;
}

/** The files that only some methods have. */
const OPTIONAL = ['series', 'distributions', 'density'] as const;

/** With no rows, it has just the header `blank`. */
function tableOf(rows: Row[], blank: string[]): string {
  return rows.length > 0 ? csvHeader(rows[0]) + rows.map(csvRow).join('') : csvLine(blank);
}

/** Writes what `produce` makes. results.json comes last: once it says "complete", so is the rest. */
export async function writeResults(
  directory: RunDirectory,
  produce: (tables: Tables) => Promise<Results>,
  guard: () => void,
): Promise<void> {
  const all = new TableDrafts(directory);
  const { drafts } = all;
  try {
    const results = await produce(all.tables);
    const blank = ['beta', 'temperature'];
    if (drafts.samples.isEmpty) await drafts.samples.append(csvLine(['sample', ...blank]));

    await drafts.samples.commit(guard);
    for (const name of OPTIONAL)
      await (drafts[name].isEmpty
        ? rm(directory[name], { force: true })
        : drafts[name].commit(guard));
    await writeAtomically(directory.temperatures, tableOf(results.temperatures, blank), guard);
    if (results.times)
      await writeAtomically(directory.times, tableOf(results.times, ['sweeps', ...blank]), guard);
    await writeAtomically(directory.results, toJson(results), guard);
  } finally {
    await all.discard();
  }
}

/** Results as they were stored, with null where a number was not finite. */
export async function readResults(directory: RunDirectory): Promise<Results | undefined> {
  return (await readJson(directory.results)) as Results | undefined;
}
