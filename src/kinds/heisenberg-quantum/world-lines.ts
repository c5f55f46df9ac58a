// The stochastic series expansion of H = Σ S·S′ = bonds/4 − Σ P, where P = ¼ − S·S′. On a bipartite
// lattice a term of Tr exp(β Σ P) is some spins and a list of n operators, each on a bond whose
// spins are opposite there, which it leaves or exchanges. Its weight is (β/2)ⁿ/n!.

import { exp } from '../../base/math.js';
import type { Random } from '../../custom/interface.js';

/** A state is n, the spins as ±1, and the operators: twice the bond, and 1 more for an exchange. */
export const [COUNT, SPINS] = [0, 1];

/** exp(−x) is a normal double up to here, with room for one more factor. */
const LARGEST_MEAN = 512;

/**
 * No eigenvalue of Σ P exceeds the number of bonds, so n is a mixture of Poisson numbers with means
 * up to β × bonds. By Bernstein's inequality it exceeds this with a chance below e⁻⁵⁰.
 */
export function roomFor(bonds: number, beta: number): number {
  return Math.ceil(beta * bonds + 10 * Math.sqrt(beta * bonds) + 40);
}

function poisson(mean: number, random: Random): number {
  let count = 0;
  for (let left = mean; left > 0; left -= LARGEST_MEAN) {
    const least = exp(-Math.min(left, LARGEST_MEAN));
    for (let product = random.uniform(); product > least; product *= random.uniform()) count++;
  }
  return count;
}

/**
 * Gives the update that keeps the exchanges and draws the diagonal operators afresh. In continuous
 * time they fall on each bond at the rate β/2, and stay where its spins are opposite. Old and new
 * times are all uniform, so the two lists are riffled at random and no time need be drawn.
 */
export function diagonalUpdate(
  sites: number,
  ends: Uint32Array,
  room: number,
): (state: Int32Array, beta: number, random: Random) => void {
  const bonds = ends.length / 2;
  const first = SPINS + sites;
  const list = new Int32Array(room);

  return (state, beta, random) => {
    const end = first + state[COUNT];
    let offers = poisson((beta * bonds) / 2, random);
    let count = 0;
    // The spins are carried along in place: the exchanges bring them back to where they began.
    for (let next = first; offers > 0 || next < end;) {
      // Every operator is written, and kept by counting it: a branch would often be mispredicted.
      if (random.uniform() * (offers + end - next) < offers) {
        offers--;
        const operator = (list[count] = 2 * random.below(bonds));
        count += (state[SPINS + ends[operator]] * state[SPINS + ends[operator + 1]]) >>> 31;
      } else {
        const operator = (list[count] = state[next++]);
        const exchange = operator & 1;
        state[SPINS + ends[operator & ~1]] *= 1 - 2 * exchange;
        state[SPINS + ends[operator | 1]] *= 1 - 2 * exchange;
        count += exchange;
      }
    }
    if (count > room) {
      const mend = 'The room follows from the coldest temperature: add a colder one';
      throw new Error(`${count} operators at beta ${beta} overflow the room for ${room}. ${mend}`);
    }
    state[COUNT] = count;
    state.set(list.subarray(0, count), first);
  };
}
