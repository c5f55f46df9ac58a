// Numbers as they are set in print: true minus signs, and powers of ten.

import { rounded, withCommas } from '../base/text.js';
import type { Estimate } from '../stats/estimate.js';
import { formatEstimate } from '../stats/format.js';
import { typeset } from './notation.js';

export const UNKNOWN = '–';

function inPrint(text: string): string {
  return text
    .replace(/([\d.]+)e\+?(-?\d+)/g, (_, digits: string, power: string) =>
      typeset(`${digits === '1' ? '' : `${digits}×`}10$^{${power}}$`),
    )
    .replace('+-', '±')
    .replaceAll('-', '−');
}

export function scientific(value: number, digits = 4): string {
  return value === 0 ? '0' : inPrint(Number(value.toPrecision(digits)).toExponential());
}

export function number(value: number | null | undefined, digits = 4): string {
  if (value === Infinity) return '∞';
  if (typeof value !== 'number' || !Number.isFinite(value)) return UNKNOWN;
  const size = Math.abs(value);
  if (size < 1e-3 || size >= 1e7) return scientific(value, digits);
  return inPrint(
    size >= 1e4 && digits < 6 ? withCommas(Math.round(value)) : rounded(value, digits),
  );
}

export function withError(estimate: Estimate): string {
  return Number.isFinite(estimate.mean) ? inPrint(formatEstimate(estimate)) : UNKNOWN;
}

export function percent(share: number): string {
  return `${number(100 * share, 2)}%`;
}
