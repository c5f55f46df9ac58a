import { existsSync } from 'node:fs';
import type { Run } from '../../analysis/dataset.js';
import { mean } from '../../base/math.js';
import { plural, shellWord } from '../../base/text.js';
import { verbatim } from '../notation.js';
import type { Subject } from '../subject.js';
import type { Finding, Measure } from './finding.js';

function unfinished(runs: Run[], all: number): Finding {
  const failed = runs.find(({ record }) => record?.state === 'failed');
  const { directory, record } = failed ?? runs[0];
  const share = Math.floor(100 * mean(runs.map(({ record }) => record?.progress ?? 0)));
  const whose = all > 1 ? `${runs.length} of ${plural(all, 'run')}` : 'The run';
  const resume = `lehr resume ${verbatim(shellWord(directory.root))}${runs.length > 1 ? ', and the others likewise' : ''}`;
  // A merge holds copies, without the checkpoints.
  if (!existsSync(directory.epochs))
    return {
      level: 'unfinished',
      problem: `${whose} had not finished when this copy was made.`,
      mend: 'Finish the original runs, and merge or copy them again.',
    };
  if (failed)
    return {
      level: 'bad',
      problem: `A run failed: ${verbatim(record?.error ?? 'see its logs.')}`,
      mend: `Mend that, then go on with ${resume}`,
    };
  if (record?.state === 'running')
    return {
      level: 'unfinished',
      problem: `${whose} had reached ${share}% when last heard of.`,
      mend: `Wait for the end; or, if it was killed, go on with ${resume}`,
    };
  return {
    level: 'unfinished',
    problem: `${whose} stopped at ${share}%.`,
    mend: `Go on with ${resume}`,
  };
}

export function progress({ runs }: Subject): Measure {
  const open = runs.filter(({ results }) => !results.complete);
  return {
    name: 'Runs finished',
    value: `${runs.length - open.length} of ${runs.length}`,
    needed: 'all',
    fault: open.length > 0 ? unfinished(open, runs.length) : undefined,
  };
}
