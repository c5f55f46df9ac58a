import type { Argv } from 'yargs';
import { storedJob } from '../job/stored-job.js';
import { runDirectory } from '../store/run-directory.js';
import { execute } from './execute.js';
import { DIRECTORY, RUN_OPTIONS, type Session } from './options.js';

export function resumeCommand(parser: Argv, session: Session): Argv {
  return parser.command(
    'resume <dir>',
    'Resume a job from its run directory alone',
    (command) =>
      command
        .positional('dir', DIRECTORY)
        .options(RUN_OPTIONS)
        .example(
          '$0 resume runs/glass --ranks 8 --stop-after 2h',
          'Two more hours, on other ranks',
        ),
    (args) => {
      const directory = runDirectory(args.dir);
      return execute(() => storedJob(directory, args.set), directory, args, session);
    },
  );
}
