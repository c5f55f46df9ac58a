import { folded, markup, table, type Markup } from '../html.js';
import { UNKNOWN } from '../numbers.js';
import type { Subject } from '../subject.js';
import type { Level, Measure } from './finding.js';
import type { Verdict } from './verdict.js';

export const TAGS: Record<Level, string> = {
  bad: 'Fault',
  unfinished: 'Unfinished',
  caution: 'Caution',
  note: 'Note',
};

/** An array may have a thousand tasks that have not begun. */
export const MOST_SHOWN = 8;

function itemOf({ level, about, problem, mend }: Verdict['findings'][number]): Markup {
  const whose = about.length > 0 && markup`<b>${about.join('; ')}:</b> `;
  const change = mend && markup` <strong class="mend">${mend}</strong>`;
  return markup`<li><span class="tag ${level}">${TAGS[level]}</span><span>${whose}${problem}${change}</span></li>\n`;
}

function cellOf(measure: Measure | undefined): Markup | string {
  if (!measure) return UNKNOWN;
  return measure.fault ? markup`<b class="fails">✗ ${measure.value}</b>` : `✓ ${measure.value}`;
}

function evidence(measures: Measure[][], subjects: Subject[]): Markup {
  const needs = new Map(measures.flat().map(({ name, needed }) => [name, needed]));
  const rows = [...needs].map(([name, needed]) => [
    name,
    needed,
    ...measures.map((own) => cellOf(own.find((measure) => measure.name === name))),
  ]);
  return table(['Check', 'Needed', ...subjects.map(({ label }) => label)], rows, 'words');
}

export function panelOf(
  { grade, answer, findings, measures }: Verdict,
  subjects: Subject[],
): Markup {
  const [shown, rest] = [findings.slice(0, MOST_SHOWN), findings.slice(MOST_SHOWN)];
  return markup`<section id="verdict" class="${grade}" data-verdict="${grade}">
<h2>Can these numbers be trusted? <strong>${answer}</strong></h2>
<ul>${shown.map(itemOf)}</ul>
${rest.length > 0 && folded(`${rest.length} more`, markup`<ul>${rest.map(itemOf)}</ul>`)}
${evidence(measures, subjects)}
<p class="aside">The checks find signs of trouble, and prove nothing: a valley that was never entered leaves no sign. For numbers that matter, see that a longer run gives the same.</p>
</section>`;
}
