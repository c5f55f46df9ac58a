// Symbols as they are set in print. Vega draws plain text only, so a change of style travels in the
// text as a private-use character, and becomes a <tspan> or an HTML element at the end.

import { visible } from '../base/text.js';

const FIRST_MARK = 0xe000;
const LEVELS = ['base', 'sub', 'sup'] as const;

export interface Stretch {
  text: string;
  level: (typeof LEVELS)[number];
  italic: boolean;
}

function mark(level: Stretch['level'], italic: boolean): string {
  return String.fromCharCode(FIRST_MARK + 2 * LEVELS.indexOf(level) + Number(italic));
}

function formula(source: string): string {
  const atoms = source.replace(
    /([_^]?)(?:\{([^}]*)\}|(.))/gu,
    (_, shift: string, upright: string | undefined, single: string) =>
      mark(
        shift === '_' ? 'sub' : shift ? 'sup' : 'base',
        upright === undefined && /[a-zα-ωA-Z]/.test(single),
      ) + (upright ?? single),
  );
  return atoms + mark('base', false);
}

/** For our own words only. Between `$` signs letters are italic, `{ln}` is upright, and `_` and `^` are as in TeX. */
export function typeset(source: string): string {
  return source.replace(/\$([^$]*)\$/g, (_, inner: string) => formula(inner));
}

/** A user's text, with nothing left in it that sets a style or that XML forbids. */
export function verbatim(text: string): string {
  return visible(text).replace(/[\ue000-\ue005\ufffe\uffff\p{Cs}]/gu, '\ufffd');
}

export function stretchesOf(text: string): Stretch[] {
  const stretches: Stretch[] = [];
  for (const piece of (mark('base', false) + text).split(/(?=[\ue000-\ue005])/)) {
    const style = piece.charCodeAt(0) - FIRST_MARK;
    const [level, italic] = [LEVELS[style >> 1], style % 2 === 1];
    const last = stretches.at(-1);
    if (last?.level === level && last.italic === italic) last.text += piece.slice(1);
    else if (piece.length > 1) stretches.push({ text: piece.slice(1), level, italic });
  }
  return stretches;
}

export function withoutStyle(text: string): string {
  return text.replace(/[\ue000-\ue005]/g, '');
}
