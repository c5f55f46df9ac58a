import { plural, withCommas } from '../../base/text.js';
import { markup, table, type Content } from '../html.js';
import { describeModel, unitOf } from '../models.js';
import { verbatim } from '../notation.js';
import { valueAt } from '../rows.js';
import type { Section } from '../section.js';
import type { Subject } from '../subject.js';

const SIZES = ['replicas', 'runs', 'copies', 'walkers', 'steps', 'sweeps', 'warmup'];
const MOST_LISTED = 3;

function listed(items: string[]): string[] {
  const all = [...new Set(items)];
  return all.length > MOST_LISTED ? [all[0], '…', all[all.length - 1]] : all;
}

function describeMethod({ runs: [{ job }], results }: Subject): Content {
  const { config } = job.method;
  const { moves = [] } = config as { moves?: { name: string }[] };
  const sizes = SIZES.filter((key) => valueAt(config, key) > 0).map(
    (key) => `${key}\u00a0=\u00a0${withCommas(valueAt(config, key))}`,
  );
  const names = verbatim(moves.map(({ name }) => name).join(', '));
  return markup`${results.method}${names && ` with ${names}`}<br>${sizes.join(', ')}`;
}

function lineOf(subject: Subject): Content[] {
  const { label, runs, results, analysis } = subject;
  return [
    label,
    markup`${describeModel(subject)}<br>${plural(results.spins, unitOf([subject]))}${!results.tail && `, ${plural(analysis.samples, 'sample')}`}`,
    describeMethod(subject),
    listed(runs.map(({ job }) => String(job.seed))).join(', '),
    listed(runs.map(({ directory }) => directory.root)).map(
      (root) => markup`<code>${verbatim(root)}</code> `,
    ),
  ];
}

export function runs(subjects: Subject[]): Section {
  const head = ['', 'Model', 'Method', 'Seed', 'Directory'];
  return {
    title: 'What was run',
    figures: [],
    tables: [table(head, subjects.map(lineOf), 'words')],
  };
}
