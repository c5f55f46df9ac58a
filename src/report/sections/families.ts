import { LEAST_FAMILIES } from '../../analysis/merged-warnings.js';
import { effectiveFamilies } from '../mixing.js';
import { valueAt } from '../rows.js';
import type { Section } from '../section.js';
import { againstHeat } from '../series.js';
import type { Subject } from '../subject.js';

export function families(subjects: Subject[]): Section {
  return {
    title: 'Families',
    figures: [
      againstHeat(subjects, {
        name: 'effective-families',
        title: 'Effective number of families',
        caption:
          'Over all runs of a sample. Below the dashed line, averages are biased and error bars too small.',
        y: { title: 'Effective families $R/ρ_t$', log: true, include: [LEAST_FAMILIES] },
        guides: [{ y: LEAST_FAMILIES }],
        value: effectiveFamilies,
      }),
      againstHeat(subjects, {
        name: 'surviving-families',
        title: 'Surviving families',
        caption: 'The founders of one run that still have descendants.',
        y: { title: 'Families', log: true },
        value: (row) => valueAt(row, 'families'),
      }),
      againstHeat(subjects, {
        name: 'free-energy-variance',
        title: 'Variance of the free energy',
        caption:
          'Between runs, or as one run estimates it. Above 0.5, a few runs outweigh the rest.',
        y: { title: 'Var($βF$)', log: true },
        value: (row) => valueAt(row, 'var_beta_f'),
      }),
    ],
  };
}
