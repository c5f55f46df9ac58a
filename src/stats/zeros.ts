/** It has held a fraction, so V8 stores it, and each slice of it, as doubles. */
const ZEROS = [0.5].fill(0);

/**
 * A list of zeros, for sums. A list that began with whole numbers would be copied at the first
 * fraction, and a loop that meets both kinds of list is several times slower.
 */
export function zeros(length: number): number[] {
  while (ZEROS.length < length) ZEROS.push(0);
  return ZEROS.slice(0, length);
}
