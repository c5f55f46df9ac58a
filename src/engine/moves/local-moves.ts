import { exp, powerOfTwo } from '../../base/math.js';

interface LocalRule {
  /** Its number in the kernels. */
  code: number;
  /** The chance of a flip whose Boltzmann factor is `weight` ≤ 1. */
  chance(weight: number): number;
  /** Whether a flip downhill is taken just when the reverse flip would be refused. */
  mirrored: boolean;
}

/** The moves that flip one spin at a time, by chance. */
export const LOCAL_MOVES = {
  // Plain Metropolis in a fixed order is not ergodic: flips that cost nothing are certain, and
  // form closed cycles. Scaling every chance by 15/16 keeps the balance and breaks the cycles.
  metropolis: { code: 0, chance: (weight) => 0.9375 * weight, mirrored: false },
  'heat-bath': { code: 1, chance: (weight) => weight / (1 + weight), mirrored: true },
} satisfies Record<string, LocalRule>;

export type LocalMove = keyof typeof LOCAL_MOVES;

/** The 48-bit threshold for a flip that raises βE by `rise` ≥ 0; see kernels/acceptance.h. */
export function threshold(name: LocalMove, rise: number): number {
  return Math.floor(LOCAL_MOVES[name].chance(exp(-rise)) * powerOfTwo(48));
}
