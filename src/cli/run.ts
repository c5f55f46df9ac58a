import type { Argv } from 'yargs';
import { loadJob } from '../job/job.js';
import { runDirectory } from '../store/run-directory.js';
import { execute } from './execute.js';
import { CONFIG, OUT_OPTION, RUN_OPTIONS, type Session } from './options.js';

export function runCommand(parser: Argv, session: Session): Argv {
  return parser.command(
    'run <config>',
    'Run a job; the same command again resumes it',
    (command) =>
      command
        .positional('config', CONFIG)
        .option('out', {
          ...OUT_OPTION,
          demandOption: 'Name a folder for the results with --out DIR',
        })
        .options(RUN_OPTIONS)
        .example('$0 run glass.toml --out runs/glass', 'Run it, or go on with it')
        .example('$0 run glass.toml --out runs/big --set method.replicas=1000000', 'Change a key'),
    (args) => execute(() => loadJob(args.config, args.set), runDirectory(args.out), args, session),
  );
}
