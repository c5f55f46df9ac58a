// What the fields of results.json are called in print. Symbols are in the notation of `typeset`.

import { unitOf } from './models.js';
import type { Subject } from './subject.js';

export interface Quantity {
  title: string;
  symbol: string;
  log?: boolean;
  /** Whether the field is of the whole system, and is plotted per spin. */
  extensive?: boolean;
  /** The only axis that it suits. */
  against?: 'beta' | 'temperature';
  /** Whether it says little of a glass, whose magnetization is noise. */
  magnetic?: boolean;
  /** Whether it only repeats the magnetization in a plain magnet. */
  glassy?: boolean;
}

export const OBSERVABLES: Record<string, Quantity> = {
  energy_per_spin: { title: 'Energy per spin', symbol: '$⟨E⟩/N$' },
  specific_heat: { title: 'Specific heat', symbol: '$C/N$' },
  // Each of these two runs away at one end of the other's axis.
  free_energy_per_spin: { title: 'Free energy per spin', symbol: '$F/N$', against: 'temperature' },
  log_z: { title: 'Free energy', symbol: '$−βF/N$', extensive: true, against: 'beta' },
  entropy_per_spin: { title: 'Entropy per spin', symbol: '$S/N$' },
  abs_magnetization: { title: 'Magnetization', symbol: '$⟨|m|⟩$', magnetic: true },
  susceptibility: { title: 'Susceptibility', symbol: '$χ$', magnetic: true },
  binder_m: { title: 'Binder ratio', symbol: '$g_m$', magnetic: true },
  q2: { title: 'Squared overlap', symbol: '$⟨q^2⟩$', glassy: true },
  chi_sg: { title: 'Spin-glass susceptibility', symbol: '$χ_{SG}$', log: true, glassy: true },
  binder_q: { title: 'Binder ratio', symbol: '$g_q$' },
  xi_over_l: { title: 'Correlation length', symbol: '$ξ_L/L$' },
  link_overlap: { title: 'Link overlap', symbol: '$⟨q_{link}⟩$', glassy: true },
};

/** Of the columns of tables, where OBSERVABLES does not have it. */
const SYMBOLS: Record<string, string> = {
  beta: '$β$',
  temperature: '$T$',
  bond_share: 'Share of bonds',
  chi: '$N⟨m^2⟩$',
  log_z: '${ln} Z$',
  log_z_difference: '$Δ {ln} Z$',

  magnetization: '$⟨m⟩$',
  m2: '$⟨m^2⟩$',
  m4: '$⟨m^4⟩$',
  q4: '$⟨q^4⟩$',
  chi_sg_kmin: '$χ_{SG}(k_{min})$',
  tau_int_energy: '$τ_{int}(E)$',
  tau_int_m2: '$τ_{int}(m^2)$',
  xi_12: '$ξ_{12}$',
  defect_free_share: 'Free of defects',
};

/** A field with no symbol keeps its name. So do a custom model's `own`, which may mean anything. */
export function symbolOf(field: string, own: string[] = []): string {
  return own.includes(field) ? field : (SYMBOLS[field] ?? OBSERVABLES[field]?.symbol ?? field);
}

/** The fields that custom models add. A model's own specific heat is still the specific heat. */
export function ownFields(subjects: Subject[]): string[] {
  const all = subjects.flatMap(({ results }) => results.observables ?? []);
  return [...new Set(all)].filter((field) => field !== 'specific_heat');
}

/** One of OBSERVABLES, or of the datasets' own fields. */
export function quantityOf(field: string, subjects: Subject[]): Quantity {
  if (ownFields(subjects).includes(field)) return { title: field, symbol: '' };
  const known = OBSERVABLES[field];
  return { ...known, title: known.title.replace('per spin', `per ${unitOf(subjects)}`) };
}

export function axisTitle({ title, symbol }: Quantity): string {
  return `${title} ${symbol}`.trimEnd();
}

export function fileName(field: string): string {
  return field.replaceAll('_', '-');
}
