import { basename } from 'node:path';
import type { Study } from '../analysis/dataset.js';
import type { Analysis } from '../analysis/findings.js';
import { Failure } from '../base/errors.js';
import { breathe } from '../base/process.js';
import { typeset, verbatim } from './notation.js';
import { figuresBeside, SIGNATURE, writeOutput } from './output.js';
import { pageOf, type DrawnSection } from './page.js';
import { svgOf } from './plot/svg.js';
import type { Section } from './section.js';
import { SECTIONS } from './sections/index.js';
import { subjectsOf } from './subject.js';
import { panelOf } from './verdict/panel.js';
import { verdictText } from './verdict/text.js';
import { verdictOn } from './verdict/verdict.js';

export interface Request {
  /** The directories, as the user named them. */
  paths: readonly string[];
  out: string;
  signal: AbortSignal;
}

const MOST_NAMED = 4;

async function drawn(
  { title, figures, tables = [] }: Section,
  signal: AbortSignal,
): Promise<DrawnSection> {
  const section: DrawnSection = { title, figures: [], tables: tables.filter(Boolean) };
  for (const figure of figures) {
    await breathe();
    if (signal.aborted) throw new Failure(`${signal.reason}: no report was written.`);
    if (figure.spec)
      section.figures.push({
        ...figure,
        svg: await svgOf(figure.spec, typeset(figure.title), SIGNATURE),
      });
  }
  return section;
}

/** Writes the page and its figures, and returns the verdict as plain text. */
export async function writeReport(
  study: Study,
  analysis: Analysis,
  { paths, out, signal }: Request,
): Promise<{ verdict: string; figures: number }> {
  const subjects = subjectsOf(study, analysis);
  const verdict = verdictOn(subjects, analysis, study.warnings);
  const all: DrawnSection[] = [];
  for (const make of SECTIONS) all.push(await drawn(make(subjects, analysis), signal));
  const sections = all.filter(({ figures, tables }) => figures.length + tables.length > 0);

  const more = paths.length > MOST_NAMED ? ` and ${paths.length - MOST_NAMED} more` : '';
  const title = `Report on ${verbatim(paths.slice(0, MOST_NAMED).join(', '))}${more}`;
  const page = pageOf(
    title,
    panelOf(verdict, subjects),
    sections,
    verbatim(basename(figuresBeside(out))),
  );
  const figures = new Map(
    sections.flatMap(({ figures }) => figures).map(({ name, svg }) => [name, svg]),
  );
  await writeOutput(out, page, figures);
  return { verdict: verdictText(verdict), figures: figures.size };
}
