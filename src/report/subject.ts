import type { Dataset, Study } from '../analysis/dataset.js';
import type { Analysis, DatasetAnalysis } from '../analysis/findings.js';
import { typeset, verbatim } from './notation.js';

/** A dataset, with all that the page needs of it. */
export interface Subject extends Dataset {
  /** Its name, safe to print. */
  label: string;
  /** Its place in the study, which gives it the same colour in every figure. */
  place: number;
  analysis: DatasetAnalysis;
}

export function subjectsOf({ datasets }: Study, analysis: Analysis): Subject[] {
  return datasets.map((dataset, place) => ({
    ...dataset,
    label: verbatim(dataset.name).replace(/^[LN](?= = \d)/, (symbol) => typeset(`$${symbol}$`)),
    place,
    analysis: analysis.datasets[place],
  }));
}
