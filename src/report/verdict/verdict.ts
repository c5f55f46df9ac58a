// Can these numbers be trusted, and if not, what to change.

import type { Analysis } from '../../analysis/findings.js';
import { isDisordered } from '../../analysis/models.js';
import { plural } from '../../base/text.js';
import { verbatim } from '../notation.js';
import { isDefective, thermalRows } from '../rows.js';
import type { Subject } from '../subject.js';
import { LEVELS, type Finding, type Level, type Measure } from './finding.js';
import { measuresOf } from './measures.js';
import { ofAnalysis, warningsOf } from './warnings.js';

export type Grade = Exclude<Level, 'note'> | 'good';

export interface Verdict {
  grade: Grade;
  answer: string;
  /** The worst first, each with the datasets that it is about, unless that is all of them. */
  findings: (Finding & { about: string[] })[];
  /** For each dataset. */
  measures: Measure[][];
}

const ANSWERS: Record<Grade, string> = {
  bad: 'No. Do not use them as they are.',
  unfinished: 'Not yet. The work is not finished.',
  caution: 'With care.',
  good: 'Yes, as far as the checks can tell.',
};

const FIT_ERRORS: Finding = {
  level: 'note',
  problem:
    'The errors of crossings and fits are statistical. They leave out corrections to scaling, which can be larger: see whether the results move with the sizes.',
};

/** What the numbers mean, where that is easily mistaken. */
function notesOn(subject: Subject): Finding[] {
  const { times, tail, critical_point } = subject.results;
  const defective = thermalRows(subject).filter(isDefective).length;
  return [
    defective > 0 &&
      `There are no averages at ${plural(defective, 'temperature')}, where too few replicas were free of defects.`,
    times && 'A quench shows the way to equilibrium. Its numbers are no thermal averages.',
    critical_point &&
      'The critical point is that of a finite system, and its error is statistical. It nears that of an infinite one as the size grows.',
    isDisordered(subject.runs[0]) &&
      !tail &&
      subject.analysis.samples === 1 &&
      'This is one sample of the disorder. Its error bars do not cover the scatter between samples.',
  ].flatMap((problem) => (problem ? { level: 'note', problem } : []));
}

function findingsOn(subject: Subject, measures: Measure[]): Finding[] {
  const isSaid = ({ saidBy }: Measure): boolean =>
    subject.results.warnings.some((warning) => saidBy?.test(warning));
  const faults = measures.flatMap((measure) =>
    measure.fault && !isSaid(measure) ? measure.fault : [],
  );
  return [...faults, ...warningsOf(subject), ...notesOn(subject)];
}

/** `passedOver` are the study's warnings, of runs that have no results yet. */
export function verdictOn(subjects: Subject[], analysis: Analysis, passedOver: string[]): Verdict {
  const measures = subjects.map(measuresOf);
  const found = new Map<string, Verdict['findings'][number]>();
  const add = (finding: Finding, ...about: string[]): void => {
    const key = `${finding.level} ${finding.problem} ${finding.mend}`;
    found.set(key, { ...finding, about: [...(found.get(key)?.about ?? []), ...about] });
  };
  for (const [k, subject] of subjects.entries())
    for (const finding of findingsOn(subject, measures[k])) add(finding, subject.label);
  for (const warning of passedOver)
    add({
      level: 'unfinished',
      problem: verbatim(warning),
      mend: 'Wait for it, or start it again.',
    });
  for (const warning of analysis.warnings) add(...ofAnalysis(warning, subjects));

  if (analysis.crossings.length > 0 || analysis.ground_state) add(FIT_ERRORS);

  const findings = [...found.values()]
    .map((finding) =>
      finding.about.length === subjects.length ? { ...finding, about: [] } : finding,
    )
    .sort((a, b) => LEVELS.indexOf(a.level) - LEVELS.indexOf(b.level));
  const worst = findings.at(0)?.level ?? 'note';
  const grade = worst === 'note' ? 'good' : worst;
  const isEarly = grade === 'bad' && findings.some(({ level }) => level === 'unfinished');
  return {
    grade,
    answer: isEarly ? 'Not so far. The work is unfinished, and fails some checks.' : ANSWERS[grade],
    findings,
    measures,
  };
}
