import { range } from '../../base/math.js';
import { rounded } from '../../base/text.js';
import { nameSamples } from '../sample-names.js';
import type { Diagnostics } from './summary.js';

/** With R/ρ_t below this, a jackknife bin is no longer much longer than a family. */
const LEAST_FAMILIES = 100;
/** Machta (2010): above this, a few runs dominate a weighted average. */
export const MOST_VAR_BETA_F = 0.5;

export interface History {
  betas: number[];
  firstSample: number;
  samples: number;
  runs: number;
  diagnostics(row: number, sample: number): Diagnostics;
}

interface Check {
  /** Above 1, the check fails. */
  excess(diagnostics: Diagnostics, runs: number): number;
  words(worst: Diagnostics, runs: number, factor: number): string;
}

const CHECKS: Check[] = [
  {
    excess: ({ population, rho_t }, runs) => (LEAST_FAMILIES * rho_t) / (population * runs),
    words: ({ population, rho_t }, runs, factor) =>
      `its replicas descend from as few as ${rounded((population * runs) / rho_t, 2)} founders in effect ` +
      `(R/rho_t), and it takes ${LEAST_FAMILIES}. Averages may be biased, and error bars too small. ` +
      `Raise method.replicas at least ${factor}-fold; more sweeps and temperatures help too.`,
  },
  {
    excess: ({ var_beta_f }, runs) => (runs > 1 ? var_beta_f / MOST_VAR_BETA_F : 0),
    words: ({ var_beta_f }, _, factor) =>
      `Var(beta F) between runs reaches ${rounded(var_beta_f, 2)}, and should stay below ` +
      `${MOST_VAR_BETA_F}. A few runs outweigh all others. Raise method.replicas at least ${factor}-fold.`,
  },
];

/** Says in plain words where a population is too small to trust. */
export function warningsOf(history: History): string[] {
  return CHECKS.flatMap((check) => {
    const failed = new Set<number>();
    let from: number | undefined;
    let worst: { excess: number; diagnostics: Diagnostics } | undefined;
    for (const [row, beta] of history.betas.entries()) {
      for (const sample of range(history.samples)) {
        const diagnostics = history.diagnostics(row, sample);
        const excess = check.excess(diagnostics, history.runs);
        if (!(excess > 1)) continue;
        failed.add(history.firstSample + sample);
        from ??= beta;
        if (excess > (worst?.excess ?? 0)) worst = { excess, diagnostics };
      }
    }
    if (from === undefined || !worst) return [];
    const where = nameSamples([...failed], history.samples);
    const words = check.words(worst.diagnostics, history.runs, Math.ceil(worst.excess));
    return `The population is too small to trust from beta = ${rounded(from)} on${where}: ${words}`;
  });
}
