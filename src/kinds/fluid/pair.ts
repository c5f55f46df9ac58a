import { exp } from '../../base/math.js';

/**
 * The potential between two species: a hard core, a tail, or both. A tail is shifted to reach zero
 * at the cutoff, so that the virial needs no term for a jump there. Distances come squared.
 */
export class Pair {
  /** No interaction reaches this far. */
  readonly range: number;
  /** The square of the closest approach. */
  readonly core: number;
  readonly hasTail: boolean;
  /** Whether the tail is negative anywhere. */
  readonly attracts: boolean;
  private readonly shift: number = 0;

  /** With a screening length the tail is Yukawa's, outside a hard core; otherwise Lennard-Jones's. */
  constructor(
    readonly diameter: number,
    private readonly epsilon = 0,
    cutoff = 1,
    private readonly screening = 0,
  ) {
    this.hasTail = epsilon !== 0;
    const soft = this.hasTail && screening === 0;
    this.range = cutoff * diameter;
    this.core = soft ? 0 : diameter * diameter;
    this.attracts = soft || epsilon < 0;
    this.shift = this.tail(this.range * this.range);
  }

  /** For a distance within the range. */
  tail(r2: number): number {
    if (this.screening > 0) return this.yukawa(Math.sqrt(r2)) - this.shift;
    const sixth = this.sixthPower(r2);
    return 4 * this.epsilon * sixth * (sixth - 1) - this.shift;
  }

  /** −r times the tail's derivative. */
  virial(r2: number): number {
    if (this.screening > 0) {
      const r = Math.sqrt(r2);
      return this.yukawa(r) * (1 + r / this.screening);
    }
    const sixth = this.sixthPower(r2);
    return 24 * this.epsilon * sixth * (2 * sixth - 1);
  }

  private yukawa(r: number): number {
    return ((this.epsilon * this.diameter) / r) * exp((this.diameter - r) / this.screening);
  }

  private sixthPower(r2: number): number {
    const second = (this.diameter * this.diameter) / r2;
    return second * second * second;
  }
}
