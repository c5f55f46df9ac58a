import type { Argv } from 'yargs';
import { plural } from '../base/text.js';
import { DIRECTORIES, OUT_OPTION, type Session } from './options.js';
import { summaryOf } from './summary.js';

const OUT = {
  ...OUT_OPTION,
  describe: 'The directory for the merged results',
  demandOption: 'Name a directory for the merged results with --out DIR',
};

export function mergeCommand(parser: Argv, { signal }: Session): Argv {
  return parser.command(
    'merge <dirs..>',
    'Join the tasks of an array, or independent runs',
    (command) =>
      command
        .positional('dirs', DIRECTORIES)
        .option('out', OUT)
        .example('$0 merge runs/array --out runs/all', 'All the tasks of an array')
        .example('$0 merge runs/seed-1 runs/seed-2 --out runs/both', 'Two runs of one sample'),
    async ({ dirs, out }) => {
      const { merge } = await import('../analysis/merge.js');
      const { results, runs, samples } = await merge(dirs, out, signal);
      process.stdout.write(`${summaryOf(results)}\n`);
      const state = results.complete ? '' : ' Some are unfinished: merge again when they are done.';
      const what = `${plural(runs, 'run')} of ${plural(samples, 'sample')}`;
      process.stderr.write(`Merged ${what} into ${out}.${state}\n`);
    },
  );
}
