import type { TopLevelSpec } from 'vega-lite';

import type { Analysis } from '../analysis/findings.js';
import type { Content } from './html.js';
import type { Subject } from './subject.js';

export interface Figure {
  /** Of its file, without the ending. Never a user's text. */
  name: string;
  title: string;
  caption: string;
  /** Absent if there is nothing to draw; the figure is then left out. */
  spec: TopLevelSpec | undefined;
}

/** One with nothing to show is left out. */
export interface Section {
  title: string;
  figures: Figure[];
  tables?: Content[];
}

export type SectionMaker = (subjects: Subject[], analysis: Analysis) => Section;

/** Tells apart the figures that each dataset has of its own. */
export function ownName(name: string, subject: Subject, subjects: Subject[]): string {
  if (subjects.length === 1) return name;
  const { side, place } = subject;
  const isOnly = subjects.filter((other) => other.side === side).length === 1;
  return side !== undefined && isOnly ? `${name}-L${side}` : `${name}-${place + 1}`;
}
