import { requireResults, revived } from '../job/stored-results.js';
import type { Estimate } from '../stats/estimate.js';
import type { Distribution, Results as Stored, Row } from '../store/results.js';
import { runDirectory } from '../store/run-directory.js';
import { pathArgument } from './options.js';

type Observable =
  | ('specific_heat' | 'log_z' | 'log_z_difference' | 'free_energy_per_spin' | 'entropy_per_spin')
  | ('magnetization' | 'abs_magnetization' | 'm2' | 'm4' | 'susceptibility' | 'binder_m')
  | ('q2' | 'q4' | 'binder_q' | 'link_overlap' | 'chi_sg' | 'chi_sg_kmin' | 'xi_over_l');

/** Which observables there are depends on the method: see docs/observables.md. */
type Temperature = Row &
  Partial<Record<Observable, Estimate>> & {
    energy_per_spin: Estimate;
    p_q?: Distribution;
    diagnostics?: Record<string, number>;
  };

/** results.json. Where that has null, a temperature is Infinity here, and any other number NaN. */
export interface Results extends Stored {
  temperatures: Temperature[];
}

/** What is known of a job so far. It may still be running. */
export async function readResults(directory: string): Promise<Results> {
  const root = pathArgument('directory', directory);
  return revived(await requireResults(runDirectory(root))) as Results;
}
