// One sample's energies, as a multicanonical walk counts them: in whole steps, and in bins.

import { exponentOf, gcd, powerOfTwo, square } from '../../base/math.js';
import { energyUnit, fixedCouplings } from '../../model/fixed-point.js';
import type { IsingModel } from '../../model/model.js';

/** The last bin takes all energies beyond so many standard deviations above the mean at β = 0. */
const REACH = 12;
const MOST_BINS = 1 << 18;

/** An energy is `floor + height × step`. Its bin is ⌊height / 2^shift⌋, or else the last. */
export interface Spectrum {
  floor: number;
  step: number;
  shift: number;
  bins: number;
  /** The height of the state with all spins up. */
  allUp: number;
  /** Whether each bin is just one level; and whether the last one is no wider than the others. */
  isSharp: boolean;
  isClosed: boolean;
  /** The local field of a site: its mean greatest size, and its root mean square at β = 0. */
  greatestField: number;
  typicalField: number;
}

/** A sample's spectrum, and its couplings in steps, bond by bond. */
export function spectrumOf(model: IsingModel, sample: number): [Spectrum, Int32Array] {
  const { sites, ends } = model;
  const unit = energyUnit(model);
  const fixed = fixedCouplings(model, sample, unit);
  const common = fixed.reduce((divisor, J) => gcd(divisor, Math.abs(J)), 0) || 1;
  const couplings = fixed.map((J) => J / common);
  const fields = new Float64Array(sites + 1);
  let [sizes, signed, squares] = [0, 0, 0];
  couplings.forEach((J, bond) => {
    fields[ends[2 * bond]] += Math.abs(J);
    fields[ends[2 * bond + 1]] += Math.abs(J);
    [sizes, signed, squares] = [sizes + Math.abs(J), signed + J, squares + square(J)];
  });
  const typical = Math.sqrt((2 * squares) / sites) || 1;
  const ceiling = Math.min(sizes, REACH * Math.sqrt(squares));

  // A flip costs twice its local field, whose parity never changes.
  const finest = fields.subarray(0, sites).every((field) => field % 2 === 0) ? 2 : 1;
  const shift = Math.max(
    finest,
    typical > 32 * powerOfTwo(finest) ? exponentOf(typical / 4) : 0,
    exponentOf(Math.max(1, (2 * sizes) / MOST_BINS)) + 1,
  );
  const width = powerOfTwo(shift);
  const allUp = width * Math.ceil((sizes - signed) / width);
  const step = common * unit;
  const spectrum = {
    floor: model.offset - (signed + allUp) * step,
    step,
    shift,
    bins: Math.floor((ceiling + signed + allUp) / width) + 1,
    allUp,
    isSharp: shift === finest,
    isClosed: ceiling === sizes,
    greatestField: (step * (2 * sizes - fields[sites] || 1)) / sites,
    typicalField: step * typical,
  };
  return [spectrum, couplings];
}

export function binWidth({ step, shift }: Spectrum): number {
  return step * powerOfTwo(shift);
}

/** The level that a bin holds, or else its middle. */
export function energyOfBin(spectrum: Spectrum, bin: number): number {
  return spectrum.floor + (bin + (spectrum.isSharp ? 0 : 0.5)) * binWidth(spectrum);
}
