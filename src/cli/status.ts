import type { Argv } from 'yargs';
import { formatFacts, formatSeconds, formatTable } from '../base/text.js';
import { statusOf, type Status } from '../job/status.js';
import { toJson } from '../store/files.js';
import { runDirectory } from '../store/run-directory.js';
import { DIRECTORY } from './options.js';

function percent(share: number): string {
  return `${(Math.floor(1000 * share) / 10).toFixed(1)}%`;
}

function describe(status: Status): string {
  const { state, seconds_left: left, checkpoint, tasks, ranks } = status;
  const why = status.error ?? (status.stopped_by && `by ${status.stopped_by}`);
  const facts = formatFacts({
    State: why ? `${state}: ${why}` : state,
    'Slurm job': status.job_id,
    Progress: percent(status.progress),
    'Time left': state === 'finished' ? 'none' : left === null ? 'not known' : formatSeconds(left),
    Checkpoint: checkpoint
      ? `at ${percent(checkpoint.progress)}, ${checkpoint.time}`
      : tasks
        ? undefined
        : 'none yet',
    Restarts: status.restarts,
  });
  const columns = ['rank', 'host', 'pid', 'backend', 'device', 'threads'] as const;
  const table = tasks
    ? [
        ['task', 'state', 'progress'],
        ...tasks.map((task, k) => [String(k), task.state, percent(task.progress)]),
      ]
    : [[...columns], ...ranks.map((rank) => columns.map((column) => String(rank[column])))];
  return table.length > 1 ? `${facts}\n\n${formatTable(table)}\n` : `${facts}\n`;
}

export function statusCommand(parser: Argv): Argv {
  return parser.command(
    'status <dir>',
    'Show the state, progress, last checkpoint and ranks of a job',
    (command) =>
      command
        .positional('dir', DIRECTORY)
        .option('json', { type: 'boolean', describe: 'Print JSON' })
        .example('$0 status runs/glass --json', 'For a script'),
    async ({ dir, json }) => {
      const status = await statusOf(runDirectory(dir));
      process.stdout.write(json ? toJson(status) : describe(status));
    },
  );
}
