// Niedermayer's rule. A bond of energy E is given Q = max(E, e0 |J|), and freezes with the chance
// 1 − e^(−β(Q − E)). Clusters then interact through Q, which is constant if e0 ≥ 1.

import { exp, powerOfTwo, range } from '../../base/math.js';
import { real } from '../../config/fields.js';
import { thresholdOf, type Dice } from './dice.js';

export const e0 = real(-1, 10).default(1);

/** βx, where nothing costs nothing even at T = 0. */
export function cost(beta: number, energy: number): number {
  return energy === 0 ? 0 : beta * energy;
}

/** Bonds, sorted into kinds by |J|. */
export interface BondKinds {
  /** For each bond: twice its kind, plus 1 if J < 0. With the last bit flipped for unlike spins, it indexes the thresholds. */
  codes: Uint32Array;
  /** |J| of each kind, in units. */
  sizes: Int32Array;
}

/** Where there are more sizes than this, each bond is a kind of its own. */
const MOST_KINDS = 256;

export function bondKindsOf(couplings: Int32Array): BondKinds {
  const kinds = new Map<number, number>();
  for (let bond = 0; bond < couplings.length && kinds.size <= MOST_KINDS; bond++) {
    const size = Math.abs(couplings[bond]);
    if (!kinds.has(size)) kinds.set(size, kinds.size);
  }
  const areFew = kinds.size <= MOST_KINDS;
  const codes = new Uint32Array(couplings.length);
  for (let bond = 0; bond < codes.length; bond++) {
    const kind = areFew ? (kinds.get(Math.abs(couplings[bond])) ?? 0) : bond;
    codes[bond] = 2 * kind + Number(couplings[bond] < 0);
  }
  return { codes, sizes: areFew ? Int32Array.from(kinds.keys()) : couplings.map(Math.abs) };
}

/** For each kind, the thresholds at which a satisfied and an unsatisfied bond freeze; and then `more`. */
export function freezing(
  { sizes }: BondKinds,
  unit: number,
  level: number,
  beta: number,
  more: number[],
): Float64Array {
  const gaps = [level + 1, Math.max(0, level - 1)];
  const thresholds = new Float64Array(2 * sizes.length + more.length);
  for (let k = 0; k < 2 * sizes.length; k++)
    thresholds[k] = thresholdOf(1 - exp(-cost(beta, gaps[k % 2] * sizes[k >>> 1] * unit)));
  thresholds.set(more, 2 * sizes.length);
  return thresholds;
}

/** A rise in energy is a whole number of at most so many bits. */
export const RISE_BITS = 53;

/** For each bit of a rise, the threshold of its Boltzmann factor. A rise of 1 is the energy `step`. */
export function bitWeights(step: number, beta: number): number[] {
  return range(RISE_BITS).map((bit) => thresholdOf(exp(-cost(beta, step * powerOfTwo(bit)))));
}

/**
 * Metropolis's test, with no `exp`: the chance is a product over the rise's bits, and each has its
 * own draw, from number `first` on.
 */
export function accepts(rise: number, weights: Float64Array, dice: Dice, first: number): boolean {
  for (let bit = 0; rise > 0; bit++, rise = Math.floor(rise / 2))
    if (rise % 2 === 1 && dice.draw(first + bit) >= weights[bit]) return false;
  return true;
}
