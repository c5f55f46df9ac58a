import type { Argv } from 'yargs';
import { runDirectory } from '../store/run-directory.js';
import { EXIT } from './exit-status.js';
import { DIRECTORY, type Session } from './options.js';

const STATUSES = { finished: EXIT.finished, stopped: EXIT.stopped, failed: EXIT.failure };

export function requeueCommand(parser: Argv, session: Session): Argv {
  return parser.command(
    'requeue <dir> [script..]',
    'End a batch script: requeue its job if that is unfinished and making progress',
    (command) =>
      command
        .positional('dir', DIRECTORY)
        .positional('script', {
          type: 'string',
          array: true,
          describe: 'To submit, with its arguments, where requeue is forbidden',
        })
        .option('status', {
          type: 'number',
          requiresArg: true,
          describe: 'The exit status of srun',
        })
        .option('terminated', { type: 'boolean', describe: 'The script was sent SIGTERM' })
        .example('$0 requeue "$dir" --status $? "$0" "$@"', 'After srun, as the last line'),
    async ({ dir, script = [], status, terminated = false }) => {
      const { requeueIfUnfinished } = await import('../job/requeue.js');
      const { state, words } = await requeueIfUnfinished(runDirectory(dir), script, {
        refused: status === EXIT.badInput,
        terminated,
      });
      process.stderr.write(`lehr: ${words}\n`);
      session.status = STATUSES[state];
    },
  );
}
