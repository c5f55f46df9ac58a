// A row is one configuration as bits: site k is bit k mod 32 of word ⌊k/32⌋, set for a down spin.
// Unused bits are zero. Rows are the same on every back end, in messages and in checkpoints.

export function rowWordsFor(sites: number): number {
  return Math.ceil(sites / 32);
}

export function spinsOfRow(row: Uint32Array, sites: number): Int8Array {
  const spins = new Int8Array(sites);
  for (let site = 0; site < sites; site++)
    spins[site] = 1 - 2 * ((row[site >>> 5] >>> (site & 31)) & 1);
  return spins;
}

export function rowOfSpins(spins: Int8Array): Uint32Array {
  const row = new Uint32Array(rowWordsFor(spins.length));
  for (let site = 0; site < spins.length; site++)
    if (spins[site] < 0) row[site >>> 5] |= 1 << (site & 31);
  return row;
}

export function countBits(word: number): number {
  const twos = (word - ((word >>> 1) & 0x5555_5555)) | 0;
  const fours = (twos & 0x3333_3333) + ((twos >>> 2) & 0x3333_3333);
  return Math.imul((fours + (fours >>> 4)) & 0x0f0f_0f0f, 0x0101_0101) >>> 24;
}

/** Bit j of word k and bit k of word j change places, among the 32 words from `start` on. */
export function transposeBits(words: Int32Array, start: number): void {
  for (let width = 16, mask = 0xffff; width > 0; width >>= 1, mask ^= mask << width) {
    for (let k = 0; k < 32; k = (k + width + 1) & ~width) {
      const unlike = ((words[start + k] >>> width) ^ words[start + k + width]) & mask;
      words[start + k] ^= unlike << width;
      words[start + k + width] ^= unlike;
    }
  }
}
