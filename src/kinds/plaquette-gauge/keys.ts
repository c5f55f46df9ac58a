import type * as z from 'zod';
import { withCommas } from '../../base/text.js';
import { complain, keysOf, listOf, oneOf, real, whole } from '../../config/fields.js';
import type { KeysOf } from '../kind.js';

/** Below 2^20 walls, a try has 32 random bits left once it has picked one. */
const MAX_CUBES = 64 * 64 * 64;
/** A clean-up move visits every cube, so a sweep of them takes the square of this. */
const MAX_CLEANUP_CUBES = 16 * 16 * 16;

/** Kept out of the validators, so that a key which has no meaning can be told from an absent one. */
export const DEFAULTS = { start_beta: 2, kappa: 1, attraction: 1, attraction_exponent: 1 };

const attractionKeys = {
  attraction: real(0, 1000).optional(),
  attraction_exponent: real(0.01, 100).optional(),
};

const defectKeys = {
  start_beta: real(0, 1000).optional(),
  kappa: real(0.001, 1000).optional(),
  cleanup_beta: real(0, 1e6).optional(),
  ...attractionKeys,
};

export const gaugeKeys = {
  shape: listOf(whole(2, MAX_CUBES), 'a list of three sides, such as [4, 4, 4]'),
  couplings: oneOf(['gaussian', 'bimodal']),
  negative_share: real(0, 1).default(0.5),
  form: oneOf(['plain', 'defect-driven']).default('plain'),
  ...defectKeys,
};

export type GaugeKeys = KeysOf<typeof gaugeKeys>;

export function checkGauge(keys: GaugeKeys, context: z.RefinementCtx): void {
  const refuse = (key: keyof GaugeKeys, message: string): void => complain(context, [key], message);
  const refuseAny = (names: (keyof GaugeKeys)[], needed: string): void => {
    const given = names.find((name) => keys[name] !== undefined);
    if (given) refuse(given, `has no meaning without ${needed}. Set that, or remove this`);
  };
  const cubes = keys.shape.reduce((product, side) => product * side, 1);
  const start = keys.start_beta ?? DEFAULTS.start_beta;

  if (keys.shape.length !== 3) refuse('shape', 'needs three sides, such as [4, 4, 4]');
  else if (cubes > MAX_CUBES)
    refuse('shape', `has more than ${withCommas(MAX_CUBES)} cubes. Give shorter sides`);
  else if (keys.form === 'plain') refuseAny(keysOf(defectKeys), 'model.form = "defect-driven"');
  else if (keys.cleanup_beta === undefined) refuseAny(keysOf(attractionKeys), 'model.cleanup_beta');
  else if (keys.cleanup_beta < start)
    refuse('cleanup_beta', `is below model.start_beta, which is ${start}. Raise it`);
  else if (cubes > MAX_CLEANUP_CUBES) {
    const most = withCommas(MAX_CLEANUP_CUBES);
    refuse(
      'cleanup_beta',
      `is too slow for more than ${most} cubes. Remove it, or shorten the sides`,
    );
  }
}
