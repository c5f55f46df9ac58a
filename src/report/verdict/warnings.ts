// How much each of a run's warnings weighs. One that is not listed here counts as the worst kind.

import { isPlainMagnet } from '../../analysis/models.js';
import { verbatim } from '../notation.js';
import type { Subject } from '../subject.js';
import type { Finding, Level } from './finding.js';

interface Leniency {
  pattern: RegExp;
  level: Level;
  only?: (subject: Subject) => boolean;
}

const LENIENCIES: Leniency[] = [
  { pattern: /Slow move: /, level: 'note' },
  { pattern: /xi_12 (is|are) left out/, level: 'note' },
  { pattern: /xi_12 passes .* of the side/, level: 'caution' },
  { pattern: /tau_int_\w+ is cut short/, level: 'caution' },
  { pattern: /The pilot made no round trip/, level: 'caution' },
  { pattern: /The error bars are rough/, level: 'caution' },
  { pattern: /too wide a range for fixed point/, level: 'caution' },
  {
    pattern: /the signs of m and q hardly change/,
    level: 'caution',
    only: ({ runs }) => isPlainMagnet(runs[0]),
  },
  // It does as it should, but nothing confirms its best states.
  { pattern: /Only an optimiser from /, level: 'caution' },
  { pattern: /Never changed: /, level: 'caution' },
  // They are meant to last until late in an anneal.
  { pattern: /Defects remain/, level: 'unfinished', only: ({ results }) => !results.complete },
];

/** A warning ends with what to do about it, from the first sentence that is an order. */
const MEND =
  /(?<=\. )(?=(?:Raise|Lower|Temper|Give|Add|Use|Run|Choose|Set|Remove|Leave|Move|Widen|Extend|Try|Merge|Wait|Drop|Simulate|To \w+,|If there is) )/;

function findingOf(warning: string, level: Level): Finding {
  const [problem, ...mend] = verbatim(warning).split(MEND);
  return { level, problem: problem.trim(), mend: mend.join('') || undefined };
}

/** These say what the analysis left undone. Its other warnings cast doubt on what it did. */
const OMISSIONS = /^Sizes are not compared|so its curve is interpolated| out of reach\. /;

/** With the dataset that it is about, if it begins with one's name. */
export function ofAnalysis(warning: string, subjects: Subject[]): [Finding, ...string[]] {
  const subject = subjects.find(({ name }) => warning.startsWith(`${name}: `));
  const words = subject
    ? warning
        .slice(subject.name.length + 2)
        .replace(/^[a-z]+ /, (word) => word[0].toUpperCase() + word.slice(1))
    : warning;
  const finding = findingOf(words, OMISSIONS.test(words) ? 'note' : 'caution');
  return subject ? [finding, subject.label] : [finding];
}

export function warningsOf(subject: Subject): Finding[] {
  return subject.results.warnings.map((warning) => {
    const lenient = LENIENCIES.find(
      ({ pattern, only }) => pattern.test(warning) && (only?.(subject) ?? true),
    );
    return findingOf(warning, lenient?.level ?? 'bad');
  });
}
