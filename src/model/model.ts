import type { Geometry, Period } from './lattice.js';

/** What a file calls each site: all numbers, or all text. */
export type Labels = Float64Array | string[];

/**
 * An Ising model, H = offset − Σ J s s, with any number of disorder samples on one graph.
 * A field is a bond to one more site, numbered `sites`, whose spin is always up.
 */
export interface IsingModel {
  sites: number;
  /** Two sites for each bond. A pair of sites may have several bonds. */
  ends: Uint32Array;
  /** The first so many bonds join two spins; the others are fields. */
  links: number;
  /** J for each bond of a sample. The array may be shared, and must not be changed. */
  couplings(sample: number): Float64Array;
  /** No sample's |J| on this bond is larger. */
  largest(bond: number): number;
  /** |J|, if it is the same for every bond of every sample. */
  commonSize?: number;
  /** Or else |J| of all links and |h| of all fields, if each site has just one field. */
  twoSizes?: [link: number, field: number];
  offset: number;
  period?: Period;
  /** If it is a square or triangular lattice. */
  plane?: Geometry;
  /** Var(J), if the bonds are Gaussian with mean 0 and there are no fields. */
  gaussianVariance?: number;
  /** What the sites are called in the user's file. */
  labels?: Labels;
  /** The value of the user's own problem, such as a cut, at spins of ±1. */
  objective?(spins: Int8Array): number;
}

/** What memory depends on. It is known before the model is built. */
export interface ModelSize {
  sites: number;
  bonds: number;
  /** Whether it is sure to have couplings that are only signs. */
  oneSize?: boolean;
  /** Of a custom model, which has no bonds: the size of a state, and the names of what it measures. */
  custom?: { stateBytes: number; measured: string[] };
}

export function stateBytesOf({ sites, custom }: ModelSize): number {
  return custom?.stateBytes ?? sites / 8;
}

/** Whether it has no fields, so that a state and its reverse have one energy. */
export function isSymmetric({ links, ends }: Pick<IsingModel, 'links' | 'ends'>): boolean {
  return 2 * links === ends.length;
}

/** The energy from the model's own numbers, not from their fixed-point form. */
export function energyOf(model: IsingModel, sample: number, spins: Int8Array): number {
  const { ends, sites } = model;
  let energy = 0;
  model.couplings(sample).forEach((coupling, bond) => {
    const far = ends[2 * bond + 1];
    energy -= coupling * spins[ends[2 * bond]] * (far === sites ? 1 : spins[far]);
  });
  return energy + model.offset;
}

/** The size that all the values share, if there is one. */
export function commonSizeOf(values: Float64Array): number | undefined {
  const size = values.length > 0 ? Math.abs(values[0]) : 1;
  return values.every((value) => Math.abs(value) === size) ? size : undefined;
}
