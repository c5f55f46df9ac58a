// The end of the summary of a search for ground states, or of a walk over bonds.

import { formatTable, rounded } from '../base/text.js';
import type { SearchResult, TailResult } from '../store/results.js';
import { formatEstimate } from '../stats/format.js';

export function searchTable({ rounds }: SearchResult): string {
  const rows = rounds.map(({ sweeps, samples, runs, success_probability, sweeps_to_solution }) => [
    ...[sweeps, samples, runs].map(String),
    formatEstimate(success_probability),
    Number.isFinite(sweeps_to_solution) ? rounded(sweeps_to_solution, 3) : '-',
  ]);
  return formatTable([['sweeps', 'samples', 'runs', 'success', 'sweeps to 99%'], ...rows]);
}

export function tailTable({ bins }: TailResult): string {
  const rows = bins.map(({ to, visits, probability: { mean, error } }) => [
    Number.isFinite(to) ? rounded(to, 5) : 'inf',
    String(visits),
    mean.toExponential(2),
    Number.isFinite(error) ? error.toExponential(1) : '-',
  ]);
  return formatTable([['bin up to', 'visits', 'probability', 'error'], ...rows]);
}
