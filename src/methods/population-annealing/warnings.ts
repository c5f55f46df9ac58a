import { rounded } from '../../base/text.js';
import { nameSamples } from '../sample-names.js';
import type { Diagnostics as All } from './summary.js';

type Diagnostics = Pick<All, 'population' | 'rho_t' | 'var_beta_f'>;

/** How all these warnings begin. */
export const TOO_SMALL = 'The population is too small to trust';

/** With R/ρ_t below this, a jackknife bin is no longer much longer than a family. */
export const LEAST_FAMILIES = 100;
/** Machta (2010): above this, a few runs dominate a weighted average. */
const MOST_VAR_BETA_F = 0.5;

export interface History {
  betas: number[];
  /** Their numbers. The two functions take a place in this list. */
  samples: number[];
  runs(place: number): number;
  diagnostics(row: number, place: number): Diagnostics;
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
    let worst: { excess: number; diagnostics: Diagnostics; runs: number } | undefined;
    for (const [row, beta] of history.betas.entries()) {
      for (const [place, sample] of history.samples.entries()) {
        const [diagnostics, runs] = [history.diagnostics(row, place), history.runs(place)];
        const excess = check.excess(diagnostics, runs);
        if (!(excess > 1)) continue;
        failed.add(sample);
        from ??= beta;
        if (excess > (worst?.excess ?? 0)) worst = { excess, diagnostics, runs };
      }
    }
    if (from === undefined || !worst) return [];
    const where = nameSamples([...failed], history.samples.length);
    const words = check.words(worst.diagnostics, worst.runs, Math.ceil(worst.excess));
    return `${TOO_SMALL} from beta = ${rounded(from)} on${where}: ${words}`;
  });
}

/** Of the samples that have had no replica free of defects, and of those that end with too few. */
export function defectWarnings(
  samples: number,
  { unfound, unmeasured }: Record<'unfound' | 'unmeasured', number[]>,
): string[] {
  const [those, lack] =
    unfound.length > 0
      ? [unfound, 'no replica has been free of them, so there is no best state']
      : [
          unmeasured,
          'too few unrelated replicas are free of them for averages at the coldest temperature',
        ];
  if (those.length === 0) return [];
  return [
    `Defects remain${nameSamples(those, samples)}: ${lack}. Raise their final cost, method.sweeps or method.replicas.`,
  ];
}

/** If the run has come to a β at which the model's moves only optimise. */
export function optimiserWarnings(beta: number | undefined): string[] {
  if (beta === undefined) return [];
  return [
    `Only an optimiser from beta = ${rounded(beta)} on: the moves break detailed balance there, so it reports best states, and no thermal averages.`,
  ];
}
