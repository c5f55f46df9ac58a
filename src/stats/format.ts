import { rounded } from '../base/text.js';
import type { Estimate } from './estimate.js';

/** As physicists write it: −1.6681(23) has an error of 23 in its last digits. */
export function formatEstimate({ mean, error }: Estimate): string {
  if (!Number.isFinite(mean)) return '-';
  if (!(error > 1e-12 * Math.abs(mean))) return rounded(mean, 7);
  const [digits, power] = error.toExponential(1).split('e');
  const decimals = 1 - Number(power);
  if (decimals < 0 || decimals > 12) return `${rounded(mean, 7)} +- ${rounded(error, 2)}`;
  return `${mean.toFixed(decimals)}(${decimals === 1 ? digits : digits.replace('.', '')})`;
}
