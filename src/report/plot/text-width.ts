// Without a canvas Vega takes every letter to be 0.8 em wide, which leaves holes in legends.

import { sum } from '../../base/math.js';
import { stretchesOf } from '../notation.js';

/** The size of a subscript or an exponent. */
export const SCRIPT_SCALE = 0.72;

/** Helvetica's widths in em, each with the characters that are no wider. */
const WIDTHS: [number, string][] = [
  [0.23, "'ijl"],
  [0.28, ' !,./:;I[\\]ft|'],
  [0.34, '()-`r{}'],
  [0.4, '"*⟨⟩τ'],
  [0.5, '^Jcksvxyzνξ'],
  [0.56, '#$0123456789?L_abdeghnopquχ±–'],
  [0.61, '+<=>~FTZβρ−×'],
  [0.67, '&ABEKPSVXY'],
  [0.78, 'CDGHNOQRUw∞'],
  [0.89, '%Mm'],
];

/** Any other is given a full em, so that a label is never clipped. */
function widthOf(character: string): number {
  return WIDTHS.find(([, characters]) => characters.includes(character))?.[0] ?? 1.02;
}

export function textWidth(text: string, fontSize: number): number {
  const widths = stretchesOf(text).map(
    ({ text, level }) => sum([...text].map(widthOf)) * (level === 'base' ? 1 : SCRIPT_SCALE),
  );
  return fontSize * sum(widths);
}

/** Cuts a label in the middle: paths differ at either end. */
export function shortened(text: string, fontSize: number, most: number): string {
  const characters = [...text];
  let short = text;
  for (let keep = Math.min(60, characters.length >> 1); textWidth(short, fontSize) > most; keep--)
    short = `${characters.slice(0, keep).join('')}…${characters.slice(-keep).join('')}`;
  return short;
}
