// Which random bits each slot of a word gets. This is the definition; the kernels must match it.

import { highWord, philox, type Key } from '../../../random/philox.js';
import type { SpinSystem } from '../../system.js';

const TAG_STRIPE = 0;
const TAG_START = 1;
const TAG_TIE = 32;

/** One pass of one move over one word. */
export interface Pass {
  key: Key;
  word: number;
  sweep: number;
  /** The move's place in the config's list. */
  move: number;
}

function block(
  { key, word, sweep, move }: Pass,
  place: number,
  tag: number,
  rounds?: number,
): Uint32Array {
  return philox(
    key,
    word,
    place,
    sweep,
    highWord(sweep) | (move << 16) | (tag << 24),
    undefined,
    rounds,
  );
}

function rotateLeft(x: number, bits: number): number {
  return (x << bits) | (x >>> (32 - bits));
}

/** Two RomuTrio32 generators (Overton 2020) that take turns: six words, the next one's first. */
export function draw(state: Uint32Array): number {
  const x = state[0];
  const y = state[1];
  const z = state[2];
  for (let k = 0; k < 3; k++) state[k] = state[k + 3];
  state[3] = Math.imul(z, 3323815723);
  state[4] = rotateLeft(y - x, 6);
  state[5] = rotateLeft(z - y, 22);
  return x;
}

/** Philox seeds the first of the two, and after four more rounds the second. */
function generatorFor(pass: Pass, stripe: number, tag: number): Uint32Array {
  const state = new Uint32Array(7);
  state.set(block(pass, stripe, tag));
  state.set(block(pass, stripe, tag, 14), 3);
  return state.subarray(0, 6);
}

/** The generator of a stripe's first spins: one draw for each site, one bit for each slot. */
export function startGenerator(key: Key, word: number, stripe: number): Uint32Array {
  return generatorFor({ key, word, sweep: 0, move: 0 }, stripe, TAG_START);
}

export function stripeGenerator(pass: Pass, stripe: number): Uint32Array {
  return generatorFor(pass, stripe, TAG_STRIPE);
}

export const DRAWS_PER_SITE = 16;

/**
 * At each site, each slot has its own 48 random bits. The head of 16 comes from the stripe's
 * generator. The tail matters for one value of the head alone, and comes by counter, under the
 * site's label: 32 times its stripe, plus its turn in the stripe.
 */
export interface BitLayout {
  head(draws: Uint32Array, bit: number): number;
  /** The head that is given to the tail. Any that is not below the threshold's gives the same chance. */
  tie(limit: number): number;
}

export const BIT_LAYOUTS: Record<SpinSystem['kernel'], BitLayout> = {
  sliced: {
    head(draws, bit) {
      let head = 0;
      for (let k = 0; k < DRAWS_PER_SITE; k++) head |= ((draws[k] >>> bit) & 1) << k;
      return head;
    },
    tie: () => 0xffff,
  },
  vector: {
    head: (draws, bit) => (draws[bit % 16] >>> (bit & 16)) & 0xffff,
    tie: highWord,
  },
};

/** True for just `limit` of the 2^48 values of a slot's bits at a site. A reservoir has as many for each `plane`. */
export function isBelow(
  limit: number,
  layout: BitLayout,
  draws: Uint32Array,
  pass: Pass,
  label: number,
  bit: number,
  plane = 0,
): boolean {
  const head = layout.head(draws, bit);
  if (head !== layout.tie(limit)) return head < highWord(limit);
  return block(pass, label, TAG_TIE + 32 * plane + bit)[0] < limit >>> 0;
}
