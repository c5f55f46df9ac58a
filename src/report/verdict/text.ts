import { withoutStyle } from '../notation.js';
import { MOST_SHOWN, TAGS } from './panel.js';
import type { Verdict } from './verdict.js';

/** The verdict for a terminal. */
export function verdictText({ answer, findings }: Verdict): string {
  const lines = findings.slice(0, MOST_SHOWN).map(({ level, about, problem, mend }) => {
    const whose = about.length > 0 ? ` (${about.join('; ')})` : '';
    return `${TAGS[level]}${whose}: ${problem}${mend ? ` ${mend}` : ''}`;
  });
  if (findings.length > MOST_SHOWN)
    lines.push(`The page has ${findings.length - MOST_SHOWN} more.`);
  return withoutStyle([`Can these numbers be trusted? ${answer}`, ...lines].join('\n'));
}
